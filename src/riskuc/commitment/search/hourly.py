"""Where periods are short, the same problem in hours is far quicker to solve, and settles most commitments."""

from contextlib import suppress
from dataclasses import replace
from statistics import fmean

import numpy as np

from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.search.improver import Improver
from riskuc.commitment.search.lagrangian import prove_by_duals
from riskuc.commitment.search.neighbourhoods import around, unsettled
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import Root, RootSolution
from riskuc.commitment.search.state import SearchState
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import OutOfTime
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.time import Timing

# The hourly search may take this share of the time that is left.
_TIME_SHARE = 0.25
# The bound is sought until it is within this share of the gap of the LP that gives it.
_BOUND_ROUNDS, _CLOSE = 4, 0.03


class HourlyGuide:
    """The problem in hours, with its LP solved. Its schedules and bounds are its own, but it ends with the other."""

    def __init__(self, problem: Problem, master: Program) -> None:
        self._served, self._master = problem, master.fork()
        state = SearchState(problem.state.budget.share(_TIME_SHARE))
        state.ended = problem.state.ended
        formulation = Formulation(
            _hourly(problem.columns.case), problem.columns.supplies, problem.state.check_time
        )
        program, columns = formulation.compile()
        self.problem = Problem(
            columns, [type(c)(program, columns, state.gap) for c in problem.criteria], state
        )
        self.root = Root(self.problem, program)
        with suppress(OutOfTime):
            self.root.solve()
            self.root.strengthen(_BOUND_ROUNDS)
        self._relaxed = self.root.point.values

    def prove(self) -> None:
        """A bound from the duals of the LP near the hourly LP's solution. The whole LP would add little, and slowly."""
        if self._relaxed is None:
            return
        problem, state, on = self._served, self._served.state, self._served.columns.on
        program, relaxation, point = self._near(self._relaxed[self.problem.columns.on])
        for _round in range(_BOUND_ROUNDS):
            if point.values is None:
                return
            if sum(c.strengthen(program, point.values, state.check_time) for c in problem.criteria):
                point = problem.settle(program, relaxation, state.gap / 10)
            if point.row_dual is None:
                return
            unfixed = program.fork()
            unfixed.lower, unfixed.upper = self._master.lower, self._master.upper
            apart = prove_by_duals(problem, unfixed, point.row_dual)
            if apart is None or point.objective - state.bound < _CLOSE * state.gap * abs(point.objective):
                return
            # What the units would rather do at those prices is set free.
            freed = on[(apart[on] < program.lower[on] - 1e-6) | (apart[on] > program.upper[on] + 1e-6)]
            program.lower, program.upper = program.lower.copy(), program.upper.copy()
            program.lower[freed], program.upper[freed] = unfixed.lower[freed], unfixed.upper[freed]
            point = problem.settle(program, relaxation, state.gap / 10)

    def refine(self) -> Improver | None:
        """One dive near the best hourly schedule, and the search that may go on there."""
        if (best := self.problem.state.best) is None:
            return None
        program, relaxation, point = self._near(best.schedule.on.astype(float))
        if point.values is None:
            return None
        improver = Improver(
            self._served, RootSolution(program, point.values, relaxation.basis), linearised=True, proves=False
        )
        improver.dive()
        return improver

    def _near(self, hourly_on: Floats) -> tuple[Program, Relaxation, Solution]:
        """The LP in which the hourly starts and stops may move by up to an hour."""
        problem, axis = self._served, self._served.columns.case.axis
        on = hourly_on.repeat(axis.periods_in(1), axis=1)[:, : axis.periods]
        free = around(unsettled(on, switches=True), axis.periods_in(1) - 1)
        # The first hour too, since a ramp from the initial state takes more periods.
        free[:, : axis.periods_in(1)] = True
        program = SubProblems(problem, self._master).with_free(free, on)
        relaxation = Relaxation(program)
        return program, relaxation, problem.settle(program, relaxation, problem.state.gap / 10)


def _hourly(case: Case) -> Case:
    """Each series has its mean, but the load is raised so that each hour has its highest net load."""
    hour = case.axis.periods_in(1)
    firsts = range(0, case.periods, hour)
    system = case.system.with_each_series(
        lambda each: tuple(fmean(each[t : t + hour]) for t in range(0, len(each), hour)), Timing().over(0)
    )
    hourly, net_mw = (
        replace(case, system=system, customize=None, resolution_mw=0.0),
        case.load_mw - case.renewable_max_mw.sum(axis=0),
    )
    load_mw = np.maximum.reduceat(net_mw, firsts) + hourly.renewable_max_mw.sum(axis=0)
    return hourly.with_system(load_mw=tuple(load_mw.tolist()))
