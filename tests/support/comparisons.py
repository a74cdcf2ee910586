"""A working day against the plain model, by every path of the search."""

import random
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pyomo.environ as pyo

from riskuc.commitment.awards import with_awards
from riskuc.commitment.search import strategy
from riskuc.commitment.search.root import Root
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.studies.operating.describe import describe_periods, meets_limits
from riskuc.studies.operating.stated_schedule import scheduled
from riskuc.system.schedule import StatedPeriod
from tests.support.fleets import searched, solved
from tests.support.full_model import optimum
from tests.support.full_model.audit import risks_of
from tests.support.full_model.model import OPTIONS
from tests.support.modes import random_modes
from tests.support.working_days import working_day

_GAP, _STEP_MW = 1e-6, 0.05
# The plain model's hundred tangents give a quadratic's slope only so well, in $/MWh.
PRICE_ROUNDING = 0.03
_HEURISTICS = {"SMALL_UNIT_PERIODS": 0}
_AS_IF_LARGE = _HEURISTICS | {"_LARGE_UNIT_PERIODS": 0, "_MANY_UNITS": 0}
# (thresholds of the strategy, cores)
_PATHS = (({}, 1), ({}, 1), (_HEURISTICS, 1), (_HEURISTICS, 2), (_AS_IF_LARGE, 1), (_AS_IF_LARGE, 2))


def compare_day(seed, periods=None, modes=False, resolution_mw=0.0, clearance_mw=0.0):
    """The status on which both agree, or else what differs."""
    (case, method), draw, extra = working_day(seed, periods), random.Random(-seed), None
    case = replace(case, resolution_mw=resolution_mw).with_clearance(clearance_mw)
    if modes:
        names = [each.name for each in (*case.system.units, *case.system.storage, *case.system.renewables)]
        case = case.with_system(common_modes=random_modes(seed, names, most=2, rates=(2, 10, 40, 200)))
    thresholds, cores = draw.choice(_PATHS)
    if draw.random() < 0.25:
        customize, extra = _own_rule(draw, case)
        case = replace(case, customize=customize)
    rule = None if method == "optimal" else method
    with ExitStack() as stack:
        stack.enter_context(patch.object(Root, "is_solved_within", return_value=False))
        for name, value in thresholds.items():
            stack.enter_context(patch.object(strategy, name, value))
        outcome = solved(case, method, gap=_GAP, seconds=20, cores=cores, prices=True)
    if fault := _optimum_fault(case, outcome, optimum(case, rule, extra=extra)):
        # Once in some thousand cases, the presolve of HiGHS cuts off the plain model's optimum (seed 21008).
        with patch.dict(OPTIONS, presolve="off"):
            fault = _optimum_fault(case, outcome, optimum(case, rule, extra=extra))
    if not fault and outcome.schedule is not None:
        fault = _schedule_fault(case, outcome.schedule, method)
    return f"wrong: {fault}" if fault else outcome.status


def _optimum_fault(case, outcome, expected):
    # Where the area-risk sum may fall, the plain model errs on the safe side, and the search proves nothing.
    if outcome.ran_its_course and (expected is None or case.limits.voll_per_mwh or case.limits.max_eens_mwh):
        return ""
    if outcome.status == "infeasible" and not outcome.reason:
        return "infeasible, with no reason"
    if expected is None:
        return "" if outcome.status == "infeasible" else f"{outcome.status} at {outcome.cost}, not infeasible"
    # The plain model's hundred tangents fall short by up to 0.01 $/h a unit.
    slack = 2 * _GAP * max(abs(expected), 500) + 0.01 * (case.of_units("cost_quadratic") > 0).sum()
    if outcome.ran_its_course:
        return "" if outcome.cost <= expected + slack else f"ends at {outcome.cost}, above {expected}"
    if outcome.status != "optimal" or abs(outcome.cost - expected) > slack:
        return f"{outcome.status} at {outcome.cost}, not optimal at {expected}"
    above = any(step.bound is not None and step.bound > expected + slack for step in outcome.history)
    return f"a bound above {expected}" * above


