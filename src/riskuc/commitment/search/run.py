"""One search from case to outcome. The caller's thread only watches, so the deadline and Ctrl-C always hold."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from riskuc.commitment.criteria.selection import criteria_for, supplies_for
from riskuc.commitment.formulation.build import formulate
from riskuc.commitment.search.board import Board, Budget
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import Root
from riskuc.commitment.search.strategy import Strategy
from riskuc.commitment.solver.program import Program
from riskuc.errors import OutOfTime
from riskuc.system.case import Case
from riskuc.system.criteria import Method

_WATCH_SECONDS = 0.1
# How long the caller waits for a solver to notice the end. After that it winds down by itself.
_GRACE_SECONDS = 0.2


@dataclass
class WarmStart:
    """What a search leaves to one of the same case under a tighter chance limit."""

    problem: Problem | None = None
    # The master before any binary of the outage tree.
    master: Program | None = None


class Search:
    def __init__(self, case: Case, method: Method, budget: Budget, warm: WarmStart | None = None) -> None:
        self._warm = warm or WarmStart()
        self.board = Board(budget)
        self._case, self._method = case, method
        self._threads: list[threading.Thread] = []
        self._errors: list[Exception] = []

    def run(self, on_tick: Callable[[Board], None] = lambda _: None) -> Board:
        board = self.board
        self._start(self._lead)
        try:
            while not board.ended.wait(min(_WATCH_SECONDS, board.budget.seconds_left)) and not board.over:
                on_tick(board)
        except KeyboardInterrupt:
            board.budget.stop.set()
        finally:
            board.ended.set()
        for thread in self._threads:
            thread.join(_GRACE_SECONDS)
        if self._errors:
            raise self._errors[0]
        return board

    def _start(self, job: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                job()
            except OutOfTime:
                pass
            except Exception as error:
                self._errors.append(error)
            self.board.ended.set()

        thread = threading.Thread(target=guarded, name="riskuc-solver")
        thread.start()
        self._threads.append(thread)

    def _formulated(self) -> tuple[Problem, Program]:
        board, case, warm = self.board, self._case, self._warm
        if warm.problem is None or warm.master is None:
            master, layout = formulate(case, supplies_for(case, self._method), board.check_time)
            problem = Problem(layout, criteria_for(master, layout, self._method, board.gap), board)
        else:
            master, earlier = warm.master.fork(), warm.problem
            problem = Problem(earlier.layout, [c.under(case.limits) for c in earlier.criteria], board)
            board.prove(earlier.board.bound)
            best = earlier.board.best
            if best is not None and (problem.worst_ratio(best.schedule) or 0) <= 1:
                board.offer(best, "looser limit")
        warm.problem, warm.master = problem, master.fork()
        board.check_time()
        return problem, master

    def _lead(self) -> None:
        problem, master = self._formulated()

        def keep_master() -> None:
            self._warm.master = master.fork()

        Strategy(problem, Root(problem, master), keep_master).run(self._start)
