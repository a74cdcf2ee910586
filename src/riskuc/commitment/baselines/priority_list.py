"""Baselines that commit units in the order of their table, each period on its own (Nepal, 3.8 and 4.3)."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np

from riskuc.commitment.baselines.listing import PriorityList
from riskuc.commitment.baselines.priority_period import ListedPeriod
from riskuc.commitment.baselines.upward_reserve import UpwardReserve
from riskuc.errors import Infeasible, InputError, some_names
from riskuc.risk.limits import meets
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule
from riskuc.system.unit import Unit

PRIORITY_METHODS: tuple[Method, ...] = ("n-1-eld", "ucr-eld", "redispatch")
DEFAULT_MAX_UCR = 0.001
_SUGGESTED_DIGITS = 4
_LEAST_LIMIT = 1e-12


def priority_schedule(
    case: Case, method: Method, should_stop: Callable[[], bool] | None = None, *, wind_credit: bool = True
) -> Schedule:
    """Minimum times, ramps between periods, group limits and lines play no part, and storage is idle.

    Without `wind_credit`, units are committed as if there were no wind, and then dispatched with it.
    """
    listed = PriorityList(case, should_stop)
    counted = listed if wind_credit else PriorityList(without_wind(case), should_stop, listed.schedule)
    max_cgrr = _redispatch_limit(case) if method == "redispatch" else None
    reserve = UpwardReserve(counted.case) if any(r.direction == "up" for r in case.system.reserves) else None
    for period in range(case.periods):
        counting, now = ListedPeriod(counted, period), ListedPeriod(listed, period)
        if method == "ucr-eld":
            count = counting.count_for_ucr(case.limits.max_ucr or DEFAULT_MAX_UCR)
        else:
            count = counting.count_for_n_minus_1()
        count = counting.count_for_products(count, reserve) if reserve else count
        listed.enter(period, now.economic(count) if max_cgrr is None else now.redispatched(count, max_cgrr))
    return listed.schedule


def handicaps(case: Case) -> list[str]:
    """What makes a list dearer for reasons that have nothing to do with its rule."""
    dams = [store.name for store in case.system.storage if store.inflow_mw]
    priced = [renewable.name for renewable in case.system.renewables if renewable.cost_linear > 0]
    found = {"leaves the inflow of {} unused": dams, "takes {} whatever the price": priced}
    return [text.format(some_names(names, 3)) for text, names in found.items() if names]


def suggested_max_cgrr(case: Case) -> float | None:
    """The CGRR of present practice at the average load, rounded up to four digits; None if it has none.

    The CGRR of n-1-eld drops each time a unit is added. As in Nepal's Figure 3.3, the curve that is read
    joins the highest loads that each number of units may carry.
    """
    if case.lacking_failure_rate or case.lacking_response_rate:
        return None
    average = _average_period(replace(case.with_clearance(0.0), resolution_mw=0.0))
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


def _average_period(case: Case) -> Case:
    """It has no history, and none of the rules that a list does not follow or that only add units."""
    units = tuple(map(_average_unit, case.system.units, ~case.unavailable, case.must_run))
    system = case.with_system(units=units, group_limits=(), reserves=(), bids=()).system
    return replace(case, system=system.with_each_series(lambda each: (fmean(each),), case.axis))


def _average_unit(unit: Unit, available: Bools, must_run: Bools) -> Unit:
    """With the status that it mostly has, and its means over the periods in which it is available."""
    if not unit.series and unit.start_time_min is None:
        return unit
    there = available if available.any() else ~available
    means = {name: fmean(np.resize(values, len(there))[there].tolist()) for name, values in unit.series}
    status = {"status_on": float(must_run.mean() > 0.5), "status_out": float(available.mean() < 0.5)}
    return unit.updated(**means | status | {"status_off": 0.0, "initial_h": None, "initial_mw": None})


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
