"""A first safe schedule before the LP is solved, which takes minutes on the largest fleets: commit by merit."""

import numpy as np

from riskuc.commitment.formulation.unit_limits import UnitLimits
from riskuc.commitment.search.neighbourhoods import around
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.unit import Unit

# Spare capacity to try, as shares of the load, on top of the reserve and the largest unit.
_SPARE = (0.04, 0.15, 0.35)


def find_first_schedule(sub_problems: SubProblems) -> None:
    case, state = sub_problems.problem.columns.case, sub_problems.problem.state
    for spare in _SPARE:
        if state.best is None:
            try_commitment(sub_problems, _merit_commitment(case, spare), "merit order")


def try_commitment(sub_problems: SubProblems, wanted: Bools, stage: str) -> None:
    """Offers a safe schedule with these units on, and as many more periods as their minimum times need."""
    on = whole_runs(sub_problems.problem.columns.case, wanted)
    program = sub_problems.with_free(np.zeros_like(on), on.astype(float))
    sub_problems.search(program, None, sub_problems.problem.state.budget.seconds_left, stage)


def full_load_cost(unit: Unit) -> float:
    """$/MWh at full output."""
    return float(unit.running_cost(np.array([unit.p_max_mw]))[0]) / max(unit.p_max_mw, 1e-9)


def _merit_commitment(case: Case, spare: float) -> Bools:
    """The units that are cheapest at full output."""
    units = case.system.units
    must_run = np.array([unit.must_run for unit in units])
    order = np.lexsort((np.array([full_load_cost(unit) for unit in units]), ~must_run))
    size_mw = case.p_max_mw * ~case.unavailable
    cheaper_mw = np.empty_like(size_mw)
    cheaper_mw[order] = size_mw[order].cumsum(axis=0) - size_mw[order]
    needed_mw = case.load_mw * (1 + spare) - case.renewable_max_mw.sum(axis=0) + case.p_max_mw.max(axis=0)
    # An hour early and an hour late, since a unit needs time to leave its minimum and to return to it.
    return around(cheaper_mw < needed_mw + case.reserve_mw, case.axis.periods_in(1))


def whole_runs(case: Case, wanted: Bools) -> Bools:
    return np.array([_whole_run(UnitLimits(case, index), on.copy()) for index, on in enumerate(wanted)])


def _whole_run(g: UnitLimits, on: Bools) -> Bools:
    # The unit stays on until it has come down from its initial output to where it may stop.
    lowest_mw = g.initial_mw - np.cumsum([0, *g.ramp_down_mw])
    on |= np.logical_and.accumulate(lowest_mw > [g.initial_shutdown_mw, *g.shutdown_mw])[:-1]
    on = (on | g.must_be_on) & ~g.must_be_off
    # A run that would be too short before a planned outage does not begin.
    for t in np.flatnonzero(g.must_be_off[1:] & ~g.must_be_off[:-1]).tolist():
        began = int(np.flatnonzero(~on[: t + 1]).max(initial=-1)) + 1
        if 0 < began <= t:
            on[began : t + 1] &= t + 1 - began >= g.min_up[began]
    was_on = on[0] if g.unit.initially_on is None else g.unit.initially_on
    for t in range(len(on)):
        if on[t] and not was_on:
            on[t : t + g.min_up[t]] = True
        elif was_on and on[t : t + g.min_down[t]].any():
            on[t] = True
        was_on = on[t]
    return np.asarray(on & ~g.must_be_off)
