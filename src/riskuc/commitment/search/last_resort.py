"""What a search does where the exact loop can neither use its point nor cut it off, and time is left.

That takes a risk whose bracket straddles its limit, or an LP that the solver cannot settle.
"""

import numpy as np

from riskuc.commitment.search.neighbourhoods import Neighbourhoods
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.commitment.solver.program import Program

_PAUSE_SECONDS = 0.05


def persevere(problem: Problem, master: Program) -> None:
    """Pushes the master's points towards safety ever harder, then searches around the best, until the end."""
    state, case = problem.state, problem.columns.case
    sub_problems, neighbourhoods = SubProblems(problem, master.fork()), Neighbourhoods(case, seed=2)
    pushed, failures = master.fork(), np.zeros(case.periods, dtype=np.int64)
    while not state.over:
        valid = not failures.any()
        request = MilpRequest(state.budget.seconds_left, state.gap / 2, on_bound=lambda _: state.over)
        point = solve_milp(pushed, request)
        if valid:
            state.prove(point.bound)
        if point.values is None:
            break
        sub_problems.repair(point.values, "repair")
        rows = pushed.row_count
        problem.cut_at(pushed, point.values)
        problem.tighten_unsafe(pushed, point.values, failures)
        if pushed.row_count == rows:
            break
    random = np.random.default_rng(0)
    while not state.over:
        best = state.best
        on = random.random(problem.columns.on.shape) < 0.8 if best is None else best.schedule.on
        free, _ = neighbourhoods.next(on, on.astype(float))
        program = sub_problems.with_free(free, on.astype(float))
        if not sub_problems.search(program, best, state.budget.seconds_left / 4, "local search"):
            state.ended.wait(_PAUSE_SECONDS)
