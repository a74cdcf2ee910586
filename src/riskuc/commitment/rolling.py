"""A long horizon in windows with look-ahead. Each window starts from the state that the last one fixed."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from riskuc.commitment.methods import solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget, SearchState, Step
from riskuc.commitment.verify.schedule import violations
from riskuc.errors import SolverError
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule
from riskuc.system.time import period_label
from riskuc.system.unit import Unit

# Longer than any minimum time or start category.
_LONG_AGO_H = 2_000_000


def solve_rolling(
    case: Case,
    method: Method,
    budget: Budget,
    window_h: float,
    look_ahead_h: float,
    on_tick: Callable[[SearchState], None],
) -> Outcome:
    """The windows' bounds say nothing of the whole horizon, so the outcome has none."""
    axis = case.axis
    fixed, ahead = max(axis.periods_in(window_h), 1), axis.periods_in(look_ahead_h)
    firsts = range(0, case.periods, fixed)
    kept: list[Schedule] = []
    prices, history = [], list[Step]()
    state = case
    for number, first in enumerate(firsts):
        window = _window(case, state, first, first + fixed + ahead)
        outcome = solve_case(window, method, budget.share(1 / (len(firsts) - number)), on_tick)
        history += [
            replace(step, stage=f"from {axis.label(first)}: {step.stage}") for step in outcome.history
        ]
        if outcome.schedule is None:
            own_first = period_label(0, axis.step_min, None)
            reason = (
                f"in the window whose {own_first} is {axis.label(first)} of the horizon: {outcome.reason}"
            )
            if first:
                reason += ". That may follow from what is already fixed: lengthen --look-ahead, or leave out --window"
            return Outcome(outcome.status, reason=reason, history=tuple(history))
        assert outcome.price_per_mwh is not None
        kept.append(Schedule(*(getattr(outcome.schedule, f.name)[:, :fixed] for f in fields(Schedule))))
        prices.append(outcome.price_per_mwh[:, :fixed])
        state = _carried(case, _joined(kept), planned_on=outcome.schedule.on[:, : fixed + 1][:, -1])
    schedule = _joined(kept)
    if faults := violations(case, schedule):
        raise SolverError(f"the joined schedule failed verification: {faults[0]}")
    return Outcome("feasible", schedule, price_per_mwh=np.hstack(prices), history=tuple(history))


def _window(case: Case, state: Case, first: int, end: int) -> Case:
    """A store ends a window with its first charge, or with more if the time left could not otherwise fill it."""
    rate_mw = case.of_stores("charge_limit_mw") * case.of_stores("charge_efficiency")
    later_mwh = rate_mw[:, end:].sum(axis=1) * case.axis.step_h
    first_mwh, last_mwh = (case.of_stores(name)[:, 0] for name in ("initial_mwh", "least_final_mwh"))
    first_mwh = np.minimum(first_mwh, case.of_stores("energy_mwh")[:, :end][:, -1])
    final_mwh = np.minimum(last_mwh, np.maximum(first_mwh, last_mwh - later_mwh)).tolist()
    stores = tuple(s.updated(final_mwh=mwh) for s, mwh in zip(state.system.storage, final_mwh, strict=True))
    return state.with_system(storage=stores).stretch(first, end)


def _joined(parts: list[Schedule]) -> Schedule:
    return Schedule(*(np.hstack([getattr(part, f.name) for part in parts]) for f in fields(Schedule)))


def _carried(case: Case, so_far: Schedule, planned_on: Bools) -> Case:
    """The case with the state at the end of `so_far` as its initial state."""
    system, last = case.system, so_far.on.shape[1] - 1
    units, before = [], []
    for unit, on, output_mw in zip(system.units, so_far.on, so_far.output_mw, strict=True):
        since, hours = _last_switch(unit, on, case.axis.step_h)
        units.append(unit.updated(initial_h=hours if on[-1] else -hours, initial_mw=float(output_mw[-1])))
        if unit.series:
            then = unit.at(since)
            before.append(unit.at(last).updated(min_up_h=then.min_up_h, min_down_h=then.min_down_h))
    levels_mwh = so_far.storage_level_mwh(system)[:, -1].tolist()
    stores = tuple(
        store.model_copy(update={"initial_mwh": min(max(mwh, 0), store.energy_mwh)})
        for store, mwh in zip(system.storage, levels_mwh, strict=True)
    )
    # A stop would lower the reserve that the unit was counted on for in the period before.
    counted = so_far.on[:, last] & planned_on & (case.reserve_mw[last] > 0)
    counted &= case.of_units("shutdown_limit_mw")[:, last] < case.p_max_mw[:, last]
    held_on = frozenset(units[index].name for index in np.flatnonzero(counted))
    return replace(
        case.with_system(units=tuple(units), storage=stores), held_on=held_on, units_before=tuple(before)
    )


def _last_switch(unit: Unit, on: Bools, step_h: float) -> tuple[int, float]:
    """The first period of the unit's last state, and the hours that it has lasted."""
    since = int(np.flatnonzero(on != on[-1]).max(initial=-1)) + 1
    earlier_h = 0 if since or unit.initially_on == (not on[-1]) else abs(unit.initial_h or _LONG_AGO_H)
    return since, (len(on) - since) * step_h + earlier_h
