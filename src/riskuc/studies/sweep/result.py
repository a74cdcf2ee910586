"""The result of a sweep."""

from typing import Any, Literal

from pydantic import Field

from riskuc.studies.core.result import Result, Rows
from riskuc.studies.operating.result import MethodSummary, summary_rows


class SweepRow(MethodSummary):
    # The peak, where the study has several periods.
    load_mw: float
    # The value of the setting that the sweep varies.
    value: float | None = None
    # When wind is what varies: whether the commitment counted on it.
    wind_credit: bool | None = None


class SweepResult(Result):
    study: Literal["sweep"] = "sweep"
    vary: str | None = None
    limits: dict[str, float] = Field(default_factory=dict)
    rows: tuple[SweepRow, ...]

    def rows_by_table(self) -> dict[str, Rows]:
        def flat(row: SweepRow, figures: dict[str, Any]) -> dict[str, Any]:
            varied = {self.vary: row.value} if self.vary else {}
            return {"load_mw": row.load_mw, **varied, **figures}

        return {"sweep": list(map(flat, self.rows, summary_rows(self.rows, "load_mw", "value")))}
