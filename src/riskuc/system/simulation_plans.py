"""What a simulation tries: further outages, reinforcements, and a regulator's baseline."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import Hours, Megawatts, Name, RatePerYear, Value

Shortcut = Literal["proved", "margin", "off"]
Contingencies = Literal["selected", "selected-with-line", "n-1"]
YearlyIndex = Annotated[float, Field(ge=0, le=1e6)]


class Reinforcement(Value):
    """One change of an alternative. An added line copies `line`, if named, wherever a field is blank."""

    alternative: Name
    action: Literal["add", "compensate", "remove"] = "add"
    line: Name | None = None
    from_bus: Name | None = None
    to_bus: Name | None = None
    reactance_pu: Annotated[float, Field(ge=1e-6, le=1e4)] | None = None
    rating_mw: Megawatts | None = None
    failure_rate_per_yr: RatePerYear | None = None
    repair_h: Hours | None = None
    # In $. A negative one is a saving, or what another party pays.
    investment: Annotated[float, Field(ge=-1e13, le=1e13)]
    life_yr: Annotated[float, Field(ge=1, le=200)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        ends = (self.from_bus, self.to_bus, self.reactance_pu)
        if self.action == "add":
            if self.line is None and None in ends:
                raise ValueError("a new line needs from_bus, to_bus and reactance_pu, or a line to copy")
        elif self.line is None:
            raise ValueError(f"{self.action} needs the name of a line")
        elif any(v is not None for v in (*ends, self.rating_mw, self.failure_rate_per_yr, self.repair_h)):
            raise ValueError(f"{self.action} takes only line, investment and life_yr")
        return self

    @property
    def service_life_yr(self) -> float:
        return self.life_yr or (20.0 if self.action == "compensate" else 40.0)


class Alternatives(Value):
    rows: Annotated[tuple[Reinforcement, ...], Field(min_length=1, max_length=200)]


class PastYear(Value):
    """A row of a performance history."""

    year: int | None = None
    saifi: YearlyIndex
    saidi_h: YearlyIndex


class Baseline(Value):
    """The yearly means and deviations that set a regulator's zones."""

    saifi_mean: YearlyIndex
    saifi_sd: YearlyIndex
    saidi_h_mean: YearlyIndex
    saidi_h_sd: YearlyIndex