def _schedule_fault(case, schedule, method):
    periods = describe_periods(case, schedule)
    if broken := violations(case, schedule):
        return broken[0]
    if method == "optimal" and meets_limits(case, periods) is False:
        return "unsafe"
    stated = [p.model_dump(include=set(StatedPeriod.model_fields), exclude_none=True) for p in periods]
    _, read = scheduled(case.system, [StatedPeriod(**period) for period in stated])
    read = with_awards(case, read)
    if broken := violations(case, read):
        return f"assess finds {broken[0]}"
    if schedule_cost(case, read).total > schedule_cost(case, schedule).total + 1e-3:
        return f"assess finds a cost of {schedule_cost(case, read).total}"
    again = [period.model_dump() for period in describe_periods(case, read, explain=False)]
    return risk_fault(periods, again, "assess") or risk_fault(
        periods, risks_of(case.with_clearance(0.0), read), "the list"
    )


def risk_fault(periods, others, source):
    for t, (period, other) in enumerate(zip(periods, others, strict=True)):
        for key, rounding in (("cgrr", 1e-12), ("ucr", 1e-12), ("eens_mwh", 1e-6)):
            if abs(getattr(period, key) - other[key]) > 1e-9 * other[key] + rounding:
                return f"{key} in period {t + 1} is {getattr(period, key)}, but {source} gives {other[key]}"
    return ""


def _own_rule(draw, case):
    """One row on random terms, which a binary of the user's lifts at a price: for each of the two models."""
    names = [unit.name for unit in case.system.units]
    terms = [
        (draw.choice(("on", "start", "mw", "mw")), draw.choice(names), draw.randrange(case.periods), sign)
        for sign in draw.choices((1, 1, -1), k=draw.randint(1, 3))
    ]
    most, price, relief = draw.choice((-10, 0, 20, 40)), draw.choice((50, 900)), draw.choice((0, 30, 200))

    def total(variable):
        return sum(
            sign * (1 if kind == "mw" else 30) * variable(kind, name, t) for kind, name, t, sign in terms
        )

    def customize(model):
        families = {"on": model.on, "start": model.start, "mw": model.output_mw}
        model.lifted = pyo.Var(within=pyo.Binary)
        left = total(lambda kind, name, t: families[kind][name, t + 1])
        model.own_rule = pyo.Constraint(expr=left <= most + relief * model.lifted)
        if relief:
            model.cost.expr += price * model.lifted

    def extra(model):
        lifted = model.h.addBinary()
        model.h.addConstr(
            total(lambda kind, name, t: model.unit_named[name][kind][t]) <= most + relief * lifted
        )
        model.cost.append(price * lifted)

    return customize, extra


def prices_and_slopes(seed):
    """(what is priced, its price, the change in cost) wherever the cost is straight for the next two steps.

    The commitment is fixed. Curves that are not convex and stores that waste energy have further binaries.
    """
    case, method = working_day(seed)
    outcome, system = searched(case, method, gap=1e-7, prices=True), case.system
    if outcome.status != "optimal":
        return
    rule = None if method == "optimal" else method
    base = optimum(case, rule, outcome.schedule.on)
    weights = np.array([bus.peak_load_mw for bus in system.buses] or [1.0])
    prices = [weights @ outcome.price_per_mwh / weights.sum(), *outcome.reserve_price_per_mwh]

    def raised(number, more_mw):
        if not number:
            return case.with_system(load_mw=tuple((case.load_mw + more_mw).tolist()))
        products = list(system.reserves)
        required_mw = case.of("reserves", "requirement_mw")[number - 1] + more_mw
        products[number - 1] = products[number - 1].updated(requirement_mw=tuple(required_mw.tolist()))
        return case.with_system(reserves=tuple(products))

    for (number, t), price in np.ndenumerate(prices):
        more_mw = _STEP_MW * (np.arange(case.periods) == t)
        costs = [base, *(optimum(raised(number, n * more_mw), rule, outcome.schedule.on) for n in (1, 2))]
        if None not in costs and np.ptp(slopes := np.diff(costs) / _STEP_MW / case.axis.step_h) < 0.01:
            yield f"{f'product {number - 1}' if number else 'energy'} in period {t + 1}", price, slopes[0]
