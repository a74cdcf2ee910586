"""Set-points under a resolution: each is a multiple of it, or at one of its two limits.

Arrays have a row for each of `System.scheduled`, as `Schedule.injected_mw` has: a bid's set-point is negative.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# A value this near to a multiple is that multiple.
_SAME_MW = 1e-7
_DECIMALS = 9


class Levels(NamedTuple):
    """The set-points that are allowed, from `low_mw` to `high_mw`."""

    resolution_mw: float
    low_mw: Floats
    high_mw: Floats

    @classmethod
    def of(cls, case: Case, on: Bools | None = None) -> "Levels":
        """Without `on`, units have the limits of running."""
        runs, bids_mw = 1.0 if on is None else on, case.of("bids", "max_mw")
        low_mw = case.p_min_mw * runs, case.renewable_min_mw, -case.of_stores("charge_limit_mw"), -bids_mw
        high_mw = case.p_max_mw * runs, case.renewable_max_mw, case.of_stores("power_mw"), 0 * bids_mw
        return cls(case.resolution_mw, np.vstack(low_mw), np.vstack(high_mw))

    def below(self, mw: Floats) -> Floats:
        """The highest level that is not above each value, or else the lowest."""
        multiple_mw = np.floor((mw + _SAME_MW) / self.resolution_mw) * self.resolution_mw
        return np.where(mw >= self.high_mw - _SAME_MW, self.high_mw, self._within(multiple_mw))

    def above(self, mw: Floats) -> Floats:
        multiple_mw = np.ceil((mw - _SAME_MW) / self.resolution_mw) * self.resolution_mw
        return np.where(mw <= self.low_mw + _SAME_MW, self.low_mw, self._within(multiple_mw))

    def nearest(self, mw: Floats) -> Floats:
        below_mw, above_mw = self.below(mw), self.above(mw)
        return np.where(mw - below_mw <= above_mw - mw, below_mw, above_mw)

    def rounded(self, mw: Floats) -> Floats:
        """Of one period: each goes up or down, the nearest up first, so that the total moves by half a step at most."""
        below_mw, above_mw = self.below(mw), self.above(mw)
        rise_mw = above_mw - below_mw
        order = np.argsort((below_mw - mw) / np.maximum(rise_mw, _SAME_MW), kind="stable")
        errors_mw = np.append(0.0, rise_mw[order].cumsum()) + (below_mw - mw).sum()
        raised = order[: np.abs(errors_mw).argmin()]
        below_mw[raised] = above_mw[raised]
        return below_mw

    def _within(self, mw: Floats) -> Floats:
        return np.asarray(np.clip(mw.round(_DECIMALS), self.low_mw, self.high_mw) + 0.0)


def off_level_mw(case: Case, schedule: Schedule) -> Floats:
    """How far each set-point is from the nearest that is allowed. One beyond its limits counts as at them."""
    levels = Levels.of(case, schedule.on)
    mw = np.clip(schedule.injected_mw, levels.low_mw, levels.high_mw)
    return np.asarray(np.abs(levels.nearest(mw) - mw))


def snapped(case: Case, schedule: Schedule, within_mw: float) -> Schedule:
    """The same, with each set-point that is so near to a level exactly on it."""
    mw = schedule.injected_mw
    nearest_mw = Levels.of(case, schedule.on).nearest(mw)
    ends = np.cumsum([len(schedule.on), len(schedule.renewable_mw), len(schedule.storage_mw)])
    units, renewables, stores, bids = np.split(
        np.where(np.abs(nearest_mw - mw) <= within_mw, nearest_mw, mw), ends
    )
    return replace(schedule, output_mw=units, renewable_mw=renewables, storage_mw=stores, bid_mw=0.0 - bids)
