"""Buses and lines."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from riskuc.system.base import Hours, Megawatts, Name, Probability, RatePerYear, SeriesMw
from riskuc.system.series import Settled, Varying

# The base of reactances, which matters only beside an angle.
BASE_MVA = 100.0
NO_REACTANCE_PU = 1e-9
Degrees = Annotated[float, Field(ge=-360, le=360)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]


class Bus(Varying):
    """A node. Its share of the system's load follows `load_mw` if that is given, else `peak_load_mw`."""

    always_series: ClassVar[tuple[str, ...]] = ("load_mw",)
    never_series: ClassVar[tuple[str, ...]] = (
        "peak_load_mw",
        "voltage_kv",
        "voll_per_mwh",
        "interruptible_fraction",
        "x",
        "y",
    )

    name: Name
    peak_load_mw: Megawatts = 0.0
    load_mw: SeriesMw = ()
    voltage_kv: Annotated[float, Field(gt=0, le=2000)] | None = None
    # The bus with the lowest value of lost load is shed first.
    voll_per_mwh: Annotated[float, Field(gt=0, le=1e8)] | None = None
    # The part of its load that goes before firm load.
    interruptible_fraction: Probability = 0.0
    # Its place on a drawing, to the right and upwards, in any one unit.
    x: Coordinate | None = None
    y: Coordinate | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither")
        return self


class Line(Varying):
    """A branch of the DC network. Without a rating it has no limit; without a failure rate it never fails."""

    never_series: ClassVar[tuple[str, ...]] = ("repair_h",)

    name: Name
    from_bus: Name
    to_bus: Name
    reactance_pu: Annotated[float, Field(ge=-1e4, le=1e4)]
    rating_mw: Megawatts | None = None
    # Holds after an outage; rating_mw where it is not given.
    emergency_rating_mw: Megawatts | None = None
    failure_rate_per_yr: RatePerYear | None = None
    repair_h: Hours | None = None
    # Positive lowers the flow from from_bus to to_bus.
    shift_deg: Degrees = 0.0
    # Of the angle at from_bus less that at to_bus, while the line is in service.
    angle_min_deg: Degrees | None = None
    angle_max_deg: Degrees | None = None
    # 1 in the periods in which `changes` take it out of service.
    status_out: Settled = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        least_deg = -360 if self.angle_min_deg is None else self.angle_min_deg
        most_deg = 360 if self.angle_max_deg is None else self.angle_max_deg
        if least_deg > most_deg:
            raise ValueError(f"angle_min_deg {least_deg:g} is above angle_max_deg {most_deg:g}")
        if abs(self.reactance_pu) < NO_REACTANCE_PU and not least_deg <= self.shift_deg <= most_deg:
            raise ValueError("with no reactance its angle is shift_deg, which is outside its angle limits")
        if self.from_bus == self.to_bus:
            raise ValueError(f"from_bus and to_bus are both {self.from_bus!r}")
        return self
