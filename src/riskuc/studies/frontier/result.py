"""The result of a frontier."""

from typing import Literal

from riskuc.studies.core.result import Result, Rows
from riskuc.studies.operating.result import MethodSummary, summary_rows


class FrontierPoint(MethodSummary):
    limit: float
    # What this limit costs over the next looser one: as found, and then between the proven bounds.
    step_cost: float | None = None
    step_cost_lower: float | None = None
    step_cost_upper: float | None = None


class FrontierResult(Result):
    """`rows` run from the loosest limit to the tightest."""

    study: Literal["frontier"] = "frontier"
    index: Literal["cgrr", "ucr"]
    rows: tuple[FrontierPoint, ...]
    baselines: tuple[MethodSummary, ...] = ()

    @property
    def failure(self) -> str | None:
        return None if any(row.cost is not None for row in self.rows) else self.rows[0].remark

    def rows_by_table(self) -> dict[str, Rows]:
        return {
            "frontier": [{"limit": row["limit"], **row} for row in summary_rows(self.rows, "method")],
            "baselines": summary_rows(self.baselines),
        }
