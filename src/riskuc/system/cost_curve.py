"""Curves of (MW, $/h) with rising MW, and whether they are convex."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from riskuc.system.base import Floats

Curve = Sequence[tuple[float, float]]

# A dent in the slope smaller than this share is floating-point noise.
_SLOPE_NOISE = 1e-6
# As shares of the curve's largest cost: a dent that is rounding whatever the digits, and one that never is.
_SURELY_ROUNDING, _NEVER_ROUNDING = 1e-5, 5e-3


def value_at(curve: Curve, output_mw: Floats) -> Floats:
    point_mw, point_value = np.array(curve).T
    return np.asarray(np.interp(output_mw, point_mw, point_value))


def slopes(curve: Curve) -> list[float]:
    return [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(curve)]


def is_convex(curve: Curve) -> bool:
    return not any(falls(*pair) for pair in pairwise(slopes(curve)))


def falls(slope: float, next_slope: float) -> bool:
    return next_slope < slope - _SLOPE_NOISE * max(1.0, abs(slope))


def is_convex_but_for_rounding(curve: Curve) -> bool:
    """Whether the last printed digits can account for every dent. Whole MW count as exact."""
    point_mw, point_cost = zip(*curve, strict=True)
    digit_mw = _last_digit(point_mw) % 1
    rounding = _last_digit(point_cost) + digit_mw * max(map(abs, slopes(curve)))
    largest = max(map(abs, point_cost))
    allowed = np.clip(rounding, _SURELY_ROUNDING * largest, _NEVER_ROUNDING * largest)
    return bool(deepest_dent(curve) <= allowed)


def convex_hull(curve: Curve) -> tuple[tuple[float, float], ...]:
    """The highest convex curve that is nowhere above it."""
    hull: list[tuple[float, float]] = []
    for point in curve:
        while len(hull) > 1 and np.diff(slopes([*hull[-2:], point]))[0] < 0:
            hull.pop()
        hull.append(point)
    return tuple(hull)


def deepest_dent(curve: Curve) -> float:
    """The most $/h by which it lies above its convex hull."""
    (point_mw, point_cost), (hull_mw, hull_cost) = np.array(curve).T, np.array(convex_hull(curve)).T
    return float((point_cost - np.interp(point_mw, hull_mw, hull_cost)).max())


def _last_digit(values: Sequence[float]) -> float:
    return 10.0 ** -next((n for n in range(12) if all(round(value, n) == value for value in values)), 12)
