"""A small MILP with most commitments fixed, and the repair of its answer into a safe schedule."""

from dataclasses import dataclass

import numpy as np

from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.state import Incumbent
from riskuc.commitment.solver.highs import MilpRequest, Options, solve_milp
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Bools, Floats

_TRIES = 5
_POLISHING_ROUNDS = 4
# Polishing gains less than this share of the cost.
_WITHIN_POLISH = 1e-3
_OPTIONS: Options = {"mip_detect_symmetry": False}


@dataclass(frozen=True)
class SubProblems:
    problem: Problem
    # Valid rows only. It is never changed, only forked.
    program: Program

    def with_free(self, free: Bools, on: Floats) -> Program:
        program = self.program.fork()
        program.fix(self.problem.columns.on[~free], np.rint(on[~free]))
        return program

    def search(self, program: Program, to_beat: Incumbent | None, seconds: float, stage: str) -> bool:
        """Whether it found the best schedule so far."""
        problem, state = self.problem, self.problem.state
        failures = np.zeros(problem.columns.case.periods, dtype=np.int64)
        gap = state.gap / 20 if to_beat else max(state.gap / 8, 5e-4)
        start = problem.start_from(to_beat)

        def hopeless(bound: float) -> bool:
            best = state.best
            return state.over or (best is not None and bound >= best.cost - state.gap * abs(best.cost) / 50)

        for _try in range(_TRIES):
            state.check_time()
            request = MilpRequest(min(seconds, state.budget.seconds_left), gap, start, _OPTIONS, hopeless)
            point = solve_milp(program, request)
            if point.values is None or hopeless(point.objective):
                break
            before, found = state.best, self.repair(point.values, stage)
            if found is not None and (before is None or found < before.cost):
                return True
            # The commitment is short of margin, or pays dearly for it. Teach the sub-problem so.
            rows = program.row_count
            problem.cut_at(program, point.values)
            problem.tighten_unsafe(program, point.values, failures, step=3)
            if program.row_count == rows:
                break
        return False

    def repair(self, values: Floats, stage: str) -> float | None:
        """Offers the cheapest safe dispatch that it finds for this commitment, and returns its cost."""
        problem, state, cost = self.problem, self.problem.state, np.inf
        for _round in range(_POLISHING_ROUNDS):
            program = self.program.fork()
            problem.cut_at(program, values)
            linearised = problem.linearise(program, values)
            found = problem.dispatch(program, values)
            if found is None or found.cost >= cost:
                break
            state.offer(found, stage)
            gain, cost, values = cost - found.cost, found.cost, found.values
            assert state.best is not None
            hopeless = cost - state.best.cost > _WITHIN_POLISH * abs(cost)
            if hopeless or not linearised or gain < state.gap * abs(cost) / 50:
                break
        return cost if cost < np.inf else None
