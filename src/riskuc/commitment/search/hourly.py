"""Where periods are short, the same problem in hours is far quicker to solve, and settles most commitments."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.search.improver import Improver
from riskuc.commitment.search.neighbourhoods import around, unsettled
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import Root, RootSolution
from riskuc.commitment.search.state import SearchState
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.commitment.solver.highs import Relaxation
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.time import Timing

# The hourly search may take this share of the time that is left, and leave this share of the gap open.
_TIME_SHARE, _GAP_SHARE = 0.25, 0.8


def in_hours(problem: Problem) -> tuple[Problem, Root]:
    """Its schedules and bounds are its own, but it ends with the problem that it serves."""
    budget = problem.state.budget
    state = SearchState(replace(budget.share(_TIME_SHARE), gap=_GAP_SHARE * budget.gap))
    state.ended = problem.state.ended
    formulation = Formulation(
        _hourly(problem.columns.case), problem.columns.supplies, problem.state.check_time
    )
    program, columns = formulation.compile()
    hourly = Problem(columns, [type(c)(program, columns, state.gap) for c in problem.criteria], state)
    return hourly, Root(hourly, program)


def refine(sub_problems: SubProblems, hourly_on: Bools) -> None:
    """One dive in which the hourly starts and stops may move by up to an hour."""
    problem, axis = sub_problems.problem, sub_problems.problem.columns.case.axis
    on = hourly_on.repeat(axis.periods_in(1), axis=1)[:, : axis.periods].astype(float)
    free = around(unsettled(on, switches=True), axis.periods_in(1) - 1)
    # The first hour too, since a ramp from the initial state takes more periods.
    free[:, : axis.periods_in(1)] = True
    program = sub_problems.with_free(free, on)
    relaxation = Relaxation(program)
    point = problem.settle(program, relaxation, problem.state.gap / 10)
    if point.values is not None:
        start = RootSolution(program, point.values, relaxation.basis)
        Improver(problem, start, linearised=True, proves=False).dive()


def _hourly(case: Case) -> Case:
    """Each series has its mean, but the load is raised so that each hour has its highest net load."""
    hour = case.axis.periods_in(1)
    firsts = range(0, case.periods, hour)
    system = case.system.with_each_series(
        lambda each: tuple(fmean(each[t : t + hour]) for t in range(0, len(each), hour)), Timing().over(0)
    )
    hourly, net_mw = replace(case, system=system), case.load_mw - case.renewable_max_mw.sum(axis=0)
    load_mw = np.maximum.reduceat(net_mw, firsts) + hourly.renewable_max_mw.sum(axis=0)
    return hourly.with_system(load_mw=tuple(load_mw.tolist()))
