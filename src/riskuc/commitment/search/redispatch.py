"""A quick safe schedule for a slightly harder case, from the schedule of an easier one. It proves nothing."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from riskuc.commitment.criteria.discovery import formulate
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.state import Budget, Incumbent, SearchState
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.errors import OutOfTime
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule


def redispatched(case: Case, schedule: Schedule, budget: Budget) -> Incumbent | None:
    """With the same commitment if that will do, and else with further units on."""
    state = SearchState(budget)
    # HiGHS fixes its thread count for each Python thread, and the caller's may have another already.
    with ThreadPoolExecutor(1) as fresh_thread:
        try:
            with suppress(OutOfTime, KeyboardInterrupt):
                fresh_thread.submit(_search, case, schedule, state).result()
        finally:
            state.ended.set()
    return state.best


def _search(case: Case, schedule: Schedule, state: SearchState) -> None:
    state.check_time()
    program, columns, criteria = formulate(case, "optimal", state.gap, state.check_time)
    problem = Problem(columns, criteria, state)
    sub_problems, on = SubProblems(problem, program), schedule.on.astype(float)
    as_it_is = sub_problems.with_free(np.zeros_like(schedule.on), on)
    as_it_is.fix(columns.above.ravel(), ((schedule.output_mw - case.p_min_mw) * on).ravel())
    values = solve_milp(as_it_is, MilpRequest(state.budget.seconds_left, state.gap)).values
    if values is None or sub_problems.repair(values, "repair") is not None:
        return
    widened = sub_problems.with_free(~schedule.on, on)
    problem.cut_at(widened, values)
    problem.linearise(widened, values)
    sub_problems.search(widened, None, state.budget.seconds_left / 2, "repair")
