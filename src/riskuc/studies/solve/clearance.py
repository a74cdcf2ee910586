"""What the suggested clearance would cost, from a short re-dispatch."""

import time
from dataclasses import replace

from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.redispatch import redispatched
from riskuc.commitment.search.state import Budget
from riskuc.studies.operating.result import Edge
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.case import Case

# It may take this share of the run's time so far, and this long in any case, while any time is left.
_TIME_SHARE, _LEAST_SECONDS = 0.1, 1.5
# Beyond this, building the model again is too slow to do unasked.
_MOST_UNIT_PERIODS = 5000


def with_clearance_cost(
    edge: Edge, study: SolveStudy, case: Case, outcome: Outcome, budget: Budget, started: float
) -> Edge:
    wanted = case.unit_periods <= _MOST_UNIT_PERIODS if study.price_risk is None else study.price_risk
    if not wanted or study.method != "optimal" or edge.suggested_clearance_mw is None:
        return edge
    assert outcome.schedule is not None
    assert outcome.cost is not None
    now = time.monotonic()
    seconds = min(max(_TIME_SHARE * (now - started), _LEAST_SECONDS), budget.seconds_left)
    short = replace(budget, deadline=now + seconds, solver="highs")
    found = redispatched(case.with_clearance(edge.suggested_clearance_mw), outcome.schedule, short)
    if found is None:
        return edge
    added = bool((found.schedule.on != outcome.schedule.on).any())
    return edge.model_copy(
        update={"clearance_cost": max(found.cost - outcome.cost, 0.0), "clearance_adds_units": added}
    )
