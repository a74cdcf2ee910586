"""Load headroom: the further load at which a period, with its schedule as written, first breaks a risk limit.

The oracle is asked as under a clearance. A risk mostly jumps where one or two outages come to cost load, so those
places are tried first.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from riskuc.risk.exposure import Exposure, exposures, outage_models
from riskuc.risk.limits import ceiling, meets
from riskuc.risk.load_error import LoadError
from riskuc.risk.operating_states import healthy_and_marginal
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# An optimised period mostly breaks within this much beyond its clearance.
_EDGE_MW = 0.0021
_PRECISION_MW = 5e-5
# With more sources than this the risk is a bracket, and a millionth of the load is precise enough.
_MANY_SOURCES, _PRECISION_OF_LOAD = 100, 1e-6
_MOST_JUMPS = 20_000
_BEYOND_ALL_MW = 1e9


@dataclass(frozen=True)
class FurtherLoad:
    """A period of a case that has no clearance."""

    by_capacity: Exposure
    by_reach: Exposure

    def index(self, name: str, extra_mw: float) -> float:
        """What the limit of that flag name is held against."""
        exposure = self._exposure(name, extra_mw)
        if name == "max_eens":
            return exposure.unserved_mw()
        risk = exposure.risk().upper
        return healthy_and_marginal(exposure, risk)[0] if name == "min_healthy" else risk

    def headroom_mw(self, limits: Mapping[str, float], clearance_mw: float = 0.0) -> float:
        """Of limits that the period meets. It exceeds `clearance_mw` exactly if they hold with that."""
        least_mw = math.inf
        for name, limit in limits.items():
            excess = cache(partial(self._excess, name, limit))
            if least_mw == math.inf or excess(max(least_mw - _PRECISION_MW, 0.0)) > 0:
                least_mw = min(least_mw, self._first_break_mw(name, excess, clearance_mw))
        return float(least_mw)

    def _exposure(self, name: str, extra_mw: float) -> Exposure:
        exposure = self.by_capacity if name in ("max_ucr", "min_healthy") else self.by_reach
        return replace(exposure, model=exposure.model.with_clearance(extra_mw)) if extra_mw else exposure

    def _excess(self, name: str, limit: float, extra_mw: float) -> float:
        """The logarithm of the risk over its limit: above 0 exactly where that is broken."""
        value = self.index(name, extra_mw)
        risk = 1 - value if name == "min_healthy" else value
        ratio = math.log(max(risk / ceiling(name, limit), 1e-30))
        return min(ratio, 0.0) if meets(name, value, limit) else max(ratio, 1e-15)

    def _first_break_mw(self, name: str, excess: Callable[[float], float], clearance_mw: float) -> float:
        low_mw, high_mw = 0.0, clearance_mw
        if not clearance_mw or excess(clearance_mw) <= 0:
            low_mw, high_mw = clearance_mw, clearance_mw + _EDGE_MW
        least_mw, most_mw = low_mw + TIE_MW, high_mw if high_mw == clearance_mw else math.inf
        while excess(high_mw) <= 0:
            if high_mw > _BEYOND_ALL_MW:
                return math.inf
            low_mw, high_mw = high_mw, max(4 * high_mw, self._exposure(name, 0.0).margin_mw + 1)
        jumps_mw, at_a_jump = self._jumps_mw(name), False
        while len(jumps_mw := jumps_mw[(jumps_mw > low_mw) & (jumps_mw < high_mw)]):
            if excess(middle_mw := float(jumps_mw[len(jumps_mw) // 2])) > 0:
                high_mw, at_a_jump = middle_mw, True
            else:
                low_mw = middle_mw
        if not at_a_jump or excess(below_mw := max(high_mw - _PRECISION_MW, low_mw)) > 0:
            high_mw = round(
                _crossing_mw(excess, low_mw, below_mw if at_a_jump else high_mw, self._precision_mw), 4
            )
        return min(max(round(high_mw, 6), round(least_mw, 9)), most_mw)

    @property
    def _precision_mw(self) -> float:
        exposure = self.by_capacity
        many = np.count_nonzero(exposure.supply_mw) > _MANY_SOURCES
        load_mw = float(exposure.model.case.load_mw[exposure.period])
        return max(_PRECISION_MW, many * _PRECISION_OF_LOAD * load_mw)

    def _jumps_mw(self, name: str) -> Floats:
        """The further loads at which a shock with up to two outages is a tie, in rising order."""
        now = self._exposure(name, 0.0)
        if name == "max_eens" or LoadError.of(now.model.case, now.period).is_normal:
            return np.zeros(0)
        threshold_mw = now.threshold.mw[:, None]
        # A load error grows with the load.
        slope = np.maximum(threshold_mw - self._exposure(name, 1.0).threshold.mw[:, None], 1e-3)
        loss_mw = np.unique(np.append(now.loss_mw, 0.0))
        if len(loss_mw) ** 2 * len(threshold_mw) <= _MOST_JUMPS:
            loss_mw = np.add.outer(loss_mw, loss_mw).ravel()
        return np.unique(((threshold_mw - loss_mw) / slope).round(7))


def further_loads(case: Case, schedule: Schedule) -> list[FurtherLoad]:
    """One for each period."""
    case = case.with_clearance(0.0)
    models = outage_models(case)
    return list(
        map(FurtherLoad, *(exposures(case, schedule, kind, models) for kind in ("capacity", "reach")))
    )


def _crossing_mw(
    excess: Callable[[float], float], low_mw: float, high_mw: float, precision_mw: float
) -> float:
    """By the Illinois rule, and by halving wherever two of its steps have gained less than that."""
    low, high, side = excess(low_mw), excess(high_mw), 0
    widths_mw = [math.inf, math.inf]
    while (width_mw := high_mw - low_mw) > max(precision_mw, 1e-12 * high_mw):
        share = low / (low - high) if width_mw < widths_mw[-2] / 2 else 0.5
        middle_mw = low_mw + min(max(share * width_mw, precision_mw / 2), width_mw - precision_mw / 2)
        widths_mw.append(width_mw)
        if (middle := excess(middle_mw)) > 0:
            high_mw, high, low, side = middle_mw, middle, low / (2 if side > 0 else 1), 1
        else:
            low_mw, low, high, side = middle_mw, middle, high / (2 if side < 0 else 1), -1
    return high_mw
