"""A published figure beside ours."""

from typing import Literal

from pydantic import computed_field

from riskuc.studies.core.result import Record

Verdict = Literal["reproduced", "not reproduced", "failed"]


class Figure(Record):
    """`excuse` says why a figure is known not to reproduce. A miss without one is a fault of ours."""

    source: str
    table: str
    case: str
    published: float
    ours: float | None
    tolerance: float
    stderr: float | None = None
    excuse: str = ""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def verdict(self) -> Verdict:
        if self.ours is not None and abs(self.ours - self.published) <= self.tolerance:
            return "reproduced"
        return "not reproduced" if self.excuse else "failed"
