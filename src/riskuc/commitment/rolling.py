"""A long horizon in windows with look-ahead. Each window starts from the state that the last one fixed."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from riskuc.commitment.methods import solve_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.board import Board, Budget, Step
from riskuc.commitment.verify.schedule import violations
from riskuc.errors import SolverError
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule
from riskuc.system.storage import Storage
from riskuc.system.unit import Unit

# Longer than any minimum time or start category.
_LONG_AGO_H = 2_000_000


def solve_rolling(
    case: Case,
    method: Method,
    budget: Budget,
    window_h: int,
    look_ahead_h: int,
    on_tick: Callable[[Board], None],
) -> Outcome:
    """The windows' bounds say nothing of the whole horizon, so the outcome has none."""
    firsts = range(0, case.periods, window_h)
    kept: list[Schedule] = []
    prices, history = [], list[Step]()
    state = case
    for number, first in enumerate(firsts):
        window = _window(case, state, first, first + window_h + look_ahead_h)
        outcome = solve_case(window, method, budget.share(1 / (len(firsts) - number)), on_tick)
        history += [replace(step, stage=f"from hour {first + 1}: {step.stage}") for step in outcome.history]
        if outcome.schedule is None:
            reason = f"in the window whose hour 1 is hour {first + 1} of the horizon: {outcome.reason}"
            if first:
                reason += ". That may follow from the hours already fixed: lengthen --look-ahead, or leave out --window"
            return Outcome(outcome.status, reason=reason, history=tuple(history))
        assert outcome.price_per_mwh is not None
        kept.append(Schedule(*(getattr(outcome.schedule, f.name)[:, :window_h] for f in fields(Schedule))))
        prices.append(outcome.price_per_mwh[:, :window_h])
        state = _carried(case, _joined(kept), planned_on=outcome.schedule.on[:, : window_h + 1][:, -1])
    schedule = _joined(kept)
    if faults := violations(case, schedule):
        raise SolverError(f"the joined schedule failed verification: {faults[0]}")
    return Outcome("feasible", schedule, price_per_mwh=np.hstack(prices), history=tuple(history))


def _window(case: Case, state: Case, first: int, end: int) -> Case:
    """A store ends a window with its first charge, or with more if the hours left could not otherwise fill it."""
    left_h = max(case.periods - end, 0)

    def final_mwh(store: Storage) -> float:
        within_reach_mwh = store.least_final_mwh - left_h * store.charge_limit_mw * store.charge_efficiency
        return min(store.least_final_mwh, max(store.initial_mwh, within_reach_mwh))

    stores = tuple(
        carried.model_copy(update={"final_mwh": final_mwh(store)})
        for store, carried in zip(case.system.storage, state.system.storage, strict=True)
    )
    return state.with_system(storage=stores).stretch(first, end)


def _joined(parts: list[Schedule]) -> Schedule:
    return Schedule(*(np.hstack([getattr(part, f.name) for part in parts]) for f in fields(Schedule)))


def _carried(case: Case, so_far: Schedule, planned_on: Bools) -> Case:
    """The case with the state at the end of `so_far` as its initial state."""
    system, last = case.system, so_far.on.shape[1] - 1
    units = tuple(
        unit.model_copy(update={"initial_h": _hours_in_state(unit, on), "initial_mw": float(output_mw[-1])})
        for unit, on, output_mw in zip(system.units, so_far.on, so_far.output_mw, strict=True)
    )
    levels_mwh = so_far.storage_level_mwh(system)[:, -1].tolist()
    stores = tuple(
        store.model_copy(update={"initial_mwh": min(max(mwh, 0), store.energy_mwh)})
        for store, mwh in zip(system.storage, levels_mwh, strict=True)
    )
    # A stop would lower the reserve that the unit was counted on for in the hour before.
    counted = so_far.on[:, last] & planned_on & bool(system.reserve_mw and system.reserve_mw[last])
    held_on = frozenset(
        unit.name
        for unit, is_counted in zip(system.units, counted, strict=True)
        if is_counted and unit.shutdown_limit_mw is not None and unit.shutdown_limit_mw < unit.p_max_mw
    )
    return replace(case.with_system(units=units, storage=stores), held_on=held_on)


def _hours_in_state(unit: Unit, on: Bools) -> int:
    sign = 1 if on[-1] else -1
    if (switches := np.flatnonzero(on != on[-1])).size:
        return sign * int(len(on) - 1 - switches[-1])
    if unit.initially_on == (not on[-1]):
        return sign * len(on)
    return sign * (len(on) + (abs(unit.initial_h) if unit.initial_h else _LONG_AGO_H))
