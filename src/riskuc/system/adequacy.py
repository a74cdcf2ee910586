"""What an adequacy study takes besides the system: a duration curve, unit states and wind farms."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import Megawatts, Name, Probability, Value
from riskuc.system.simulation_data import Turbines

PositiveSpeed = Annotated[float, Field(gt=0, le=1000)]
Ramp = Literal["quadratic", "linear"]

_SUM_TOLERANCE = 1e-6
_MOST_STATES = 200


class DurationPoint(Value):
    """Load is at or above `load_mw` for this share of the time."""

    load_mw: Megawatts
    time_fraction: Probability


class DurationCurve(Value):
    """Points in order, from the peak down or from the lowest load up."""

    points: Annotated[tuple[DurationPoint, ...], Field(min_length=2, max_length=20_000)]
    # The loads are shares of a peak that the study gives.
    per_unit: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if fault := curve_fault(self.points):
            raise ValueError(f"point {fault[0] + 1}: {fault[1]}")
        return self

    @property
    def from_peak(self) -> tuple[DurationPoint, ...]:
        return self.points[::-1] if _rises(self.points) else self.points


def _rises(points: Sequence[DurationPoint]) -> bool:
    return (points[0].load_mw, points[-1].time_fraction) < (points[-1].load_mw, points[0].time_fraction)


def curve_fault(points: Sequence[DurationPoint]) -> tuple[int, str] | None:
    """The index of the first point that breaks a duration curve's order, and how it does."""
    for index, (before, point) in enumerate(pairwise(points), start=1):
        higher, lower = (point, before) if _rises(points) else (before, point)
        if lower.load_mw > higher.load_mw or lower.time_fraction < higher.time_fraction:
            return index, (
                f"the curve is not monotone: load {point.load_mw:g} at {point.time_fraction:g} follows "
                f"{before.load_mw:g} at {before.time_fraction:g}, but load must fall as time_fraction rises"
            )
    return None


class UnitState(Value):
    name: Name
    available_mw: Megawatts
    probability: Probability


class UnitStates(Value):
    """Long-run states of multi-state units. A unit's rows replace its outage rate."""

    states: Annotated[tuple[UnitState, ...], Field(min_length=1, max_length=100_000)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, states in self.by_unit().items():
            if len(states) > _MOST_STATES:
                raise ValueError(f"{name!r} has {len(states):,} states; at most {_MOST_STATES} are allowed")
            total = sum(state.probability for state in states)
            if abs(total - 1) > _SUM_TOLERANCE:
                raise ValueError(f"the probabilities of {name!r} sum to {total:.9g}, not to 1")
        return self

    def by_unit(self) -> dict[str, list[UnitState]]:
        states = defaultdict(list)
        for state in self.states:
            states[state.name].append(state)
        return dict(states)


class AddedFarm(Turbines):
    """A farm that a study adds. Several means and deviations are sites, averaged into a common model."""

    turbines: int = Field(1, ge=1, le=2000)
    forced_outage_rate: Probability = 0.0
    ramp: Ramp = "quadratic"
    distribution: Literal["normal", "weibull", "rayleigh"] | None = None
    mean_kmh: Annotated[tuple[PositiveSpeed, ...], Field(max_length=100)] = ()
    sd_kmh: Annotated[tuple[PositiveSpeed, ...], Field(max_length=100)] = ()
    # The column of a measured series that holds this farm's speeds, in place of the statistics.
    speed_column: Name | None = None
    steps: int = Field(50, ge=2, le=1000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.speed_column is not None:
            if self.mean_kmh or self.sd_kmh:
                raise ValueError("speed_column and mean_kmh or sd_kmh are both given; keep one")
        elif not self.mean_kmh:
            raise ValueError("give mean_kmh and sd_kmh, or the speed_column of a measured series")
        elif self.distribution == "rayleigh":
            if self.sd_kmh:
                raise ValueError("a Rayleigh distribution follows from its mean; leave sd_kmh blank")
        elif len(self.sd_kmh) != len(self.mean_kmh):
            raise ValueError(
                f"mean_kmh has {len(self.mean_kmh)} sites and sd_kmh has {len(self.sd_kmh)}; each needs both"
            )
        return self


class AddedFarms(Value):
    farms: Annotated[tuple[AddedFarm, ...], Field(min_length=1, max_length=200)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, count in Counter(farm.name for farm in self.farms).items():
            if count > 1:
                raise ValueError(f"the farm name {name!r} stands {count} times")
        return self
