"""The network CGRR and its optimum against the plain model. Each comparison gives a verdict, or what differs."""

import random
from contextlib import ExitStack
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
# (whether the heuristics run, cores, whether the states count as too many to examine all)
_PATHS = [(False, 1, False)] * 3 + [(True, 1, False), (True, 2, False), (False, 1, True), (True, 2, True)]
# A covered state leaves 0.002 MW at the bus that counts most, which is up to this much of the whole load.
_MOST_SPARE_MW = 0.1


def exact_risks(case, schedule):
    return network_risks(case, reach_mw(case, schedule), schedule.renewable_mw)


def _as_if_many(many):
    return patch.object(examination, "FEW_STATES", 0 if many else examination.FEW_STATES)


def compare_risk(seed):
    case = network_case(seed).with_clearance(0)
    schedule = any_schedule(case, seed)
    exact = exact_risks(case, schedule)
    for many in (False, True):
        with _as_if_many(many):
            periods = describe_periods(case, schedule)
        for t, (period, risk) in enumerate(zip(periods, exact, strict=True)):
            lower, upper = period.network_cgrr_lower, period.network_cgrr
            width = 0.05 * case.limits.max_network_cgrr * many
            if (
                not period.cgrr - 1e-12 <= upper
                or not lower - 1e-12 <= risk <= upper + 1e-12 <= lower + width + 2e-12
            ):
                return f"wrong: period {t + 1} has {risk}, not {lower} to {upper}; its CGRR is {period.cgrr}"
    return "higher" if any(risk > p.cgrr + 1e-9 for p, risk in zip(periods, exact, strict=True)) else "equal"


def compare_optimum(seed):
    case, (heuristics, cores, many) = network_case(seed), random.Random(-seed).choice(_PATHS)
    with ExitStack() as stack:
        stack.enter_context(_as_if_many(many))
        if heuristics:
            stack.enter_context(patch.object(strategy, "SMALL_UNIT_PERIODS", 0))
        outcome = searched(case, gap=_GAP, seconds=120, cores=cores, prices=True)
        fault = outcome.schedule is not None and _schedule_fault(case, outcome.schedule)
    fault = fault or optimum_fault(case, outcome)
    return f"wrong: {fault}" if fault else outcome.status


def _schedule_fault(case, schedule):
    if broken := violations(case, schedule):
        return broken[0]
    if max(risks := exact_risks(case, schedule)) > case.limits.max_network_cgrr * (1 + 1e-12):
        return f"unsafe at {risks}"
    return "shown as unsafe" * (meets_limits(case, describe_periods(case, schedule)) is False)


def optimum_fault(case, outcome):
    least = optimum(case)
    if least is None:
        return "" if outcome.status == "infeasible" else f"{outcome.status} at {outcome.cost}, not infeasible"
    slack, most = 2 * _GAP * max(abs(least), 500), least
    highest = max([outcome.cost or float("inf"), *(step.bound or 0 for step in outcome.history)])
    if outcome.cost is None or highest > least + slack:
        with patch.object(FullModel, "network_spare_mw", _MOST_SPARE_MW):
            most = optimum(case)
    if most is None:
        return "" if outcome.status in ("infeasible", "optimal") else outcome.status
    if outcome.status != "optimal" or not least - slack <= outcome.cost <= most + slack:
        return f"{outcome.status} at {outcome.cost}, not optimal at {least} to {most}"
    return f"a bound above {most}" * any((step.bound or 0) > most + slack for step in outcome.history)
