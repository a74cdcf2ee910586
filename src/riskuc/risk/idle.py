"""What a quick-start unit can give while it is off. Arrays are all units by periods."""

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.usage import was_on


def started_mw(case: Case, minutes: Floats | float, unknown_mw_per_min: float = 0.0) -> Floats:
    """Its output this long after the call; 0 unless it starts in that time."""
    left_min = minutes - case.of_units("start_time_min", np.inf)
    rate = case.of_units("response_mw_per_min", unknown_mw_per_min)
    ramped_mw = np.minimum(case.p_max_mw, case.p_min_mw + rate * np.maximum(left_min, 0))
    return np.where((left_min >= 0) & may_start(case), ramped_mw, 0.0)


def may_start(case: Case) -> Bools:
    """As far as the input tells: it is available, it can start at all, and its history does not hold it off."""
    off_h = -case.of_units("initial_h", np.inf)[:, :1]
    due_h = np.where(off_h > 0, case.of_units_before("min_down_h")[:, :1] - off_h, 0.0)
    held = np.arange(case.periods) < np.vectorize(case.axis.periods_in)(due_h)
    able = case.is_quick[:, None] & (case.of_units("start_failure_probability") < 1)
    return np.asarray(able & ~held & ~case.unavailable)


def free_to_start(case: Case, on: Bools) -> Bools:
    """It may start, is off, and has served its minimum down time as the period begins."""
    free = may_start(case) & ~on
    for unit, stopped in np.argwhere(was_on(case, on) & ~on & case.is_quick[:, None]).tolist():
        free[unit, stopped : stopped + case.axis.periods_in(case.of_units("min_down_h")[unit, stopped])] = (
            False
        )
    return free
