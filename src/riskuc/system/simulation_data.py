"""The tables of a system that are there for `simulate`. `docs/simulation.md` explains each field."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import MAX_HOURS, Hours, Megawatts, Name, Probability, RatePerYear, Value

Speed = Annotated[float, Field(ge=0, le=1000)]
DamagePerKw = Annotated[float, Field(gt=0, le=1e6)]
PolicyName = Literal["priority", "pass-1", "pass-2", "proportional"]
Shortcut = Literal["proved", "margin", "off"]
Contingencies = Literal["selected", "selected-with-line", "n-1"]
LoadModel = Literal["sector", "standard", "series", "constant"]
ShapeKind = Literal["winter", "spring_fall", "summer", "day", "week"]

SHAPE_LENGTHS: dict[ShapeKind, int] = {"winter": 24, "spring_fall": 24, "summer": 24, "day": 7, "week": 52}


class Transition(Value):
    """A move between two capacities of a unit, or between two outputs of each turbine of a wind farm."""

    name: Name
    from_mw: Megawatts
    to_mw: Megawatts
    rate_per_h: Annotated[float, Field(ge=0, le=1000)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.from_mw == self.to_mw:
            raise ValueError(f"from_mw and to_mw are both {self.to_mw:g}")
        return self


class PresentState(Value):
    """Where a unit or a wind farm stands now. `mw` is the unit's capacity, or the output of one turbine."""

    name: Name
    mw: Megawatts
    failed_turbines: Annotated[int, Field(ge=0)] = 0


class Turbines(Value):
    """Like turbines in one wind: what every table of wind farms states."""

    name: Name
    turbines: Annotated[int, Field(ge=1, le=1000)]
    turbine_mw: Megawatts
    cut_in_kmh: Speed = 14.4
    rated_kmh: Speed = 36.0
    cut_out_kmh: Speed = 80.0

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        if not self.cut_in_kmh < self.rated_kmh < self.cut_out_kmh:
            raise ValueError(
                f"cut_in_kmh, rated_kmh and cut_out_kmh are {self.cut_in_kmh:g}, {self.rated_kmh:g} "
                f"and {self.cut_out_kmh:g}, but each must be above the one before"
            )
        return self

    @property
    def capacity_mw(self) -> float:
        return self.turbines * self.turbine_mw


class WindFarm(Turbines):
    """A farm of the system, whose wind follows its transitions or else the ARMA model of `site`."""

    bus: Name | None = None
    # Of one turbine.
    failure_rate_per_yr: RatePerYear = 0.0
    repair_h: Hours | None = None
    site: Name | None = None
    mean_kmh: Speed | None = None
    sd_kmh: Speed | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.failure_rate_per_yr and self.repair_h is None:
            raise ValueError("failure_rate_per_yr is given, so repair_h is needed too")
        return self


class FastReserve(Value):
    """A unit that is called at `commit_h`, may fail to start, and is not repaired within the schedule."""

    name: Name
    p_max_mw: Megawatts
    bus: Name | None = None
    commit_h: Annotated[float, Field(ge=0, le=MAX_HOURS)] = 0.0
    start_failure_probability: Probability = 0.0
    lead_time_min: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    # Mean of a further, exponentially distributed wait.
    mean_start_h: Annotated[float, Field(ge=1e-3, le=1e9)] | None = None
    failure_rate_per_yr: RatePerYear = 0.0


class ProviderUnit(Value):
    """A unit or a fast reserve unit that belongs to a provider."""

    provider: Name
    unit: Name


class ProviderCap(Value):
    """What a provider has sold: in `hour`, or in every hour that has no row of its own."""

    provider: Name
    energy_mw: Megawatts = 0.0
    reserve_mw: Megawatts = 0.0
    hour: Annotated[int, Field(ge=1, le=MAX_HOURS)] | None = None


class SectorShare(Value):
    """A customer sector's part of the peak load of a bus."""

    bus: Name
    sector: Name
    share: Probability


class Sector(Value):
    """What an interruption of 1, 4 and 8 hours costs a sector's customers, in $/kW."""

    name: Name
    cost_1h_per_kw: DamagePerKw
    cost_4h_per_kw: DamagePerKw
    cost_8h_per_kw: DamagePerKw

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.cost_1h_per_kw <= self.cost_4h_per_kw <= self.cost_8h_per_kw:
            raise ValueError("a longer interruption may not cost less than a shorter one")
        return self


class SectorShape(Value):
    """A factor of a sector's load: for an hour of a season's day, a day from Monday, or a week."""

    sector: Name
    kind: ShapeKind
    number: Annotated[int, Field(ge=1)]
    factor: Annotated[float, Field(ge=0, le=100)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.number > SHAPE_LENGTHS[self.kind]:
            raise ValueError(f"number is {self.number}, but {self.kind} ends at {SHAPE_LENGTHS[self.kind]}")
        return self
