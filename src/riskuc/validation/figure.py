"""A published figure beside ours, and the data that both come from."""

import json
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import computed_field

from riskuc.formats.native.builtin import builtin_path
from riskuc.formats.system import read_system
from riskuc.studies.core.result import Record
from riskuc.system.system import System

Data = dict[str, Any]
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


def figure(
    source: str, table: str, case: str, published: float, ours: float | None, tolerance: float, **rest: Any
) -> Figure:
    return Figure(
        source=source, table=table, case=case, published=published, ours=ours, tolerance=tolerance, **rest
    )


def published_data(name: str) -> Data:
    data: Data = json.loads(Path(__file__).with_name(f"{name}.json").read_text(encoding="utf-8"))
    return data


@cache
def built_in(name: str) -> System:
    return read_system(builtin_path(name) or name)
