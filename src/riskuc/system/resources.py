"""What serves load besides the committed units: renewables, storage and stand-by resources."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import (
    TIE_MW,
    HourlyMegawatts,
    Hours,
    Megawatts,
    Name,
    Probability,
    RatePerYear,
    Value,
)

Efficiency = Annotated[float, Field(ge=0.01, le=1)]
RenewableKind = Literal["wind", "solar", "hydro", "other"]
StandbyKind = Literal["rapid_start", "hot_reserve", "interruptible"]

_USUAL_LEAD_MIN = {"rapid_start": 10.0, "hot_reserve": 60.0, "interruptible": 10.0}


class Renewable(Value):
    """Free output between two hourly limits. It has no forced outages; only `wind` can drop."""

    name: Name
    kind: RenewableKind = "other"
    bus: Name | None = None
    max_mw: HourlyMegawatts
    # Empty means that it can be curtailed to nothing; equal to max_mw means must-take.
    min_mw: HourlyMegawatts = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_mw and len(self.min_mw) != len(self.max_mw):
            raise ValueError(f"min_mw has {len(self.min_mw)} hours and max_mw has {len(self.max_mw)}")
        for hour, (low_mw, high_mw) in enumerate(zip(self.min_mw, self.max_mw, strict=False), start=1):
            if low_mw > high_mw + TIE_MW:
                raise ValueError(f"hour {hour}: min_mw {low_mw:g} is above max_mw {high_mw:g}")
        return self


class Storage(Value):
    """A store that charges or discharges, never both in one hour."""

    name: Name
    power_mw: Megawatts
    energy_mwh: Megawatts
    bus: Name | None = None
    charge_mw: Megawatts | None = None
    charge_efficiency: Efficiency = 1.0
    discharge_efficiency: Efficiency = 1.0
    initial_mwh: Megawatts = 0.0
    # The least charge at the end; initial_mwh where it is not given.
    final_mwh: Megawatts | None = None
    failure_rate_per_yr: RatePerYear | None = None
    repair_h: Hours | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for column in ("initial_mwh", "final_mwh"):
            level_mwh = getattr(self, column)
            if level_mwh is not None and level_mwh > self.energy_mwh:
                raise ValueError(f"{column} {level_mwh:g} is above energy_mwh {self.energy_mwh:g}")
        return self

    @property
    def charge_limit_mw(self) -> float:
        return self.power_mw if self.charge_mw is None else self.charge_mw

    @property
    def least_final_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh


class Standby(Value):
    """Capacity, or load that may be shed, that arrives some minutes into the lead time."""

    name: Name
    kind: StandbyKind
    p_max_mw: Megawatts
    bus: Name | None = None
    lead_time_min: Annotated[float, Field(ge=0, le=1e6)] | None = None
    # A constant chance of being unavailable, in place of the kind's Markov model.
    unavailability: Probability | None = None

    @property
    def arrives_min(self) -> float:
        return _USUAL_LEAD_MIN[self.kind] if self.lead_time_min is None else self.lead_time_min
