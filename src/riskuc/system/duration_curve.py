"""A load duration curve."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from riskuc.system.base import Megawatts, Probability, Value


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
