"""Where a clearance cannot be had, the limits at the load itself come first."""

from collections.abc import Callable
from dataclasses import replace

from riskuc.commitment.least_bad.plan import least_bad
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.risk.headroom import further_loads
from riskuc.risk.limits import ceiling
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule


def least_bad_with_clearance(
    case: Case, method: Method, budget: Budget, on_tick: Callable[[SearchState], None]
) -> Outcome:
    """A period that misses its clearance anyway would otherwise give up the margin that its load needs."""
    if not case.conditions.clearance_mw or method != "optimal":
        return least_bad(case, method, budget, on_tick)
    first = least_bad(case, method, budget.share(0.5), on_tick)
    if first.schedule is None or budget.stop.is_set() or not (excess := _excess(case, first.schedule)):
        return first
    second = least_bad(case.with_clearance(0.0), method, budget, on_tick)
    if second.schedule is None or _excess(case, second.schedule) >= excess * (1 - 1e-6):
        return first
    return replace(second, least_bad=True)


def _excess(case: Case, schedule: Schedule) -> float:
    """At the load itself, in multiples of the limits. The network plays no part."""
    total = 0.0
    for period in further_loads(case, schedule):
        for name, limit in case.limits.by_flag.items():
            if name != "max_network_cgrr":
                value = period.index(name, 0.0)
                total += max((1 - value if name == "min_healthy" else value) / ceiling(name, limit) - 1, 0.0)
    return total
