"""The cheapest outputs of committed units in one period, exact for quadratic, linear and piecewise costs."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from riskuc.system.base import Floats
from riskuc.system.unit import Unit


class MeritOrder:
    """Every unit's cost curve as stretches over which the incremental cost is linear in the output."""

    def __init__(self, units: Sequence[Unit]) -> None:
        rows = [(index, *stretch) for index, unit in enumerate(units) for stretch in _stretches(unit)]
        unit, self._from_mw, self._to_mw, self._price_at_zero, self._price_slope = np.reshape(rows, (-1, 5)).T
        self._unit = unit.astype(np.int64)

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
    if not unit.cost_curve:
        yield 0.0, unit.p_max_mw, unit.cost_linear, 2 * unit.cost_quadratic
    for (from_mw, from_cost), (to_mw, to_cost) in pairwise(unit.cost_curve):
        yield from_mw, to_mw, (to_cost - from_cost) / (to_mw - from_mw), 0.0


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
