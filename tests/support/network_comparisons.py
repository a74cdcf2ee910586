"""The network CGRR and its optimum against the plain model. Each comparison gives a verdict, or what differs."""

import random
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

from riskuc.commitment.search import strategy
from riskuc.commitment.verify.schedule import violations
from riskuc.risk.network import examination
from riskuc.risk.supply import reach_mw
from riskuc.studies.operating.describe import describe_periods, meets_limits
from tests.support.fleets import searched
from tests.support.full_model import optimum
from tests.support.full_model.model import FullModel
from tests.support.full_model.shedding import network_risks
from tests.support.network_cases import any_schedule, network_case

_GAP = 1e-6
# The states count as few, as too many to examine all unless the risk is next to its limit, and as too many even then.
_FEW, SOME, _MANY = {"_BATCH": 16}, {"FEW_STATES": 0}, {"FEW_STATES": 0, "SOME_STATES": 0}
# (whether the heuristics run, cores, the states)
_PATHS = [(False, 1, _FEW)] * 2 + [(False, 1, _MANY), (True, 1, _FEW), (True, 2, _FEW)]
_PATHS += [(False, 1, SOME), (True, 2, SOME), (True, 1, _MANY), (True, 2, _MANY)]
# Among many states, a risk within this share of its limit may stay undecided.
_UNDECIDED = 0.02
# A covered state leaves 0.002 MW at the bus that counts most, which is up to this much of the whole load.
_MOST_SPARE_MW = 0.1


def exact_risks(case, schedule):
    return network_risks(case, reach_mw(case, schedule), schedule.renewable_mw)


def compare_risk(seed):
    case = network_case(seed).with_clearance(0)
    schedule = any_schedule(case, seed)
    exact = exact_risks(case, schedule)
    for states in (_FEW, _MANY):
        with patch.multiple(examination, **states):
            periods = describe_periods(case, schedule)
        for t, (period, risk) in enumerate(zip(periods, exact, strict=True)):
            lower, upper = period.network_cgrr_lower, period.network_cgrr
            width = 0.05 * case.limits.max_network_cgrr * (states is _MANY)
            if (
                not period.cgrr - 1e-12 <= upper
                or not lower - 1e-12 <= risk <= upper + 1e-12 <= lower + width + 2e-12
            ):
                return f"wrong: period {t + 1} has {risk}, not {lower} to {upper}; its CGRR is {period.cgrr}"
    return "higher" if any(risk > p.cgrr + 1e-9 for p, risk in zip(periods, exact, strict=True)) else "equal"


def compare_optimum(seed, path=None):
    case, (heuristics, cores, states) = network_case(seed), path or random.Random(-seed).choice(_PATHS)
    least, close = optimum(case), states is _MANY and _hangs_on_the_limit(case)
    with ExitStack() as stack:
        stack.enter_context(patch.multiple(examination, **states))
        if heuristics:
            stack.enter_context(patch.object(strategy, "SMALL_UNIT_PERIODS", 0))
        outcome = searched(case, gap=_GAP, seconds=3 if close else 60, cores=cores, prices=True)
        fault = outcome.schedule is not None and _schedule_fault(case, outcome.schedule)
    fault = fault or optimum_fault(case, outcome, least, may_stay_open=close)
    return f"wrong: {fault}" if fault else outcome.status


def _hangs_on_the_limit(case):
    limits = (case.limits.max_network_cgrr * (1 + sign * _UNDECIDED) for sign in (-1, 1))
    tighter, looser = (
        optimum(replace(case, limits=case.limits.model_copy(update={"max_network_cgrr": each})))
        for each in limits
    )
    return looser is not None and (tighter is None or tighter > looser + _slack(looser))


def _slack(cost):
    return 2 * _GAP * max(abs(cost), 500)


def _schedule_fault(case, schedule):
    if broken := violations(case, schedule):
        return broken[0]
    if max(risks := exact_risks(case, schedule)) > case.limits.max_network_cgrr * (1 + 1e-12):
        return f"unsafe at {risks}"
    return "shown as unsafe" * (meets_limits(case, describe_periods(case, schedule)) is False)


def optimum_fault(case, outcome, least, may_stay_open=False):
    if least is None:
        ended = outcome.status == "infeasible" or (may_stay_open and outcome.schedule is None)
        return "" if ended else f"{outcome.status} at {outcome.cost}, not infeasible"
    slack, most = _slack(least), least
    highest = max([outcome.cost or float("inf"), *(step.bound or 0 for step in outcome.history)])
    if outcome.cost is None or highest > least + slack:
        with patch.object(FullModel, "network_spare_mw", _MOST_SPARE_MW):
            most = optimum(case)
    if most is None:
        return "" if outcome.status in ("infeasible", "optimal") else outcome.status
    closed = outcome.status == "optimal" and least - slack <= outcome.cost <= most + slack
    if not closed and not (may_stay_open and outcome.status not in ("optimal", "infeasible")):
        return f"{outcome.status} at {outcome.cost}, not optimal at {least} to {most}"
    return f"a bound above {most}" * any((step.bound or 0) > most + slack for step in outcome.history)
