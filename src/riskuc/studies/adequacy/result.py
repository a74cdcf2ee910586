"""The result of a long-run adequacy study."""

from typing import Literal

from riskuc.studies.core.result import Record, Result, Rows, rows_of
from riskuc.system.customers import LoadModel

AdequacyLoad = Literal[LoadModel, "daily-peaks", "duration-curve"]
_INDICES = ("lole_h", "lole_days", "eens_mwh", "lolf", "lolp", "loep", "mean_duration_h", "lolp_at_peak")


class OutageTable(Record):
    """Columns, from no outage down. `cumulative` is the chance of this outage or a larger one."""

    available_mw: tuple[float, ...]
    outage_mw: tuple[float, ...]
    probability: tuple[float, ...]
    cumulative: tuple[float, ...]
    # How often in 8,760 hours this outage or a larger one begins.
    cumulative_frequency: tuple[float, ...] | None = None

    def rows(self) -> Rows:
        return rows_of(self.model_dump(exclude_none=True))


class RiskAtPeak(Record):
    peak_mw: float
    lole: float


class RiskInWeek(Record):
    week: int
    # Its start in ISO 8601, where the load has dates.
    time: str | None = None
    peak_mw: float
    lole_h: float


class WindOutput(Record):
    name: str
    model: str
    capacity_mw: float
    mean_output_mw: float
    no_output: float


class Elcc(Record):
    names: tuple[str, ...]
    index: str
    capacity_mw: float
    elcc_mw: float | None
    risk_without: float
    risk_with: float


class RankedState(Record):
    probability: float
    available_mw: float
    loses_load: bool
    # MW left of each unit or farm that is not in its likeliest state.
    changes: dict[str, float]


class Ranking(Record):
    load_mw: float
    after_h: float | None
    lolp_lower: float
    lolp_upper: float
    states_visited: int
    accurate: bool
    likeliest: tuple[RankedState, ...]


class AdequacyResult(Result):
    """Indices are per year, and null where the load model or the data does not yield them."""

    study: Literal["adequacy"] = "adequacy"
    lole_h: float | None
    lole_days: float | None
    eens_mwh: float | None
    lolf: float | None
    lolp: float
    loep: float | None
    mean_duration_h: float | None
    lolp_at_peak: float

    load_model: AdequacyLoad
    load_note: str
    load_hours: float
    load_years: float
    step_min: int = 60
    peak_mw: float
    energy_mwh: float | None

    installed_mw: float
    capacity_states: int
    # Where the table is on a grid: its step, and bounds on the exact LOLE (in days for daily peaks).
    step_mw: float | None = None
    lole_bounds: tuple[float, float] | None = None

    wind: tuple[WindOutput, ...] = ()
    elcc: Elcc | None = None
    ranking: Ranking | None = None
    by_peak: tuple[RiskAtPeak, ...] = ()
    by_week: tuple[RiskInWeek, ...] = ()
    outage_table: OutageTable

    def rows_by_table(self) -> dict[str, Rows]:
        summary = self.model_dump(include={*_INDICES, "load_model", "peak_mw", "installed_mw"})
        tables = {
            "indices": [summary | ({"elcc_mw": self.elcc.elcc_mw} if self.elcc else {})],
            "outage_table": self.outage_table.rows(),
            "by_peak": [row.model_dump() for row in self.by_peak],
            "by_week": [row.model_dump(exclude_none=True) for row in self.by_week],
            "wind": [row.model_dump() for row in self.wind],
            "ranked_states": [
                state.model_dump()
                | {"changes": ", ".join(f"{n} at {mw:g}" for n, mw in state.changes.items())}
                for state in (self.ranking.likeliest if self.ranking else ())
            ],
        }
        return {name: rows for name, rows in tables.items() if rows}
