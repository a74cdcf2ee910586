"""The settings of a long-run adequacy study."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from riskuc.studies.core.study import FromFile, StepSetting, SystemStudy, changed, unmet_needs
from riskuc.system.base import MAX_MW, Hours, Megawatts, Name, SeriesMw
from riskuc.system.customers import LoadModel
from riskuc.system.duration_curve import DurationCurve
from riskuc.system.outages import UnitStates
from riskuc.system.wind_farm import WindFarms
from riskuc.system.wind_series import WindSeries

_NEEDS = {"year_hours": "duration_curve", "ranked_after": "ranked", "units_down": "ranked_after"}


class AdequacyStudy(SystemStudy):
    """Long-run generation adequacy: LOLE, EENS, frequency and duration."""

    whole_series: ClassVar[bool] = True

    study: Literal["adequacy"] = "adequacy"
    # `step` is the grid of the capacity table here.
    step_min: StepSetting = None
    daily_peaks: Annotated[
        Megawatts | SeriesMw | str | None,
        FromFile("riskuc.formats.native.adequacy:read_daily_peaks", options=("day_first",)),
        Field(description="A comma list of MW, one per day; or a table with a load_mw column."),
    ] = None
    duration_curve: Annotated[
        str | DurationCurve | None,
        FromFile("riskuc.formats.native.adequacy:read_duration_curve"),
        Field(description="A table of load_mw and time_fraction."),
    ] = None
    year_hours: float = Field(8760.0, gt=0, le=8784, description="Hours that --duration-curve spans.")
    load_model: LoadModel | None = Field(
        None,
        description="The system's own series, its sectors, its peak all year, or the standard RTS year. "
        "Default: standard for a built-in system or one without a load.",
    )
    peak: float | None = Field(None, gt=0, le=MAX_MW, description="Scales the load to this peak in MW.")
    load_sigma: float = Field(0.0, ge=0, le=0.33, description="Load forecast deviation as a fraction.")
    repair_h: Hours | None = Field(None, description="Hours to repair, for units that have none.")
    unit_states: Annotated[
        str | UnitStates | None,
        FromFile("riskuc.formats.native.adequacy:read_unit_states"),
        Field(description="Multi-state units: a table of name, available_mw and probability."),
    ] = None
    wind_farms: Annotated[
        str | WindFarms | None,
        FromFile("riskuc.formats.native.adequacy:read_wind_farms"),
        Field(description="A table of wind farms to add, with their turbines and speeds."),
    ] = None
    wind_series: Annotated[
        str | WindSeries | None,
        FromFile("riskuc.formats.native.wind_series:read_wind_series", options=("horizon_asked",)),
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

    @property
    def period_min(self) -> int | None:
        return self.step_min

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(loads := changed(self, "load daily_peaks duration_curve load_model")) > 1:
            raise ValueError(f"{' and '.join(loads)} each set the load; keep one")
        if faults := list(unmet_needs(self, _NEEDS)):
            raise ValueError(faults[0])
        return self
