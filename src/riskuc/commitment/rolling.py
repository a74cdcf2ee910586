"""A long horizon in windows with look-ahead. Each window starts from the state that the last one fixed."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from itertools import chain, repeat

import numpy as np

from riskuc.commitment.diagnosis.evident import evident_failures
from riskuc.commitment.diagnosis.reasons import infeasible_cause
from riskuc.commitment.diagnosis.rules import FROM_THE_START, equipment_rules, with_only
from riskuc.commitment.methods import search_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget, SearchState, Step
from riskuc.commitment.verify.schedule import violations
from riskuc.errors import SolverError, some_names
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule
from riskuc.system.time import period_label
from riskuc.system.unit import Unit

# Longer than any minimum time or start category.
_LONG_AGO_H = 2_000_000
# Of the time left, for showing that a stretch fails whatever comes before it.
_PROOF_SHARE = 0.1


@dataclass(frozen=True)
class _Plan:
    """The periods that are fixed so far."""

    schedule: Schedule
    price_per_mwh: Floats
    # Which units the plan has on in each period's next, as far as it was seen.
    next_on: Bools

    def cut(self, end: int) -> "_Plan":
        schedule = Schedule(*(getattr(self.schedule, f.name)[:, :end] for f in fields(Schedule)))
        return _Plan(schedule, self.price_per_mwh[:, :end], self.next_on[:, :end])


def solve_rolling(
    case: Case,
    method: Method,
    budget: Budget,
    window_h: float,
    look_ahead_h: float,
    on_tick: Callable[[SearchState], None],
) -> Outcome:
    """The windows' bounds say nothing of the whole horizon, so the outcome has none."""
    rolling = _Rolling(case, method, budget, on_tick, max(case.axis.periods_in(window_h), 1))
    outcome = (
        Outcome("infeasible") if evident_failures(case) else rolling.run(case.axis.periods_in(look_ahead_h))
    )
    if outcome.status == "infeasible":
        outcome = replace(outcome, reason=infeasible_cause(case, method, budget))
    return replace(outcome, history=tuple(rolling.history))


class _Rolling:
    def __init__(
        self, case: Case, method: Method, budget: Budget, on_tick: Callable[[SearchState], None], fixed: int
    ) -> None:
        self._case, self._method, self._budget, self._on_tick = case, method, budget, on_tick
        self._fixed = fixed
        self._plan: _Plan | None = None
        self.history: list[Step] = []

    def run(self, ahead: int) -> Outcome:
        case, reopened = self._case, []
        for due in range(0, case.periods, self._fixed):
            first, outcome = self._advance(due, due + self._fixed + ahead)
            if outcome.schedule is None:
                return outcome
            self._keep(first, outcome, due + self._fixed)
            reopened += [case.axis.label(due)] * (first < due)
        assert self._plan is not None
        if faults := violations(case, self._plan.schedule):
            raise SolverError(f"the joined schedule failed verification: {faults[0]}")
        if reopened:
            self._budget.notices.append(
                f"Earlier windows left no schedule from {some_names(reopened)}, so they were solved again with it; "
                "a longer --look-ahead may give a cheaper result."
            )
        return Outcome("feasible", self._plan.schedule, price_per_mwh=self._plan.price_per_mwh)

    def _advance(self, due: int, end: int) -> tuple[int, Outcome]:
        """The window from `due`, widened both ways until it has a schedule; and its first period.

        It is infeasible only where a relaxation of the whole horizon is.
        """
        tried, width = None, 0
        for thrifty in chain([True], repeat(False)):
            first = max(due - width, 0)
            window = self._window(first, end + width, thrifty)
            if window != tried:
                tried, outcome = window, self._solve(window, first, due)
            if outcome.status != "infeasible" or (first == 0 and not thrifty):
                break
            if not thrifty:
                if width and self._fails_from_any_state(first, end + width):
                    break
                width = max(2 * width, self._fixed)
        return first, outcome

    def _solve(self, window: Case, first: int, due: int) -> Outcome:
        label, budget = self._case.axis.label, self._budget
        share = budget.share(1 / len(range(due, self._case.periods, self._fixed)))
        # A window that has no schedule when its share is spent may take all the time for a first one.
        for allowed in (share, replace(budget, gap=1.0)):
            outcome = search_case(window, self._method, allowed, self._on_tick)
            self.history += [replace(s, stage=f"from {label(first)}: {s.stage}") for s in outcome.history]
            if outcome.status != "timeout" or budget.seconds_left == 0:
                break
        if outcome.status != "timeout":
            return outcome
        own_first = period_label(0, window.axis.step_min, None)
        return Outcome(
            "timeout",
            reason=f"in the window whose {own_first} is {label(first)} of the horizon: {outcome.reason}",
        )

    def _fails_from_any_state(self, first: int, end: int) -> bool:
        """It spares a long horizon the way back to its start."""
        stretch = self._case.stretch(first, end)
        free = with_only(stretch, [r for r in equipment_rules(stretch) if r.kind not in FROM_THE_START])
        budget = replace(self._budget.share(_PROOF_SHARE), gap=1.0, prices=False)
        return search_case(free, self._method, budget, lambda _: None).status == "infeasible"

    def _window(self, first: int, end: int, thrifty: bool) -> Case:
        """A store ends it with what the time left could not charge; if `thrifty`, also with its first charge."""
        case = state = self._case
        if first and self._plan:
            so_far = self._plan.cut(first)
            state = _carried(case, so_far.schedule, so_far.next_on[:, -1])
        rate_mw = case.of_stores("charge_limit_mw") * case.of_stores("charge_efficiency")
        later_mwh = rate_mw[:, end:].sum(axis=1) * case.axis.step_h
        first_mwh, last_mwh = (case.of_stores(name)[:, 0] for name in ("initial_mwh", "least_final_mwh"))
        first_mwh = thrifty * np.minimum(first_mwh, case.of_stores("energy_mwh")[:, :end][:, -1])
        final_mwh = np.minimum(last_mwh, np.maximum(first_mwh, last_mwh - later_mwh)).tolist()
        stores = tuple(
            s.updated(final_mwh=mwh) for s, mwh in zip(state.system.storage, final_mwh, strict=True)
        )
        return state.with_system(storage=stores).stretch(first, end)

    def _keep(self, first: int, outcome: Outcome, end: int) -> None:
        schedule, price = outcome.schedule, outcome.price_per_mwh
        assert schedule is not None and price is not None
        next_on = np.column_stack([schedule.on[:, 1:], schedule.on[:, -1]])
        if first and self._plan:
            before = self._plan.cut(first)
            schedule = _joined([before.schedule, schedule])
            price, next_on = np.hstack([before.price_per_mwh, price]), np.hstack([before.next_on, next_on])
        self._plan = _Plan(schedule, price, next_on).cut(end)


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
    levels_mwh = so_far.storage_level_mwh(system.stretch(0, last + 1))[:, -1].tolist()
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
