"""The least cost within what the earlier stages reached, by the ordinary search."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from riskuc.commitment.least_bad.model import Model
from riskuc.commitment.search.final_dispatch import FinalDispatch
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.run import Search, WarmStart
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Solution
from riskuc.errors import OutOfTime, SolverError
from riskuc.system.base import Floats
from riskuc.system.criteria import Method

# Where a risk is at its least, a bound comes slowly. The search ends after this long with no gain of half a gap,
# or after as long as it took to get there.
_FIRST_PATIENCE_SECONDS, _PATIENCE_SECONDS = 30.0, 10.0
_FIRST_DISPATCH_SECONDS = 2.0


def first_schedule(model: Model, values: Floats, limits: Mapping[str, Floats], budget: Budget) -> WarmStart:
    """The problem under these limits by period, with the commitment of this point as its best schedule."""
    master = model.program.fork()
    risks = [kind(master, model.columns, budget.gap) for kind in model.risks]
    for criterion in risks:
        if criterion.name in limits:
            criterion.ease(master, limits[criterion.name])
    seconds = max(budget.seconds_left / 2, _FIRST_DISPATCH_SECONDS)
    state = SearchState(Budget(budget.gap, time.monotonic() + seconds, stop=budget.stop))
    problem, fixed = Problem(model.columns, [*model.held, *risks], state), master.fork()
    values = np.pad(values, (0, master.column_count - len(values)))
    problem.fix_binaries(fixed, values)
    as_it_is = Solution("solved", values, reduced_cost=np.zeros(len(values)))
    state.offer(problem.verified(as_it_is, fixed, Relaxation(fixed).basis), "least bad")
    with suppress(OutOfTime):
        state.offer(FinalDispatch(problem, fixed, values).cheapest(), "least bad")
    return WarmStart(problem, master)


def cheapest(
    first: WarmStart, method: Method, budget: Budget, on_tick: Callable[[SearchState], None]
) -> SearchState:
    """Its `best` is never None."""
    assert first.problem is not None
    known, began = first.problem.state.best, time.monotonic()
    gained, cost = began, np.inf

    def watch(state: SearchState) -> None:
        nonlocal gained, cost
        now, best = time.monotonic(), state.best
        if best is not None and best.cost < cost - state.gap / 2 * abs(best.cost):
            gained, cost = now, best.cost
        elif now - gained > max(
            _FIRST_PATIENCE_SECONDS if best is known else _PATIENCE_SECONDS, gained - began
        ):
            state.ended.set()
        on_tick(state)

    search = Search(first.problem.columns.case, method, budget, first)
    search.state.offer(known, "least bad")
    state = search.run(watch)
    if state.best is None:
        raise SolverError("the least bad schedule failed verification")
    return state
