"""Why a case has no schedule: which period fails, and on what."""

import time
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.criteria.discovery import formulate
from riskuc.commitment.formulation.unit_limits import UnitLimits
from riskuc.commitment.search.run import Search
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.errors import OutOfTime
from riskuc.system.base import TIE_MW
from riskuc.system.case import Case
from riskuc.system.criteria import Limits, Method

_MOST_SECONDS = 30.0


def evident_cause(case: Case) -> str | None:
    """What needs no solver to see."""
    units, label = [UnitLimits(case, index) for index in range(len(case.system.units))], case.axis.label
    held_on = np.arange(case.periods) < [[g.held_on] for g in units]
    held_off = np.arange(case.periods) < [[g.held_off] for g in units]
    for index, period in np.argwhere(held_on & held_off)[:1].tolist():
        return f"{label(period)}: {units[index].unit.name} must run, but its minimum down time holds it off"
    column = case.of_stores
    most_mw = np.vstack([case.p_max_mw * ~held_off, case.renewable_max_mw, column("power_mw")]).sum(axis=0)
    least_mw = np.vstack([case.p_min_mw * held_on, case.renewable_min_mw]).sum(axis=0)
    least_mw -= column("charge_limit_mw").sum(axis=0)
    for period, (load_mw, reserve_mw) in enumerate(zip(case.load_mw, case.reserve_mw, strict=True)):
        if load_mw + reserve_mw > most_mw[period] + TIE_MW:
            reserve = f" and {reserve_mw:g} MW of reserve" if reserve_mw else ""
            return (
                f"{label(period)}: too little capacity: the load is {load_mw:g} MW{reserve}, "
                f"but at most {most_mw[period]:g} MW is available"
            )
        if load_mw < least_mw[period] - TIE_MW:
            return (
                f"{label(period)}: the minimum output of what must run is {least_mw[period]:g} MW, "
                f"but the load is only {load_mw:g} MW"
            )
    return None


def timeout_cause(case: Case, state: SearchState) -> str:
    ending = "before the run was stopped" if state.budget.stop.is_set() else "in the time allowed"
    reason = f"no schedule that meets the limits was found {ending}"
    if state.nearest is not None and state.nearest[0] > 1:
        _, name, risk, period = state.nearest
        reason += f"; the best trial still had a {name} of {risk:.4g} in {case.axis.label(period)}"
    return reason


def searched_cause(case: Case, method: Method, budget: Budget) -> str:
    """For a case that is proven infeasible: finds the first period that fails, then the constraint that does it."""
    budget = replace(budget, gap=1.0, deadline=min(budget.deadline, time.monotonic() + _MOST_SECONDS))
    period = None
    try:
        period = _first_failing_period(case, method, budget)
        return f"{case.axis.label(period)}: {_cause(_up_to(case, period), method, budget)}"
    except OutOfTime:
        where = "" if period is None else f"{case.axis.label(period)}: "
        return f"{where}no schedule meets all the constraints; time ran out before the cause was found"


def _has_schedule(case: Case, method: Method, budget: Budget) -> bool:
    state = Search(case, method, budget).run()
    if state.best is None and state.bound < np.inf:
        raise OutOfTime
    return state.best is not None


def _up_to(case: Case, period: int) -> Case:
    """The periods through this one. The stores' end state binds only the whole horizon."""
    if period == case.periods - 1:
        return case
    stores = tuple(store.model_copy(update={"final_mwh": 0.0}) for store in case.system.storage)
    return case.stretch(0, period + 1).with_system(storage=stores)


def _first_failing_period(case: Case, method: Method, budget: Budget) -> int:
    earlier = range(case.periods - 1)
    return bisect_left(earlier, True, key=lambda t: not _has_schedule(_up_to(case, t), method, budget))


def _cause(case: Case, method: Method, budget: Budget) -> str:
    """The case fails in its last period."""
    load = f"the load of {case.load_mw[-1]:g} MW"
    plain = replace(case, limits=Limits())
    if (method != "optimal" or plain.limits != case.limits) and _has_schedule(plain, "optimal", budget):
        if method != "optimal":
            return f"at {load}, no schedule has the margin that {method} asks for"
        # HiGHS fixes its thread count for each Python thread, and the caller's may have another already.
        with ThreadPoolExecutor(1) as fresh_thread:
            return fresh_thread.submit(_risk_cause, case, budget).result()
    if case.network and _has_schedule(replace(plain, network=False, line_outages=False), "optimal", budget):
        return f"{load} cannot be served within the line ratings"
    if any(case.system.reserve_mw) and _has_schedule(plain.with_system(reserve_mw=()), "optimal", budget):
        return f"too little capacity is within reach to hold {case.system.reserve_mw[-1]:g} MW of reserve"
    alone = replace(plain, held_on=frozenset(), units_before=()).stretch(case.periods - 1, case.periods)
    free = tuple(unit.updated(initial_h=None, initial_mw=None) for unit in alone.system.units)
    stores = tuple(s.updated(initial_mwh=s.energy_mwh, final_mwh=0.0) for s in alone.system.storage)
    if not _has_schedule(alone.with_system(units=free, storage=stores), "optimal", budget):
        return f"no set of units can give {load} between their minimum output and their capacity"
    charge = ", or the stores' charge and end state," if stores else ""
    return (
        f"{load} could be served alone, but after what comes before it, ramps and minimum up and down times{charge} "
        "leave too little capacity or too much minimum output"
    )


def _risk_cause(case: Case, budget: Budget) -> str:
    """Tries the schedules with the most margin in the last period, outright and beyond the largest source."""
    program, columns, criteria = formulate(case, "optimal", gap=1.0)
    limited = [criterion for criterion in criteria if criterion.name and criterion.limit < np.inf]
    lowest = np.full(len(limited), np.inf)
    for supply in columns.supplies.values():
        for weight in (0.0, 0.9, 1.9):
            trial = program.fork()
            [largest] = trial.add_columns(1, np.inf)
            for source in range(len(supply.top_mw)):
                trial.add_row({**supply.terms(source, case.periods - 1), largest: -1.0}, upper=0)
            trial.cost = np.zeros(trial.column_count)
            trial.cost[[supply.margin[-1], largest]] = -1, weight
            values = solve_milp(trial, MilpRequest(budget.seconds_left / 3, 1e-4)).values
            if values is not None:
                lowest = np.minimum(lowest, [c.risk(columns.schedule(values))[-1] for c in limited])
    if np.isinf(lowest).all():
        return "the risk limits cannot be met"
    failing = [(c, risk) for c, risk in zip(limited, lowest, strict=True) if risk > c.limit]
    found = "; ".join(
        f"the lowest {c.name} found is {risk:.4g}, against a limit of {round(c.limit, 15):.4g}"
        for c, risk in failing or zip(limited, lowest, strict=True)
    )
    together = "" if failing else f" with {CLEARANCE_MW} MW to spare, together with the other constraints"
    return f"the risk limit cannot be met at {case.load_mw[-1]:g} MW{together}: {found}"
