"""Baselines that commit units in the order of their table, each period on its own (Nepal, 3.8 and 4.3)."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np

from riskuc.commitment.baselines.priority_period import ListedPeriod, PriorityList
from riskuc.errors import Infeasible, InputError
from riskuc.risk.limits import meets
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule

PRIORITY_METHODS: tuple[Method, ...] = ("n-1-eld", "ucr-eld", "redispatch")
DEFAULT_MAX_UCR = 0.001
_SUGGESTED_DIGITS = 4
_LEAST_LIMIT = 1e-12


def priority_schedule(
    case: Case, method: Method, should_stop: Callable[[], bool] | None = None, *, wind_credit: bool = True
) -> Schedule:
    """Minimum times, ramps between periods and lines play no part, and storage is idle.

    Without `wind_credit`, units are committed as if there were no wind, and then dispatched with it.
    """
    listed = PriorityList(case, should_stop)
    counted = listed if wind_credit else PriorityList(without_wind(case), should_stop)
    max_cgrr = _redispatch_limit(case) if method == "redispatch" else None
    dispatches = []
    for period in range(case.periods):
        if method == "ucr-eld":
            count = ListedPeriod(counted, period).count_for_ucr(case.limits.max_ucr or DEFAULT_MAX_UCR)
        else:
            count = ListedPeriod(counted, period).count_for_n_minus_1()
        now = ListedPeriod(listed, period)
        dispatches.append(now.economic(count) if max_cgrr is None else now.redispatched(count, max_cgrr))
    on, output_mw, renewable_mw = (np.column_stack(columns) for columns in zip(*dispatches, strict=True))
    return Schedule(
        on, output_mw, renewable_mw, 0 * case.of_stores("power_mw"), 0 * case.of("bids", "max_mw")
    )


def suggested_max_cgrr(case: Case) -> float | None:
    """The CGRR of present practice at the average load, rounded up to four digits; None if it has none.

    The CGRR of n-1-eld drops each time a unit is added. As in Nepal's Figure 3.3, the curve that is read
    joins the highest loads that each number of units may carry.
    """
    if case.lacking_failure_rate or case.lacking_response_rate:
        return None
    average = replace(case, system=case.system.with_each_series(lambda each: (fmean(each),), case.axis))
    try:
        now = ListedPeriod(PriorityList(average), 0)
        count = now.count_for_n_minus_1()
        curve = {now.highest_load_mw(n): n for n in (max(count - 1, 0), count) if now.may_carry_load(n)}
        risks = [_economic_cgrr(average.with_system(load_mw=(mw,)), n) for mw, n in curve.items()]
    except (Infeasible, InputError):
        return None
    if not risks:
        return None
    cgrr = float(np.interp(average.load_mw[0], list(curve), risks))
    decimals = _SUGGESTED_DIGITS - 1 - math.floor(math.log10(max(cgrr, _LEAST_LIMIT)))
    down, up = (float(f"{math.floor(cgrr * 10**decimals) + step}e-{decimals}") for step in (0, 1))
    return max(down if meets("max_cgrr", cgrr, down) else up, _LEAST_LIMIT)


def without_wind(case: Case) -> Case:
    """The same case, with its wind at a standstill."""
    calm = {"max_mw": (0.0,) * case.periods, "min_mw": ()}
    renewables = tuple(r.model_copy(update=calm) if r.kind == "wind" else r for r in case.system.renewables)
    return case.with_system(renewables=renewables)


def _economic_cgrr(case: Case, count: int) -> float:
    now = ListedPeriod(PriorityList(case), 0)
    return now.response_exposure(now.economic(count)).risk().upper


def _redispatch_limit(case: Case) -> float:
    limit = case.limits.max_cgrr or suggested_max_cgrr(case)
    if limit is None:
        raise Infeasible(
            "redispatch needs --max-cgrr here: n-1-eld cannot serve the average load to suggest one"
        )
    return limit
