"""A cost curve that changes from period to period, as UnitCommitment.jl and Egret can state one."""

from collections.abc import Callable
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from riskuc.system.base import MAX_PERIODS, TIE_MW, Cost, Floats, Megawatts
from riskuc.system.series import Series, Settled, Varying

Points = tuple[tuple[float, float], ...]
_Stated = Annotated[tuple[tuple[Megawatts, Cost], ...], Field(min_length=1, max_length=100)]


class WithVaryingCurve(Varying):
    """`at` puts the period's own curve in `cost_curve`, which otherwise holds the one that reaches highest."""

    # The distinct curves. All have as many points, of which some may coincide.
    cost_curves: Annotated[
        tuple[_Stated, ...], SkipJsonSchema(), Field(exclude=True, repr=False, max_length=MAX_PERIODS)
    ] = ()
    # Which of them holds in each period.
    curve_number: Settled = 0.0

    @model_validator(mode="before")
    @classmethod
    def _check_curves(cls, values: Any) -> Any:
        curves = values.get("cost_curves") if isinstance(values, dict) else None
        if curves and isinstance(curves, list | tuple):
            numbers, known = values.get("curve_number"), range(len(curves))
            if not (isinstance(numbers, list | tuple) and numbers and all(n in known for n in numbers)):
                raise ValueError("cost_curves needs a curve_number, from 0, for each period")
            if len({len(curve) for curve in curves if isinstance(curve, list | tuple)}) > 1:
                raise ValueError("cost_curves must all have as many points")
        return values

    @model_serializer(mode="wrap")
    def _with_lists(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        curves = {"cost_curves": np.array(self.cost_curves).tolist()} if self.cost_curves else {}
        return handler(self) | {name: list(values) for name, values in self.series} | curves

    def at(self, period: int) -> Self:
        now = super().at(period)
        if not self.cost_curves:
            return now
        curve = distinct_points(self.cost_curves[int(now.curve_number)])
        return now.model_copy(update={"cost_curve": curve, "cost_curves": (), "curve_number": 0.0})

    def with_each_series(self, change: Callable[[Series], Series]) -> Self:
        """Each point moves like any other series, so that a longer period has the mean of its curves."""
        changed = super().with_each_series(change)
        if not self.cost_curves:
            return changed
        points = np.array(self.cost_curves)[np.array(dict(self.series)["curve_number"], dtype=int)]
        columns = [change(tuple(column)) for column in points.reshape(len(points), -1).T.tolist()]
        return changed.updated(**curve_fields(np.array(columns).T.reshape(-1, *points.shape[1:])))


def curve_fields(points: Floats) -> dict[str, Any]:
    """A unit's fields, from an array of periods by points by (MW, $/h)."""
    distinct, numbers = np.unique(points, axis=0, return_inverse=True)
    curves = tuple(tuple(map(tuple, curve)) for curve in distinct.tolist())
    return {
        "cost_curve": distinct_points(max(curves, key=lambda curve: curve[-1][0])),
        "cost_curves": curves,
        "curve_number": tuple(numbers.ravel().astype(float).tolist()),
    }


def distinct_points(curve: Points) -> Points:
    kept = [curve[0]]
    for point in curve[1:]:
        if abs(point[0] - kept[-1][0]) > TIE_MW / 100:
            kept.append(point)
    return tuple(kept)
