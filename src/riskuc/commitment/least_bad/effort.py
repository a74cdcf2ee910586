"""--best-effort: the ordinary solve, and the least bad schedule where that gives none."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from riskuc.commitment.carry import Past, held_by_reserve
from riskuc.commitment.least_bad.clearance import least_bad_with_clearance
from riskuc.commitment.least_bad.shortfalls import shortfalls
from riskuc.commitment.methods import search_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.window import stretch_of, window_of
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule

OnTick = Callable[[SearchState], None]
# The ordinary solve has this share of the time to find a first schedule.
_ORDINARY_SHARE = 0.65
# Up to here one model of the whole horizon is solved in place of windows, since it misses no more than they do.
_WHOLE_UNIT_PERIODS = 3000
# A priority list has no model to ease.
_STAND_INS: dict[Method, Method] = {"n-1-eld": "n-1", "ucr-eld": "optimal", "redispatch": "optimal"}


def best_effort(
    case: Case,
    method: Method,
    budget: Budget,
    on_tick: OnTick,
    solve: Callable[[Budget, OnTick], Outcome],
    window_h: tuple[float, float] | None,
) -> Outcome:
    """`solve` is the ordinary one. `window_h` is its window and look-ahead, if it has them."""
    share = budget.share(_ORDINARY_SHARE)

    def watch(state: SearchState) -> None:
        if state.best is None and not share.seconds_left:
            state.ended.set()
        on_tick(state)

    usual = solve(replace(share if window_h else budget, explains=False), watch)
    if usual.schedule is not None or budget.stop.is_set():
        return usual
    if window_h and case.unit_periods > _WHOLE_UNIT_PERIODS:
        outcome = _by_windows(case, method, budget, on_tick, *window_h)
    else:
        outcome = least_bad_with_clearance(case, _STAND_INS.get(method, method), budget, on_tick)
    if method in _STAND_INS and outcome.schedule is not None:
        missed = (
            f"{method} has no schedule ({usual.reason}), so this one is by the method {_STAND_INS[method]}"
        )
        outcome = replace(outcome, least_bad=True, shortfalls=(*outcome.shortfalls, missed))
    if usual.status == "timeout" and outcome.least_bad:
        budget.notices.append(
            "No schedule that meets everything was found in time, but there may be one; try a longer --time-limit."
        )
    return replace(outcome, history=usual.history + outcome.history)


def _by_windows(
    case: Case, method: Method, budget: Budget, on_tick: OnTick, window_h: float, look_ahead_h: float
) -> Outcome:
    """A window that has no schedule on its share of the stores and budgets gets its least bad one on all of them."""
    fixed, ahead = max(case.axis.periods_in(window_h), 1), case.axis.periods_in(look_ahead_h)
    parts: list[Schedule] = []
    held_on: list[Bools] = []
    past, missed = None, False
    for first in range(0, case.periods, fixed):
        share = budget.share(1 / len(range(first, case.periods, fixed)))
        window = window_of(case, past, first, first + fixed + ahead, thrifty=True)
        outcome = search_case(window, method, replace(share.share(0.5), prices=False), on_tick)
        if outcome.schedule is None:
            window = window_of(case, past, first, first + fixed + ahead, thrifty=False)
            outcome = least_bad_with_clearance(window, method, share, on_tick)
        if (schedule := outcome.schedule) is None:
            return outcome
        missed |= outcome.least_bad
        parts.append(Schedule(*(getattr(schedule, each.name)[:, :fixed] for each in fields(Schedule))))
        held_on.append(held_by_reserve(window, schedule)[:, :fixed])
        so_far, whole = stretch_of(case, 0, first + fixed), _joined(parts)
        past = Past(so_far, whole, whole.storage_level_mwh(so_far.system), np.hstack(held_on))
    budget.notices.append("Each window is the least bad by itself; a longer --look-ahead may miss less.")
    return Outcome("feasible", whole, least_bad=missed, shortfalls=shortfalls(case, method, whole))


def _joined(parts: list[Schedule]) -> Schedule:
    """An array that has no rows in a window is not stated there, or for unserved load, is nothing."""
    tables = {}
    for name in (each.name for each in fields(Schedule)):
        own = [getattr(part, name) for part in parts]
        rows, absent = max(map(len, own)), 0.0 if name == "unserved_mw" else np.nan
        tables[name] = np.hstack([x if len(x) == rows else np.full((rows, x.shape[1]), absent) for x in own])
    return Schedule(**tables)
