"""What the suggested clearance would cost: from a short re-dispatch, or else from the prices."""

import time
from dataclasses import replace

from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.redispatch import redispatched
from riskuc.commitment.search.state import Budget
from riskuc.studies.operating.result import Edge
from riskuc.system.case import Case

# It may take this share of the run's time so far, and this long in any case, while any time is left.
_TIME_SHARE, _LEAST_SECONDS = 0.1, 1.5
# Below this many dollars a MW, margin is not what the dispatch pays for: the edge is that of the commitment.
_NO_COST = 1e-6


def with_clearance_cost(
    edge: Edge, case: Case, outcome: Outcome, budget: Budget, started: float, may_solve: bool
) -> Edge:
    # A plan that is joined from windows has no cost that a re-dispatch of the whole could be set against.
    if (clearance_mw := edge.suggested_clearance_mw) is None or outcome.cost is None:
        return edge
    assert outcome.schedule is not None
    now = time.monotonic()
    seconds = min(max(_TIME_SHARE * (now - started), _LEAST_SECONDS), budget.seconds_left)
    short = replace(budget, deadline=now + seconds, solver="highs")
    if may_solve and (found := redispatched(case.with_clearance(clearance_mw), outcome.schedule, short)):
        by = "further units" if (found.schedule.on != outcome.schedule.on).any() else "redispatch"
        return edge.model_copy(
            update={"clearance_cost": max(found.cost - outcome.cost, 0.0), "clearance_cost_by": by}
        )
    # The rows of a network limit do not go through the margin.
    if (per_mw := outcome.margin_cost_per_mw or 0.0) < _NO_COST or case.limits.max_network_cgrr:
        return edge
    cost = per_mw * (clearance_mw - case.conditions.clearance_mw)
    return edge.model_copy(update={"clearance_cost": cost, "clearance_cost_by": "marginal cost"})
