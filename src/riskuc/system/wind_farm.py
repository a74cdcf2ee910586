"""A wind farm. `docs/wind.md` explains each field."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import Hours, Megawatts, Name, Probability, RatePerYear, Value

Speed = Annotated[float, Field(ge=0, le=1000)]
# Several values are sites, which are averaged into a common model.
Speeds = Annotated[tuple[Speed, ...], Field(max_length=100)] | Speed | None
Ramp = Literal["quadratic", "linear"]


class WindFarm(Value):
    """Like turbines in one wind: that of `site`, else of its transitions, else of a column or statistics."""

    name: Name
    turbines: int = Field(1, ge=1, le=2000)
    turbine_mw: Megawatts
    cut_in_kmh: Speed = 14.4
    rated_kmh: Speed = 36.0
    cut_out_kmh: Speed = 80.0
    bus: Name | None = None
    # Failure data is that of one turbine.
    failure_rate_per_yr: RatePerYear = 0.0
    repair_h: Hours | None = None
    site: Name | None = None
    forced_outage_rate: Probability = 0.0
    ramp: Ramp = "quadratic"
    distribution: Literal["normal", "weibull", "rayleigh"] | None = None
    mean_kmh: Speeds = None
    sd_kmh: Speeds = None
    # The column of a measured series that holds this farm's speeds, in place of the statistics.
    speed_column: Name | None = None
    steps: int = Field(50, ge=2, le=1000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.cut_in_kmh < self.rated_kmh < self.cut_out_kmh:
            raise ValueError(
                f"cut_in_kmh, rated_kmh and cut_out_kmh are {self.cut_in_kmh:g}, {self.rated_kmh:g} "
                f"and {self.cut_out_kmh:g}, but each must be above the one before"
            )
        if self.failure_rate_per_yr and self.repair_h is None and not self.forced_outage_rate:
            raise ValueError("failure_rate_per_yr is given, so repair_h is needed too")
        if self.site and (self.speed_column or self.distribution):
            raise ValueError("site and speed_column or distribution are both given; keep one")
        if self.speed_column and (self.mean_kmh or self.sd_kmh):
            raise ValueError("speed_column and mean_kmh or sd_kmh are both given; keep one")
        return self

    @property
    def capacity_mw(self) -> float:
        return self.turbines * self.turbine_mw


def by_site(speeds: Speeds) -> tuple[float, ...]:
    return speeds if isinstance(speeds, tuple) else () if speeds is None else (speeds,)


def with_plain_speeds(farm: WindFarm) -> WindFarm:
    """The mean or deviation of a single site as a number."""
    sites = {name: by_site(getattr(farm, name)) for name in ("mean_kmh", "sd_kmh")}
    return farm.model_copy(update={name: each[0] for name, each in sites.items() if len(each) == 1})


def wind_fault(farm: WindFarm) -> tuple[str, str] | None:
    """The column and the cause, where a farm without transitions does not say what its wind is."""
    means, deviations = by_site(farm.mean_kmh), by_site(farm.sd_kmh)
    if farm.site or farm.speed_column:
        return None
    if not means:
        return "mean_kmh", "give a site, or mean_kmh and sd_kmh, or the speed_column of a measured series"
    if 0 in means + deviations:
        return "mean_kmh" if 0 in means else "sd_kmh", "found 0, expected more than 0"
    if farm.distribution == "rayleigh" and deviations:
        return "sd_kmh", "a Rayleigh distribution follows from its mean; leave sd_kmh blank"
    if farm.distribution != "rayleigh" and len(deviations) != len(means):
        return "sd_kmh", f"mean_kmh has {len(means)} sites and sd_kmh has {len(deviations)}; each needs both"
    return None


class WindFarms(Value):
    farms: Annotated[tuple[WindFarm, ...], Field(min_length=1, max_length=200)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, count in Counter(farm.name for farm in self.farms).items():
            if count > 1:
                raise ValueError(f"the farm name {name!r} stands {count} times")
        return self
