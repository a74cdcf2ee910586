"""The settings and the result of a long-run adequacy study."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from riskuc.studies.result import Record, Result
from riskuc.studies.study import FromFile, SystemStudy
from riskuc.system.adequacy import AddedFarms, DurationCurve, UnitStates
from riskuc.system.base import MAX_MW, HourlyMegawatts, Hours, Megawatts, Name
from riskuc.system.system import System
from riskuc.system.wind_series import WindSeries

LoadModel = Literal["standard", "series", "constant", "daily-peaks", "duration-curve"]


class AdequacyStudy(SystemStudy):
    """Long-run generation adequacy: LOLE, EENS, frequency and duration."""

    whole_series: ClassVar[bool] = True

    study: Literal["adequacy"] = "adequacy"
    system: Annotated[
        str | System,
        FromFile("riskuc.formats.system:read_system", options=("date", "hours", "whole_series")),
        Field(description=SystemStudy.model_fields["system"].description),
    ]
    load: Annotated[
        Megawatts | HourlyMegawatts | str | None,
        FromFile("riskuc.formats.series:read_load"),
        Field(description="Constant MW; a comma list, one per hour; or a table with a load_mw column."),
    ] = None
    daily_peaks: Annotated[
        Megawatts | HourlyMegawatts | str | None,
        FromFile("riskuc.formats.adequacy:read_daily_peaks"),
        Field(description="A comma list of MW, one per day; or a table with a load_mw column."),
    ] = None
    duration_curve: Annotated[
        str | DurationCurve | None,
        FromFile("riskuc.formats.adequacy:read_duration_curve"),
        Field(description="A table of load_mw and time_fraction."),
    ] = None
    year_hours: float = Field(8760.0, gt=0, le=8784, description="Hours that --duration-curve spans.")
    load_model: Literal["series", "standard"] | None = Field(
        None,
        description="The system's own load, or the standard RTS year. "
        "Default: standard for a built-in system or one without a load.",
    )
    peak: float | None = Field(None, gt=0, le=MAX_MW, description="Scales the load to this peak in MW.")
    load_sigma: float = Field(0.0, ge=0, le=0.33, description="Load forecast deviation as a fraction.")
    repair_h: Hours | None = Field(None, description="Hours to repair, for units that have none.")
    unit_states: Annotated[
        str | UnitStates | None,
        FromFile("riskuc.formats.adequacy:read_unit_states"),
        Field(description="Multi-state units: a table of name, available_mw and probability."),
    ] = None
    wind_farms: Annotated[
        str | AddedFarms | None,
        FromFile("riskuc.formats.adequacy:read_wind_farms"),
        Field(description="A table of wind farms to add, with their turbines and speeds."),
    ] = None
    wind_series: Annotated[
        str | WindSeries | None,
        FromFile("riskuc.formats.wind_series:read_wind_series"),
        Field(description="Measured wind to add: output in MW, or the speeds that --wind-farms names."),
    ] = None
    elcc: tuple[Name, ...] = Field(
        (), description="Units, renewables or farms whose joint ELCC to find. Default: all wind farms."
    )
    elcc_index: Literal["lole", "eens", "lolf"] = Field("lole", description="What the ELCC holds constant.")
    step: float | None = Field(
        None, ge=1e-6, le=MAX_MW, description="Puts outages on a grid of this many MW. Default: exact."
    )
    ranked: float | None = Field(
        None, ge=1e-9, le=1, description="Bound the peak's LOLP by ranked states, to this relative accuracy."
    )
    ranked_after: Hours | None = Field(
        None, description="Rank the states this many hours after a known start, not in the long run."
    )
    units_down: tuple[Name, ...] = Field((), description="Units that are down at that start.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        loads = ("load", "daily_peaks", "duration_curve", "load_model")
        if len(given := [name for name in loads if getattr(self, name) is not None]) > 1:
            raise ValueError(f"{' and '.join(given)} each set the load; keep one")
        for name, needed in (
            ("year_hours", "duration_curve"),
            ("ranked_after", "ranked"),
            ("units_down", "ranked_after"),
        ):
            if getattr(self, name) != type(self).model_fields[name].default and getattr(self, needed) is None:
                raise ValueError(f"{name} applies only with {needed}")
        return self


class OutageTable(Record):
    """Columns, from no outage down. `cumulative` is the chance of this outage or a larger one."""

    available_mw: tuple[float, ...]
    outage_mw: tuple[float, ...]
    probability: tuple[float, ...]
    cumulative: tuple[float, ...]
    # How often in 8,760 hours this outage or a larger one begins.
    cumulative_frequency: tuple[float, ...] | None = None

    def rows(self) -> list[dict[str, Any]]:
        columns = self.model_dump(exclude_none=True)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


class RiskAtPeak(Record):
    peak_mw: float
    lole: float


class RiskInWeek(Record):
    week: int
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

    load_model: LoadModel
    load_note: str
    load_hours: float
    load_years: float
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

    def rows_by_table(self) -> dict[str, list[dict[str, Any]]]:
        indices = {
            "lole_h",
            "lole_days",
            "eens_mwh",
            "lolf",
            "lolp",
            "loep",
            "mean_duration_h",
            "lolp_at_peak",
        }
        summary = self.model_dump(include={*indices, "load_model", "peak_mw", "installed_mw"})
        tables = {
            "indices": [summary | ({"elcc_mw": self.elcc.elcc_mw} if self.elcc else {})],
            "outage_table": self.outage_table.rows(),
            "by_peak": [row.model_dump() for row in self.by_peak],
            "by_week": [row.model_dump() for row in self.by_week],
            "wind": [row.model_dump() for row in self.wind],
            "ranked_states": [
                state.model_dump()
                | {"changes": ", ".join(f"{n} at {mw:g}" for n, mw in state.changes.items())}
                for state in (self.ranking.likeliest if self.ranking else ())
            ],
        }
        return {name: rows for name, rows in tables.items() if rows}
