"""A long horizon in windows with look-ahead. Each window starts from the state that the last one fixed."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from itertools import chain, repeat
from typing import Any

import numpy as np

from riskuc.commitment.carry import Past, held_by_reserve
from riskuc.commitment.diagnosis.evident import evident_failures
from riskuc.commitment.diagnosis.reasons import infeasible_cause
from riskuc.commitment.diagnosis.relaxed import with_only
from riskuc.commitment.diagnosis.rules import FROM_THE_START, equipment_rules
from riskuc.commitment.methods import search_case
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.state import Budget, SearchState, Step
from riskuc.commitment.verify.schedule import violations
from riskuc.commitment.window import stretch_of, window_of
from riskuc.errors import SolverError, some_names
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule
from riskuc.system.time import period_label

# Of the time left, for showing that a stretch fails whatever comes before it.
_PROOF_SHARE = 0.1


@dataclass(frozen=True)
class _Plan:
    """The periods that are fixed so far."""

    schedule: Schedule
    price_per_mwh: Floats
    reserve_price_per_mwh: Floats
    # As `held_by_reserve` gives it.
    held_on: Bools

    @classmethod
    def of(cls, window: Case, outcome: Outcome) -> "_Plan":
        schedule, price, reserve_price = (
            outcome.schedule,
            outcome.price_per_mwh,
            outcome.reserve_price_per_mwh,
        )
        assert schedule is not None and price is not None and reserve_price is not None
        return cls(schedule, price, reserve_price, held_by_reserve(window, schedule))

    def cut(self, end: int) -> "_Plan":
        return self._of_tables({name: table[:, :end] for name, table in self._tables.items()})

    def then(self, later: "_Plan") -> "_Plan":
        return self._of_tables({k: _joined(k, table, later._tables[k]) for k, table in self._tables.items()})

    @property
    def _tables(self) -> dict[str, Any]:
        own = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        return own | {each.name: getattr(self.schedule, each.name) for each in fields(Schedule)}

    @classmethod
    def _of_tables(cls, tables: dict[str, Any]) -> "_Plan":
        return cls(Schedule(*(tables.pop(each.name) for each in fields(Schedule))), **tables)


def _joined(name: str, *parts: Floats) -> Floats:
    """A table has no rows in a window where it plays no part."""
    rows, blank = max(map(len, parts)), np.nan if name == "allowance_mw" else 0.0
    return np.hstack([x if len(x) == rows else np.full((rows, x.shape[1]), blank) for x in parts])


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
            first, window, outcome = self._advance(due, due + self._fixed + ahead)
            if outcome.schedule is None:
                return outcome
            self._keep(first, window, outcome, due + self._fixed)
            reopened += [case.axis.label(due)] * (first < due)
        assert self._plan is not None
        if faults := violations(case, self._plan.schedule):
            raise SolverError(f"the joined schedule failed verification: {faults[0]}")
        if reopened:
            self._budget.notices.append(
                f"Earlier windows left no schedule from {some_names(reopened)}, so they were solved again with it; "
                "a longer --look-ahead may give a cheaper result."
            )
        return Outcome(
            "feasible",
            self._plan.schedule,
            price_per_mwh=self._plan.price_per_mwh,
            reserve_price_per_mwh=self._plan.reserve_price_per_mwh,
        )

    def _advance(self, due: int, end: int) -> tuple[int, Case, Outcome]:
        """The window from `due`, widened both ways until it has a schedule, with its first period.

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
        return first, window, outcome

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
        rules = tuple(limit for limit in self._case.system.group_limits if not limit.is_budget)
        stretch = stretch_of(self._case.with_system(group_limits=rules), first, end)
        stretch = replace(stretch, held_on=frozenset(), units_before=())
        free = with_only(stretch, [r for r in equipment_rules(stretch) if r.kind not in FROM_THE_START])
        budget = replace(self._budget.share(_PROOF_SHARE), gap=1.0, prices=False)
        return search_case(free, self._method, budget, lambda _: None).status == "infeasible"

    def _window(self, first: int, end: int, thrifty: bool) -> Case:
        so_far = None
        if first and self._plan:
            plan, case = self._plan.cut(first), stretch_of(self._case, 0, first)
            so_far = Past(case, plan.schedule, plan.schedule.storage_level_mwh(case.system), plan.held_on)
        return window_of(self._case, so_far, first, end, thrifty)

    def _keep(self, first: int, window: Case, outcome: Outcome, end: int) -> None:
        plan = _Plan.of(window, outcome)
        self._plan = (self._plan.cut(first).then(plan) if first and self._plan else plan).cut(end)
