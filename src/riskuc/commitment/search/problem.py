"""A formulated case with its criteria, and the step from a solver's point to a verified, safe schedule."""

from dataclasses import dataclass

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.layout import Layout
from riskuc.commitment.search.board import Board, Incumbent
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.commitment.verify import schedule_cost, violations
from riskuc.errors import OutOfTime
from riskuc.system.base import Floats
from riskuc.system.schedule import Schedule

_MOST_CUT_ROUNDS = 200
_MOST_PRESSURE = 16
_FINAL_PRECISION = 1e-9


@dataclass(frozen=True)
class Problem:
    layout: Layout
    criteria: list[Criterion]
    board: Board

    def cut(self, program: Program, point: Solution, precision: float) -> int:
        """`precision` is the share of the objective that the costs' tangents may miss."""
        assert point.values is not None
        tolerance = precision * abs(point.objective)
        return sum(criterion.cut(program, point.values, tolerance) for criterion in self.criteria)

    def settle(self, program: Program, relaxation: Relaxation, precision: float) -> Solution:
        """Solves the LP, and again with the cheap valid cuts, until they hold."""
        for _round in range(_MOST_CUT_ROUNDS):
            point = relaxation.solve(self.board.budget.seconds_left)
            if point.values is None or not self.cut(program, point, precision):
                break
            self.board.check_time()
        return point

    def worst_ratio(self, schedule: Schedule) -> float | None:
        """The highest risk as a multiple of its limit, which also goes on the board if it is the least so far."""
        risks = [(c, c.risk(schedule)) for c in self.criteria if c.name and c.limit < np.inf]
        if not risks:
            return None
        worst = max((float(r.max() / c.limit), c.name, float(r.max()), int(r.argmax())) for c, r in risks)
        self.board.nearest = min(worst, self.board.nearest or worst)
        return worst[0]

    def dispatch(self, program: Program, values: Floats) -> Incumbent | None:
        """Rounds and fixes the binaries of `program`, which it changes, and steers the rest until it is safe."""
        binaries = np.flatnonzero(program.integer)
        program.fix(binaries, np.rint(values[binaries]))
        relaxation, board = Relaxation(program), self.board
        rough = self._steered(program, relaxation, board.gap / 20)
        if rough is None or (board.best and rough.cost > board.best.cost + board.gap / 20 * abs(rough.cost)):
            return rough
        # It may be the answer, so make its outputs and prices precise.
        for criterion in self.criteria:
            criterion.polish(program)
        try:
            fine = self._steered(program, relaxation, _FINAL_PRECISION)
        except OutOfTime:
            return rough
        return fine if fine and fine.cost <= rough.cost + board.gap / 10 * abs(rough.cost) else rough

    def _steered(self, program: Program, relaxation: Relaxation, precision: float) -> Incumbent | None:
        pressure = np.zeros(self.layout.case.periods, dtype=np.int64)
        while pressure.max() < _MOST_PRESSURE:
            point = self.settle(program, relaxation, precision)
            if point.values is None:
                return None
            schedule = self.layout.schedule(point.values)
            unsafe = [(c, np.flatnonzero(c.risk(schedule) > c.limit)) for c in self.criteria]
            if not any(len(periods) for _, periods in unsafe):
                return self._verified(schedule, point)
            self.worst_ratio(schedule)
            pressure[np.concatenate([periods for _, periods in unsafe])] += 1
            for criterion, periods in unsafe:
                if len(periods):
                    criterion.steer(program, point.values, periods, pressure)
            self.board.check_time()
        return None

    def _verified(self, schedule: Schedule, point: Solution) -> Incumbent | None:
        assert point.values is not None and point.reduced_cost is not None
        case = self.layout.case
        if violations(case, schedule):
            return None
        cost = schedule_cost(case, schedule).total + sum(
            criterion.cost(schedule) for criterion in self.criteria
        )
        return Incumbent(schedule, cost, point.values, point.reduced_cost[self.layout.demand])
