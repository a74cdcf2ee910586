"""A first safe schedule before the LP is solved, which takes minutes on the largest fleets: commit by merit."""

import numpy as np

from riskuc.commitment.formulation.status import hours_held_off, hours_held_on
from riskuc.commitment.search.neighbourhoods import around
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.unit import Unit

# Spare capacity to try, as shares of the load, on top of the reserve and the largest unit.
_SPARE = (0.04, 0.15, 0.35)


def find_first_schedule(sub_problems: SubProblems) -> None:
    case, board = sub_problems.problem.layout.case, sub_problems.problem.board
    for spare in _SPARE:
        if board.best is None:
            try_commitment(sub_problems, _merit_commitment(case, spare), "merit order")


def try_commitment(sub_problems: SubProblems, wanted: Bools, stage: str) -> None:
    """Offers a safe schedule with these units on, and as many more hours as their minimum times need."""
    on = whole_runs(sub_problems.problem.layout.case, wanted)
    program = sub_problems.with_free(np.zeros_like(on), on.astype(float))
    sub_problems.search(program, None, sub_problems.problem.board.budget.seconds_left, stage)


def full_load_cost(unit: Unit) -> float:
    """$/MWh at full output."""
    return float(unit.running_cost(np.array([unit.p_max_mw]))[0]) / max(unit.p_max_mw, 1e-9)


def _merit_commitment(case: Case, spare: float) -> Bools:
    """The units that are cheapest at full output."""
    units = case.system.units
    must_run = np.array([unit.must_run for unit in units])
    order = np.lexsort((np.array([full_load_cost(unit) for unit in units]), ~must_run))
    cheaper_mw = np.empty(len(units))
    cheaper_mw[order] = case.p_max_mw[order].cumsum() - case.p_max_mw[order]
    needed_mw = case.load_mw * (1 + spare) - case.renewable_max_mw.sum(axis=0) + case.p_max_mw.max()
    wanted = cheaper_mw[:, None] < needed_mw + np.array(case.system.reserve_mw or 0.0)
    # An hour early and an hour late, since the first and the last hour may be held at the minimum.
    return around(wanted, 1)


def whole_runs(case: Case, wanted: Bools) -> Bools:
    return np.array(
        [_whole_run(unit, hours.copy()) for unit, hours in zip(case.system.units, wanted, strict=True)]
    )


def _whole_run(unit: Unit, on: Bools) -> Bools:
    last_mw = unit.p_min_mw + unit.hourly_ramp_down_mw
    if unit.shutdown_limit_mw is not None:
        last_mw = min(last_mw, unit.shutdown_limit_mw)
    descent_h = max((unit.initial_mw or 0) - last_mw, 0) / max(
        min(unit.hourly_ramp_down_mw, unit.p_max_mw), 1e-9
    )
    on[: max(hours_held_on(unit, len(on)), int(min(np.ceil(descent_h), len(on))))] = True
    on[: hours_held_off(unit)] = False
    was_on = on[0] if unit.initially_on is None else unit.initially_on
    for t in range(len(on)):
        if on[t] and not was_on:
            on[t : t + unit.min_up_h] = True
        elif was_on and on[t : t + unit.min_down_h].any():
            on[t] = True
        was_on = on[t]
    return on
