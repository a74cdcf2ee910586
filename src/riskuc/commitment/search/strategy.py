"""Who does what, and when. One thread tightens and proves the bound; a second, if there is one, finds schedules."""

import queue
import threading
from collections.abc import Callable

from riskuc.commitment.search.improver import FIRST_DIVES, Improver
from riskuc.commitment.search.merit_order import find_first_schedule
from riskuc.commitment.search.pricing import solve_by_prices
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.prover import Prover
from riskuc.commitment.search.root import Root, Start
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.system.base import Floats

# Up to here the exact loop is quick enough by itself.
SMALL_UNIT_HOURS = 100
# From here the LP takes long enough for a cruder schedule to be worth having first.
_LARGE_UNIT_HOURS = 10_000
# A coarse copy of a smaller fleet gives poor prices, however long the horizon.
_MANY_UNITS = 200
_FIRST_ROUNDS, _LATER_ROUNDS = 2, 40
_FRUITLESS_STEPS = 4
_IDLE_SECONDS = 0.05
_PATIENCE_SECONDS_A_ROW = 7e-5


class Strategy:
    def __init__(self, problem: Problem, root: Root, on_strengthened: Callable[[], None]) -> None:
        self._problem, self._board, self._root = problem, problem.board, root
        self._on_strengthened = on_strengthened
        # For the second thread: a tighter relaxation to start from, or a point to make safe.
        self._mail: queue.SimpleQueue[Start | Floats] = queue.SimpleQueue()
        self._dived = threading.Event()
        self._large = problem.layout.case.unit_hours > _LARGE_UNIT_HOURS

    def run(self, start_thread: Callable[[Callable[[], None]], None]) -> None:
        budget = self._board.budget
        if self._problem.layout.case.unit_hours <= SMALL_UNIT_HOURS:
            self._small()
        elif budget.cores > 1 and budget.solver == "highs":
            self._paired(start_thread)
        else:
            self._alone()

    def _small(self) -> None:
        self._root.solve()
        self._root.strengthen(_LATER_ROUNDS)
        improver = Improver(self._problem, self._root.start(), steering=True)
        self._prove(improver.repair)

    def _alone(self) -> None:
        root, board = self._root, self._board
        if self._large:
            find_first_schedule(SubProblems(self._problem, root.master.fork()))
        self._bypass_slow_lp()
        root.solve()
        root.strengthen(_FIRST_ROUNDS)
        improver = Improver(self._problem, root.start(), steering=True)
        improver.dive()
        if root.strengthen(_LATER_ROUNDS):
            improver = Improver(self._problem, root.start(), steering=True)
        fruitless = 0
        while fruitless < _FRUITLESS_STEPS:
            board.check_time()
            before = board.best
            if improver.dives < FIRST_DIVES:
                improver.dive()
            if board.best is not None:
                improver.improve()
            fruitless = fruitless + 1 if board.best is before else 0
        self._prove(improver.repair)

    def _paired(self, start_thread: Callable[[Callable[[], None]], None]) -> None:
        root, board = self._root, self._board
        unsolved = SubProblems(self._problem, root.master.fork())
        start_thread(lambda: self._find_schedules(unsolved))
        self._bypass_slow_lp()
        root.solve()
        self._mail.put(root.start())
        # One dive usually closes a large case, and cutting meanwhile would take the interpreter from it.
        while self._large and not self._dived.wait(_IDLE_SECONDS):
            board.check_time()
        for rounds in (_FIRST_ROUNDS, _LATER_ROUNDS):
            if root.strengthen(rounds):
                self._mail.put(root.start())
        first = Improver(self._problem, root.start(), steering=False)
        while first.dives < FIRST_DIVES and first.dive():
            board.record("diving")
        self._prove(self._mail.put)

    def _bypass_slow_lp(self) -> None:
        master = self._root.master
        if not self._large or len(self._problem.layout.case.system.units) < _MANY_UNITS:
            return
        if not self._root.is_solved_within(master.row_count * _PATIENCE_SECONDS_A_ROW):
            solve_by_prices(self._problem, master.fork())
            self._board.check_time()

    def _find_schedules(self, unsolved: SubProblems) -> None:
        board, improver = self._board, None
        if self._large:
            find_first_schedule(unsolved)
        while not board.over:
            while not self._mail.empty():
                if isinstance(mail := self._mail.get(), Start):
                    improver = Improver(self._problem, mail, steering=True)
                elif improver is not None:
                    improver.repair(mail)
            if improver is None:
                board.ended.wait(_IDLE_SECONDS)
                continue
            dived = (improver.dive_is_due or board.best is None) and improver.dive()
            self._dived.set()
            if board.best is not None and (self._mail.empty() or not dived):
                improver.improve()
            elif not dived:
                board.ended.wait(_IDLE_SECONDS)

    def _prove(self, repair: Callable[[Floats], None]) -> None:
        self._on_strengthened()
        self._root.prepare_for_branching()
        prover = Prover(self._problem, self._root.master, repair)
        while not self._board.over and prover.step():
            pass
