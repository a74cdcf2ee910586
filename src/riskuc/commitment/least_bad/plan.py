"""The stages in their order: the equipment's own rules, the slacks, the excess of risk, and the cost."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from riskuc.commitment.least_bad.cost import cheapest, first_schedule
from riskuc.commitment.least_bad.mending import mended
from riskuc.commitment.least_bad.model import Model
from riskuc.commitment.least_bad.risk import LeastRisk
from riskuc.commitment.least_bad.shortfalls import shortfalls
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.search.run import WarmStart
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# Of the time that is left when each begins.
_SLACKS_SHARE, _DESCENT_SHARE, _EXACT_SHARE = 0.5, 0.4, 0.4
# Up to this size the least risk is sought exactly, for no longer than this.
_EXACT_UNIT_PERIODS, _EXACT_SECONDS = 100, 15.0
# A risk may end this share above the least that was found, which its rounding needs.
_LEEWAY = 1e-7
# There must be a plan, so it may take this long past the time limit.
_LEAST_SECONDS = 2.0
_WATCH_SECONDS = 0.1
_NOT_PROVEN = "The least bad schedule is the best that was found; its {} is not proven least."


def least_bad(case: Case, method: Method, budget: Budget, on_tick: Callable[[SearchState], None]) -> Outcome:
    """It has no bound and no prices, and no schedule only where it is stopped first."""
    budget = replace(budget, deadline=max(budget.deadline, time.monotonic() + _LEAST_SECONDS), prices=False)
    stages, shown = _Stages(case, method, budget), SearchState(budget)
    shown.record("least bad")
    # HiGHS fixes its thread count for each Python thread, and Ctrl-C must reach this one.
    with ThreadPoolExecutor(1, "riskuc-solver") as thread:
        running = thread.submit(stages.run)
        try:
            while not wait([running], _WATCH_SECONDS).done:
                on_tick(shown)
        except BaseException as error:
            budget.stop.set()
            if not isinstance(error, KeyboardInterrupt):
                raise
    if (first := running.result()) is None:
        if budget.stop.is_set():
            return Outcome("timeout", reason="no schedule was found before the run was stopped")
        return Outcome(
            "infeasible", reason="no dispatch keeps within the limits of the lines, whatever the load"
        )
    state = cheapest(first, method, budget, on_tick)
    best = state.best
    assert best is not None
    missed = [*shortfalls(case, method, best.schedule), *stages.dropped]
    risky = stages.risk is not None and stages.risk.is_missed_by(best.schedule)
    stages.unproven += ["cost"] * (not state.closed)
    if stages.unproven and (notice := _NOT_PROVEN.format(stages.unproven[0])) not in budget.notices:
        budget.notices.extend([notice] * bool(missed or risky))
    return Outcome(
        "feasible",
        best.schedule,
        best.cost,
        history=tuple(replace(step, bound=None) for step in state.history),
        custom_cost=best.custom_cost,
        least_bad=bool(missed or risky),
        model=state.model,
        shortfalls=tuple(missed),
    )


class _Stages:
    """All but the last."""

    def __init__(self, case: Case, method: Method, budget: Budget) -> None:
        self._case, self._method, self._budget = case, method, budget
        self.dropped: list[str] = []
        self.unproven: list[str] = []
        self.risk: LeastRisk | None = None

    def run(self) -> WarmStart | None:
        case, budget = mended(self._case), self._budget
        model = Model(case, self._method, budget)
        values = model.cap_slacks(budget.share(_SLACKS_SHARE))
        if values is None and case.customize and not budget.stop.is_set():
            self.dropped.append("what `customize` adds cannot be met whatever the load, and is left out")
            model = Model(replace(case, customize=None), self._method, budget)
            values = model.cap_slacks(budget.share(_SLACKS_SHARE))
        if values is None:
            return None
        risk = self.risk = LeastRisk(model, values)
        risk.descend(budget.share(_DESCENT_SHARE))
        if case.unit_periods <= _EXACT_UNIT_PERIODS:
            share = budget.share(_EXACT_SHARE)
            risk.settle(replace(share, deadline=min(share.deadline, time.monotonic() + _EXACT_SECONDS)))
        self.unproven += ["shortfall"] * (not model.proven) + ["risk"] * (not risk.proven)
        return first_schedule(model, risk.values, risk.reached(_LEEWAY), budget)
