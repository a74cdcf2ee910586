"""One search from case to outcome. The caller's thread only watches, so the deadline and Ctrl-C always hold."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

from riskuc.commitment.criteria.discovery import formulate
from riskuc.commitment.search.final_dispatch import FinalDispatch
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import Root
from riskuc.commitment.search.state import Budget, Incumbent, SearchState
from riskuc.commitment.search.strategy import Strategy
from riskuc.commitment.solver.program import Program
from riskuc.errors import OutOfTime
from riskuc.system.case import Case
from riskuc.system.criteria import Method

_WATCH_SECONDS = 0.1
# How long the caller waits for a solver to notice the end. After that it winds down by itself.
_GRACE_SECONDS = 0.2
# Prices may take this share of the search's time while any is left, and this long in any case.
_PRICING_SHARE, _PRICING_SECONDS = 0.1, 1.0
# Longer for an outside solver, so that its process and its files are gone when the result returns.
_OUTSIDE_GRACE_SECONDS = 2.0


@dataclass
class WarmStart:
    """What a search leaves to one of the same case under a tighter chance limit."""

    problem: Problem | None = None
    # The master before any binary of the outage tree.
    master: Program | None = None


class Search:
    def __init__(self, case: Case, method: Method, budget: Budget, warm: WarmStart | None = None) -> None:
        self._warm = warm or WarmStart()
        self.state = SearchState(budget)
        self._case, self._method = case, method
        self._threads: list[threading.Thread] = []
        self._errors: list[Exception] = []
        self._began = time.monotonic()

    def run(self, on_tick: Callable[[SearchState], None] = lambda _: None) -> SearchState:
        state = self.state
        self._start(self._lead)
        try:
            while not state.ended.wait(min(_WATCH_SECONDS, state.budget.seconds_left)) and not state.over:
                on_tick(state)
        except KeyboardInterrupt:
            state.budget.stop.set()
        finally:
            state.ended.set()
        for thread in self._threads:
            thread.join(_GRACE_SECONDS if state.budget.solver == "highs" else _OUTSIDE_GRACE_SECONDS)
        if self._errors:
            raise self._errors[0]
        return state

    @property
    def unproven(self) -> list[str]:
        """Why its bounds prove nothing, if so."""
        return [c.unproven for c in self._warm.problem.criteria if c.unproven] if self._warm.problem else []

    def priced(self, best: Incumbent) -> Incumbent:
        """After `run`. If that takes too long, the schedule keeps the prices of the LP that gave it."""
        assert self._warm.problem is not None
        now, budget = time.monotonic(), self.state.budget
        seconds = max(min(_PRICING_SHARE * (now - self._began), budget.seconds_left), _PRICING_SECONDS)
        problem = replace(self._warm.problem, state=SearchState(Budget(budget.gap, now + seconds)))

        def price() -> Incumbent:
            return FinalDispatch(problem, best.program, best.values, best.basis).priced(best)

        # HiGHS fixes its thread count for each Python thread, and the caller's may have another already.
        with suppress(OutOfTime, KeyboardInterrupt), ThreadPoolExecutor(1) as fresh_thread:
            return fresh_thread.submit(price).result()
        return best

    def _start(self, job: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                job()
            except OutOfTime:
                pass
            except Exception as error:
                self._errors.append(error)
            self.state.ended.set()

        thread = threading.Thread(target=guarded, name="riskuc-solver")
        thread.start()
        self._threads.append(thread)

    def _formulated(self) -> tuple[Problem, Program]:
        state, case, warm = self.state, self._case, self._warm
        named = state.budget.keeps_model
        if warm.problem is None or warm.master is None:
            master, columns, criteria = formulate(case, self._method, state.gap, state.check_time, named)
            state.keep(master)
            problem = Problem(columns, criteria, state)
        else:
            master, earlier = warm.master.fork(), warm.problem
            problem = Problem(earlier.columns, [c.under(case.limits) for c in earlier.criteria], state)
            state.prove(earlier.state.bound)
            best = earlier.state.best
            if best is not None and problem.is_safe(best.schedule):
                state.offer(best, "looser limit")
        warm.problem, warm.master = problem, master.fork()
        state.check_time()
        return problem, master

    def _lead(self) -> None:
        problem, master = self._formulated()

        def keep_master() -> None:
            self._warm.master = master.fork()

        Strategy(problem, Root(problem, master), keep_master).run(self._start)
