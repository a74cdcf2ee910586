"""The exact loop: solve the master, cut off what the oracle refuses, and solve again."""

import math
from collections.abc import Callable

from riskuc.commitment.formulation.steps import set_point_values
from riskuc.commitment.search.final_dispatch import FinalDispatch
from riskuc.commitment.search.master_solver import MasterSolver
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.state import Incumbent
from riskuc.commitment.solver.highs import LEAN_OPTIONS, MilpRequest
from riskuc.commitment.solver.program import Program, Solution
from riskuc.system.base import Floats, Ints

# Of the points that one solve finds, this many of the last are cut off.
_POINTS_TO_CUT = 4
# Up to this multiple of the limit, moving the dispatch alone may make a point safe.
_NEARLY_SAFE = 1.5
# On a small master, plain branching is about three times quicker than all of HiGHS's arts.
_LEAN_ROWS = 6000
_STRICT_OPTIONS = {"mip_feasibility_tolerance": 1e-9}


class Prover:
    def __init__(self, problem: Problem, master: Program, repair: Callable[[Floats], None]) -> None:
        """`repair` takes a point that is not safe, to make a safe schedule of it."""
        self._problem, self._master, self._state, self._repair = problem, master, problem.state, repair
        self._strict = False
        self._touched: Incumbent | None = None
        self._on_levels = False
        self._solver = MasterSolver(self._state)

    def close(self) -> None:
        self._solver.close()

    def step(self) -> bool:
        """One solve and its cuts. False if a further step could bring nothing."""
        state, master = self._state, self._master
        points: list[Floats] = []
        # Where rounding has cost half the gap, the bound must know of the levels.
        if (
            state.best
            and min(state.rounded.values(), default=math.inf) < (state.cutoff + state.best.cost) / 2
        ):
            self._complete(state.best.values)
        state.keep(master)
        solution = self._solve(points)
        state.prove(solution.bound)
        if solution.values is None:
            state.record("branching")
            return False
        schedule = self._problem.columns.schedule(solution.values)
        ratio = self._problem.worst_ratio(schedule)
        cutoff, rows = state.cutoff, master.row_count
        as_solved = master.fork()
        if ratio is None or ratio < _NEARLY_SAFE:
            state.offer(self._problem.dispatch(as_solved, solution.values, feasible=True), "branching")
        if ratio is not None and ratio > 1:
            self._repair(solution.values)
        if not state.closed:
            for values in [solution.values, *points[-_POINTS_TO_CUT:-1]]:
                self._cut_off(values)
            if state.best is not None and state.best is not self._touched and master.row_count > rows:
                self._touched = state.best
                for criterion in self._problem.criteria:
                    criterion.touch(master, self._touched.values)
        stuck = master.row_count == rows and ratio is not None and not state.closed
        if stuck and self._problem.is_safe(schedule):
            # The point is safe by outages that no row covers yet, and the dispatch has drifted from it.
            fixed = master.fork()
            self._problem.fix_binaries(fixed, solution.values)
            state.offer(FinalDispatch(self._problem, fixed, solution.values).cheapest(), "branching")
        elif master.row_count == rows and not state.closed:
            # No cut bears out the estimate that refused it.
            state.offer(self._problem.as_it_is(master.fork(), solution.values), "branching")
        if self._levels_matter(solution, stuck=master.row_count == rows, safe=ratio is None or ratio <= 1):
            self._complete(solution.values)
        state.cuts += master.row_count - rows
        state.record("branching", ratio)
        if master.row_count > rows or state.cutoff < cutoff:
            return True
        # The point is neither usable nor cut off: it leans on the solver's tolerances, or on its gap.
        was_strict, self._strict = self._strict, True
        return not was_strict

    def _levels_matter(self, solution: Solution, stuck: bool, safe: bool) -> bool:
        """Whether no bound from free set-points is likely to close the gap."""
        state = self._state
        return not state.closed and ((stuck and self._strict) or (safe and solution.objective < state.cutoff))

    def _complete(self, values: Floats) -> None:
        self._on_levels |= bool(sum(c.complete(self._master, values) for c in self._problem.criteria))

    def _start(self) -> tuple[Ints, Floats] | None:
        best = self._state.best
        if best is None or not self._on_levels:
            return self._problem.start_from(best)
        return set_point_values(self._problem.columns, best.schedule)

    def _solve(self, points: list[Floats]) -> Solution:
        state, problem, lean = self._state, self._problem, self._master.row_count < _LEAN_ROWS
        # While much is open, the cuts change the master anyway: do not polish it.
        final_gap = 0.0 if self._strict else state.gap * 0.8
        rough_gap = 0.0 if self._strict else max(final_gap, min(state.open_gap / 8, 0.002))
        # A safe point brings no cut, so a small master goes on from one, to save solving it twice.
        gap, enough = final_gap if lean else rough_gap, math.inf

        def on_bound(bound: float) -> bool:
            state.prove(bound)
            return state.over or bound >= enough

        def on_point(values: Floats, objective: float) -> None:
            nonlocal enough
            points.append(values)
            if gap < rough_gap:
                ratio = problem.worst_ratio(problem.columns.schedule(values))
                safe = ratio is not None and ratio <= 1
                enough = math.inf if safe else objective - rough_gap * abs(objective)

        options = (LEAN_OPTIONS if lean else {}) | (_STRICT_OPTIONS if self._strict else {})
        request = MilpRequest(state.budget.seconds_left, gap, self._start(), options, on_bound, on_point)
        return self._solver.solve(self._master, request)

    def _cut_off(self, values: Floats) -> None:
        self._problem.cut_at(self._master, values)
        for criterion in self._problem.criteria:
            criterion.exclude(self._master, values)
