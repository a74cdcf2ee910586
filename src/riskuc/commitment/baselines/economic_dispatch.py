"""The cheapest outputs of committed units in one period, exact for convex costs.

A curve that is not convex is dispatched by its convex hull.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import pairwise
from typing import Self

import numpy as np

from riskuc.system.base import Floats
from riskuc.system.cost_curve import convex_hull, is_convex
from riskuc.system.unit import Unit


class MeritOrder:
    """Every unit's cost curve as stretches over which the incremental cost is linear in the output."""

    def __init__(self, units: Sequence[Unit]) -> None:
        rows = [(index, *stretch) for index, unit in enumerate(units) for stretch in _stretches(unit)]
        self._units = len(units)
        self._take(np.reshape(rows, (-1, 5)))

    def _take(self, rows: Floats) -> None:
        unit, self._from_mw, self._to_mw, self._price_at_zero, self._price_slope = rows.T
        self._rows, self._unit = rows, unit.astype(np.int64)

    def with_offers(self, price_per_mwh: Floats) -> Self:
        """With further sources after the units, each at one price."""
        rows = [(self._units + n, 0.0, np.inf, price, 0.0) for n, price in enumerate(price_per_mwh.tolist())]
        longer = copy(self)
        longer._take(np.vstack([self._rows, *rows]))
        return longer

    def dispatch(self, total_mw: float, low_mw: Floats, high_mw: Floats) -> Floats:
        """Outputs within the bounds that give `total_mw`, or come nearest. An idle unit's bounds are 0."""
        from_mw = np.maximum(self._from_mw, low_mw[self._unit])
        width_mw = np.minimum(self._to_mw, high_mw[self._unit]) - from_mw
        free = width_mw > 0
        wanted_mw = total_mw - low_mw.sum()
        if wanted_mw <= 0:
            return low_mw.copy()
        if wanted_mw >= width_mw[free].sum():
            return high_mw.copy()
        first_price = (self._price_at_zero + self._price_slope * from_mw)[free]
        last_price = first_price + (self._price_slope * width_mw)[free]
        taken_mw = _cheapest_fill(wanted_mw, width_mw[free], first_price, last_price)
        return np.minimum(low_mw + np.bincount(self._unit[free], taken_mw, len(low_mw)), high_mw)


def _stretches(unit: Unit) -> Iterator[tuple[float, float, float, float]]:
    curve, slope = unit.cost_curve, 2 * unit.cost_quadratic
    if not (curve or unit.fuel_price):
        yield 0.0, unit.p_max_mw, unit.cost_linear, slope
    elif unit.fuel_price or not is_convex(curve):
        mw = np.unique(np.clip([0.0, *unit.corners_mw, np.inf], unit.p_min_mw, unit.p_max_mw))
        cost = unit.running_cost(mw) - unit.cost_quadratic * mw**2
        curve = convex_hull(list(zip(mw.tolist(), cost.tolist(), strict=True)))
    for (from_mw, from_cost), (to_mw, to_cost) in pairwise(curve):
        yield from_mw, to_mw, (to_cost - from_cost) / (to_mw - from_mw), slope


def _cheapest_fill(wanted_mw: float, width_mw: Floats, first_price: Floats, last_price: Floats) -> Floats:
    """The fill is linear between corners: each price at which a stretch begins or ends, before and after."""
    prices = np.unique(np.concatenate([first_price, last_price]))
    flat = last_price == first_price
    spread = np.where(flat, 1.0, last_price - first_price)

    def fill_mw(corner: int) -> Floats:
        price = prices[corner // 2]
        flat_share = first_price <= price if corner % 2 else first_price < price
        return np.asarray(
            width_mw * np.where(flat, flat_share, np.clip((price - first_price) / spread, 0, 1))
        )

    corner = bisect_left(range(2 * len(prices) - 1), wanted_mw, key=lambda corner: fill_mw(corner).sum())
    below_mw, above_mw = fill_mw(corner - 1), fill_mw(corner)
    share = (wanted_mw - below_mw.sum()) / (above_mw.sum() - below_mw.sum())
    return np.asarray(below_mw + share * (above_mw - below_mw))
