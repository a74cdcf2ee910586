"""Who solves the master: HiGHS, or the outside solver that was asked for, until that fails."""

from dataclasses import replace

from riskuc.commitment.search.state import SearchState
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.commitment.solver.other import LEAST_SECONDS, OutsideSolver
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import SolverError

# The outside solver's share of the time left. The rest is for making its point safe, or for finding one at all.
_SHARE, _SHARE_WITH_NO_SCHEDULE = 0.95, 0.6
# A bound may pass a safe schedule's cost by this share: the solvers' tolerances, and the rows' clearance.
_BOUND_NOISE = 1e-4


class MasterSolver:
    def __init__(self, state: SearchState) -> None:
        self._state, name = state, state.budget.solver
        self._outside = None if name == "highs" else OutsideSolver(name)

    def close(self) -> None:
        outside, self._outside = self._outside, None
        if outside is not None:
            outside.close()

    def solve(self, master: Program, request: MilpRequest) -> Solution:
        if self._outside is None:
            return solve_milp(master, request)
        state, claim = self._state, Solution("stopped")
        seconds = request.seconds * (_SHARE if state.best else _SHARE_WITH_NO_SCHEDULE)
        try:
            if seconds >= LEAST_SECONDS:
                claim = self._outside.solve(master, request.gap, seconds, lambda: state.over)
        except SolverError as error:
            self._report(str(error))
        best = state.best
        too_high = best is not None and claim.bound > best.cost + _BOUND_NOISE * max(abs(best.cost), 1)
        if claim.values is not None and not too_high:
            return claim
        self.close()
        if state.over:
            return Solution("stopped")
        # HiGHS goes on, so that "infeasible" never rests on an outside solver's word.
        found = solve_milp(master, replace(request, seconds=state.budget.seconds_left))
        if found.values is not None and claim.bound > found.objective:
            self._report(
                "it called a feasible model infeasible" if claim.values is None else "its bound is wrong"
            )
        return found

    def _report(self, cause: str) -> None:
        budget = self._state.budget
        notice = f"The solver {budget.solver} failed ({cause}); HiGHS went on with the search in its place."
        if notice not in budget.notices:
            budget.notices.append(notice)
