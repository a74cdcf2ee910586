"""One search from case to outcome. The caller's thread only watches, so the deadline and Ctrl-C always hold."""

import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass

from riskuc.commitment.criteria.selection import criteria_for, supplies_for
from riskuc.commitment.formulation.build import formulate
from riskuc.commitment.search.board import Board, Budget
from riskuc.commitment.search.improver import Improver
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.prover import Prover
from riskuc.commitment.search.root import Root
from riskuc.commitment.solver.program import Program
from riskuc.errors import OutOfTime
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Method

_WATCH_SECONDS = 0.1
# How long the caller waits for a solver to notice the end. After that it winds down by itself.
_GRACE_SECONDS = 0.2
# Up to here the exact loop is quick enough by itself.
_SMALL_UNIT_HOURS = 100
_FRUITLESS_STEPS = 4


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
        self._to_repair: queue.SimpleQueue[Floats] = queue.SimpleQueue()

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
        board, case = self.board, self._case
        problem, master = self._formulated()
        root = Root(problem, master)
        root.solve()
        small = case.unit_hours <= _SMALL_UNIT_HOURS
        paired = board.budget.cores > 1 and board.budget.solver == "highs" and not small
        assert root.point.values is not None
        for criterion in problem.criteria:
            criterion.anticipate(master, root.point.values)
        improver = Improver(problem, master.fork(), root.point.values)
        steered = master.fork()
        relaxation = None if small else root.relaxation.for_fork(steered)
        dived = threading.Event()
        stronger: queue.SimpleQueue = queue.SimpleQueue()

        def first() -> None:
            if relaxation is not None:
                improver.dive(steered, relaxation)
            dived.set()

        def second() -> None:
            first()
            while not board.over:
                if not stronger.empty():
                    improver.follow(*stronger.get())
                elif not self._to_repair.empty():
                    improver.repair(self._to_repair.get())
                elif board.best is not None:
                    improver.improve()
                else:
                    board.ended.wait(_WATCH_SECONDS)

        if paired:
            self._start(second)
        else:
            first()
        for rounds in (3, 40):
            rows = master.row_count
            root.strengthen(rounds)
            if master.row_count == rows:
                break
            again = master.fork()
            stronger.put((master.fork(), root.point.values, again, None if small else root.relaxation.for_fork(again)))
        while not paired and not stronger.empty():
            improver.follow(*stronger.get())
        self._warm.master = master.fork()
        root.prepare_for_branching()
        while not dived.wait(_WATCH_SECONDS):
            board.check_time()

        def repair(values: Floats) -> None:
            improver.repair(values)

        prover = Prover(problem, master, self._to_repair.put if paired else repair)
        fruitless = 0
        while not (paired or small or board.over) and board.best and fruitless < _FRUITLESS_STEPS:
            fruitless = 0 if improver.improve() else fruitless + 1
        while not board.over and prover.step():
            pass
