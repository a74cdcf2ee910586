"""Safe schedules, fast: steer the LP to safety, fix what it settles, and search the rest. It proves nothing."""

import time

import numpy as np

from riskuc.commitment.search.board import Incumbent
from riskuc.commitment.search.neighbourhoods import Neighbourhoods, around, unsettled
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.solver.highs import MilpRequest, Relaxation, solve_milp
from riskuc.commitment.solver.program import Program, Solution
from riskuc.system.base import Bools, Floats

_STEERING_ROUNDS = 4
_TRIES = 5
_POLISHING_ROUNDS = 4
import os, json

_OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    **json.loads(os.environ.get("IO", "{}")),
}


class Improver:
    def __init__(self, problem: Problem, program: Program, guide: Floats) -> None:
        """`program` is a fork of the master with valid rows only, and `guide` is its LP solution."""
        self._problem, self._board, self._layout = problem, problem.board, problem.layout
        self._program, self._guide = program, guide
        self._periods = np.arange(self._layout.case.periods)
        self._neighbourhoods = Neighbourhoods(self._layout.case)
        self._seconds = 3 + program.column_count / 20_000

    def follow(self, program: Program, guide: Floats, steered, relaxation) -> None:
        self._program, self._guide = program, guide
        if relaxation is not None:
            self.dive(steered, relaxation)

    def _linearise(self, program: Program, values: Floats, periods: np.ndarray) -> int:
        calm = np.zeros_like(self._periods)
        return sum(criterion.steer(program, values, periods, calm) for criterion in self._problem.criteria)

    def dive(self, steered: Program, relaxation: Relaxation) -> None:
        """From the LP to a first schedule; the free set widens until there is one."""
        board, guide = self._board, self._guide
        for _round in range(_STEERING_ROUNDS):
            before = steered.fork()
            if not self._linearise(steered, guide, self._periods):
                break
            point = self._problem.settle(steered, relaxation, board.gap / 10)
            if point.values is None:
                steered = before
                break
            guide = point.values
        self._guide = guide
        on = guide[self._layout.on]
        for hours in (0, 1, 3, len(self._periods)):
            free = around(unsettled(on, switches=hours > 0), hours)
            # Later tries may switch on whatever the LP left off.
            if self._search(
                steered, free | ((on < 0.5) & (hours > 1)), on, np.inf, 3 * self._seconds, "dive"
            )[0]:
                return
        self._search(steered, np.ones_like(free), on, np.inf, 3 * self._seconds, "dive")

    def improve(self) -> bool:
        """Searches one neighbourhood of the best schedule."""
        best = self._board.best
        assert best is not None
        free, periods = self._neighbourhoods.next(best.schedule.on, self._guide[self._layout.on])
        program = self._program.fork()
        outside = np.setdiff1d(self._periods, periods)
        settled = self._layout.above[:, outside].ravel()
        program.fix(settled, best.values[settled])
        self._linearise(program, best.values, periods)
        started = time.monotonic()
        cutoff = best.cost - self._board.gap * abs(best.cost) / 100
        _, better = self._search(program, free, best.schedule.on * 1.0, cutoff, self._seconds, "local search")
        self._neighbourhoods.learn((time.monotonic() - started) / self._seconds, better)
        return better

    def _search(
        self, program: Program, free: Bools, on: Floats, cutoff: float, seconds: float, stage: str
    ) -> tuple[bool, bool]:
        """Whether it found a safe schedule, and whether that is the best so far."""
        board, problem = self._board, self._problem
        program = program.fork()
        program.fix(self._layout.on[~free], np.rint(on[~free]))
        pressure = np.zeros_like(self._periods)
        for _try in range(_TRIES):
            board.check_time()
            gap = board.gap / 5 if cutoff == np.inf else board.gap / 20
            request = MilpRequest(
                min(seconds, board.budget.seconds_left), gap, cutoff, None, _OPTIONS, lambda _: board.over
            )
            t0 = time.monotonic()
            point = solve_milp(program, request)
            if os.environ.get("DBG"):
                print(
                    stage,
                    self._neighbourhoods.kind,
                    free.sum(),
                    point.status,
                    round(point.objective),
                    round(time.monotonic() - t0, 1),
                    flush=True,
                )
            if point.values is None or point.objective >= cutoff:
                break
            found, better = self.repair(point.values, stage)
            if os.environ.get("DBG"):
                print("   repair", found and round(found.cost), round(time.monotonic() - t0, 1), flush=True)
            if better or (found and found.cost - point.objective < board.gap * abs(found.cost) / 10):
                return True, better
            # The commitment is short of margin, or pays dearly for it. Teach the sub-problem so.
            problem.cut(program, point, board.gap / 10)
            schedule = self._layout.schedule(point.values)
            for criterion in problem.criteria:
                criterion.anticipate(program, point.values)
                unsafe = np.flatnonzero(criterion.risk(schedule) > criterion.limit)
                pressure[unsafe] += 3
                criterion.steer(program, point.values, unsafe, pressure)
        return False, False

    def repair(self, values: Floats, stage: str = "repair") -> tuple[Incumbent | None, bool]:
        """The cheapest safe dispatch that it finds for this commitment, and whether that is the best so far."""
        board, best, better = self._board, None, False
        for _round in range(_POLISHING_ROUNDS):
            program = self._program.fork()
            steered = self._linearise(program, values, self._periods)
            found = self._problem.dispatch(program, values)
            if found is None or (best and found.cost >= best.cost):
                break
            better |= board.offer(found, stage)
            gain = np.inf if best is None else best.cost - found.cost
            best, values = found, found.values
            assert board.best is not None
            if (
                not steered
                or gain < board.gap * abs(found.cost) / 50
                or found.cost - board.best.cost > 1e-3 * abs(found.cost)
            ):
                break
        return best, better
