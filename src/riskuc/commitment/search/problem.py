"""A formulated case with its criteria, and the step from a solver's point to a verified, safe schedule."""

from dataclasses import dataclass

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.layout import Layout
from riskuc.commitment.search.board import Board, Incumbent
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.errors import OutOfTime
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.schedule import Schedule

_MOST_CUT_ROUNDS = 200
_MOST_PRESSURE = 16
_FINAL_PRECISION = 1e-9


@dataclass(frozen=True)
class Problem:
    layout: Layout
    criteria: list[Criterion]
    board: Board

    def _cut(self, program: Program, values: Floats, precision: float) -> int:
        """`precision` is the share of the objective that the costs' tangents may miss."""
        known = min(len(values), program.column_count)
        tolerance = precision * abs(float(program.cost[:known] @ values[:known]))
        return sum(criterion.cut(program, values, tolerance) for criterion in self.criteria)

    def cut_at(self, program: Program, values: Floats) -> None:
        """The cheap valid rows that the point violates, or nearly does."""
        self._cut(program, values, self.board.gap / 20)
        for criterion in self.criteria:
            criterion.anticipate(program, values)

    def linearise(self, program: Program, values: Floats, periods: Ints | None = None) -> int:
        """Steering rows at this point, safe or not."""
        calm = np.zeros(self.layout.case.periods, dtype=np.int64)
        periods = np.arange(len(calm)) if periods is None else periods
        return sum(criterion.steer(program, values, periods, calm) for criterion in self.criteria)

    def steer_to_safety(self, program: Program, values: Floats, pressure: Ints, step: int = 1) -> bool:
        """Steers each unsafe period, and raises its pressure. False if all are safe."""
        schedule = self.layout.schedule(values)
        unsafe = [(c, np.flatnonzero(c.risk(schedule) > c.limit)) for c in self.criteria]
        unsafe = [(criterion, periods) for criterion, periods in unsafe if len(periods)]
        if unsafe:
            self.worst_ratio(schedule)
            pressure[np.concatenate([periods for _, periods in unsafe])] += step
        for criterion, periods in unsafe:
            criterion.steer(program, values, periods, pressure)
        return bool(unsafe)

    def start_from(self, incumbent: Incumbent | None) -> tuple[Ints, Floats] | None:
        return (
            None
            if incumbent is None
            else (self.layout.on.ravel(), incumbent.schedule.on.ravel().astype(float))
        )

    def settle(self, program: Program, relaxation: Relaxation, precision: float) -> Solution:
        """Solves the LP, and again with the cheap valid cuts, until they hold."""
        for _round in range(_MOST_CUT_ROUNDS):
            point = relaxation.solve(self.board.budget.seconds_left)
            if point.values is None or not self._cut(program, point.values, precision):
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
        whole = np.rint(values)
        # Rounding from an LP leaves the stores' modes open; each takes the way that it leans.
        whole[self.layout.charging] = values[self.layout.charge] > values[self.layout.discharge] + TIE_MW
        program.fix(binaries, whole[binaries])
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
            if not self.steer_to_safety(program, point.values, pressure):
                return self._verified(self.layout.schedule(point.values), point)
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
