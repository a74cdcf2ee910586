"""The redispatch of one period: load is moved between units to gain regulating margin."""

import math

import numpy as np

from riskuc.commitment.baselines.listing import Dispatch, PriorityList

# Load moves by this much at a time, or by a hundredth of all that can move if that is less.
_STEP_MW = 1.0
_LEAST_STEPS = 100


class Shift:
    """Load moved from the dearest units whose headroom holds their margin to the cheapest whose ramp does."""

    def __init__(self, listed: PriorityList, period: int, start: Dispatch) -> None:
        case, added_mw = listed.case, listed.response_mw[:, period]
        self._merit_order, self._start = listed.merit_orders[period], start
        # At this output a unit's headroom equals its response.
        turning_mw = np.maximum(case.p_max_mw[:, period] - added_mw, case.p_min_mw[:, period])
        turning_mw = np.where(start.on & (added_mw > 0), turning_mw, start.output_mw)
        self._low_mw = np.minimum(turning_mw, start.output_mw)
        self._high_mw = np.maximum(turning_mw, start.output_mw)
        self._total_mw = float(start.output_mw.sum())
        self._most_mw = max(min(self._total_mw - self._low_mw.sum(), self._high_mw.sum() - self._total_mw), 0)
        self._step_mw = min(_STEP_MW, self._most_mw / _LEAST_STEPS)
        self.steps = math.ceil(self._most_mw / self._step_mw) if self._step_mw else 0

    def furthest(self) -> Dispatch:
        return self.after(self.steps)

    def after(self, steps: int) -> Dispatch:
        if not steps:
            return self._start
        moved_mw, start_mw = min(steps * self._step_mw, self._most_mw), self._start.output_mw
        lowered_mw = self._merit_order.dispatch(self._total_mw - moved_mw, self._low_mw, start_mw)
        raised_mw = self._merit_order.dispatch(self._total_mw + moved_mw, start_mw, self._high_mw)
        return self._start._replace(output_mw=np.where(raised_mw > start_mw, raised_mw, lowered_mw))
