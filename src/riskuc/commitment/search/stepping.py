"""From a safe dispatch that is free between the levels of a resolution to a safe one that is on them."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from riskuc.commitment.formulation.steps import Steps, set_point_values
from riskuc.commitment.search.state import Incumbent
from riskuc.commitment.solver.highs import LEAN_OPTIONS, MilpRequest, Options, solve_milp
from riskuc.commitment.solver.program import Solution
from riskuc.system.base import Floats
from riskuc.system.set_points import Levels, off_level_mw

if TYPE_CHECKING:
    from riskuc.commitment.search.problem import Problem

# Further steps either way, for a set-point between its limits and for one at a limit. The next is for where they fail.
_WIDTHS, _ANY_WIDTHS = ((1, 0), (2, 1)), (10**10, 10**10)
_TRIES, _FAILURE_STEP = 8, 3
_OPTIONS: Options = LEAN_OPTIONS | {"mip_detect_symmetry": False, "mip_max_stall_nodes": 30}
# The same commitment is not rounded again unless its free dispatch gains this share of the gap.
_WORTH_AGAIN = 0.05


def on_levels(problem: "Problem", free: Incumbent, given: Floats | None) -> Incumbent | None:
    """The cheaper of the point `given`, if it will do, and a rounding of `free`. The prices are those of `free`."""
    state, allowed = problem.state, problem.state.gap * abs(free.cost)
    if found := _verified(problem, free, free.values):
        return found
    found, key = None if given is None else _verified(problem, free, given), free.schedule.on.tobytes()
    to_beat = min((each.cost for each in (found, state.best) if each), default=np.inf)
    if free.cost >= min(to_beat, state.rounded.get(key, np.inf)) - _WORTH_AGAIN * allowed:
        return found
    state.rounded[key] = free.cost
    for widths in _WIDTHS if to_beat < np.inf else (*_WIDTHS, _ANY_WIDTHS):
        rounded, bound = _rounded(problem, free, *widths, to_beat)
        if rounded and rounded.cost < to_beat:
            return rounded
        if rounded or to_beat <= bound < np.inf:
            break
    return found


def _rounded(
    problem: "Problem", free: Incumbent, between: int, at_limit: int, to_beat: float
) -> tuple[Incumbent | None, float]:
    """With the bound of its last try."""
    state, case, program = problem.state, problem.columns.case, free.program.fork()
    program.integer = np.zeros_like(program.integer)
    levels, mw = Levels.of(case, free.schedule.on), free.schedule.injected_mw
    span_mw = np.where((mw > levels.low_mw) & (mw < levels.high_mw), between, at_limit) * case.resolution_mw
    near = levels._replace(low_mw=levels.below(mw - span_mw), high_mw=levels.above(mw + span_mw))
    Steps(program, problem.columns, near, switched=False)
    failures, seconds = np.zeros(case.periods, dtype=np.int64), 3 + program.column_count / 10_000
    unfixed = program.lower, program.upper
    for _try in range(_TRIES):
        state.check_time()
        request = MilpRequest(
            min(seconds, state.budget.seconds_left),
            state.gap / 5,
            options=_OPTIONS,
            on_bound=lambda bound: state.over or bound >= to_beat,
        )
        point = solve_milp(program, request)
        if point.status == "infeasible" and program.lower is not unfixed[0]:
            program.lower, program.upper = unfixed
            continue
        if point.values is None or point.objective >= to_beat:
            break
        if found := _verified(problem, free, point.values):
            return found, point.bound
        rows, before = program.row_count, failures.copy()
        problem.cut_at(program, point.values)
        problem.tighten_unsafe(program, point.values, failures, _FAILURE_STEP, surely=True)
        if program.row_count == rows:
            break
        if (safe := failures == before).any() and not safe.all():
            # Else each try would shake the periods that are safe already.
            columns, values = set_point_values(problem.columns, problem.columns.schedule(point.values), safe)
            program.lower, program.upper = unfixed
            program.fix(columns, values)
    return None, point.bound


def _verified(problem: "Problem", free: Incumbent, values: Floats) -> Incumbent | None:
    schedule = problem.columns.schedule(values)
    if off_level_mw(problem.columns.case, schedule).any() or not problem.is_safe(schedule):
        return None
    found = problem.verified(Solution("solved", values, reduced_cost=0 * values), free.program, free.basis)
    return found and replace(free, schedule=found.schedule, cost=found.cost, custom_cost=found.custom_cost)
