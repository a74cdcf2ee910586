"""Who does what, and when. One thread tightens and proves the bound; a second, if there is one, finds schedules."""

import queue
import threading
from collections.abc import Callable
from contextlib import closing, suppress

from riskuc.commitment.search.hourly import HourlyGuide
from riskuc.commitment.search.improver import FIRST_DIVES, Improver
from riskuc.commitment.search.lagrangian import solve_lagrangian
from riskuc.commitment.search.last_resort import persevere
from riskuc.commitment.search.merit_order import find_first_schedule
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.prover import Prover
from riskuc.commitment.search.root import Root, RootSolution
from riskuc.commitment.search.state import Incumbent
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.errors import OutOfTime
from riskuc.system.base import Floats

# Up to here the exact loop is quick enough by itself.
SMALL_UNIT_PERIODS = 100
# From here the LP takes long enough for a cruder schedule to be worth having first.
_LARGE_UNIT_PERIODS = 10_000
# A coarse copy of a smaller fleet gives poor prices, however long the horizon.
_MANY_UNITS = 200
_FIRST_ROUNDS, _LATER_ROUNDS = 2, 40
_FRUITLESS_STEPS = 4
_IDLE_SECONDS = 0.05
_PATIENCE_SECONDS_A_ROW = 7e-5


class Strategy:
    def __init__(self, problem: Problem, root: Root, on_strengthened: Callable[[], None]) -> None:
        self._problem, self._state, self._root = problem, problem.state, root
        self._on_strengthened = on_strengthened
        # For the second thread: a tighter relaxation to start from, or a point to make safe.
        self._inbox: queue.SimpleQueue[RootSolution | Floats] = queue.SimpleQueue()
        self._dived = threading.Event()
        case = problem.columns.case
        self._large = case.unit_periods > _LARGE_UNIT_PERIODS
        self._short_periods = case.axis.step_h < 1 < case.axis.hours and not case.elastic

    def run(self, start_thread: Callable[[Callable[[], None]], None]) -> None:
        """Returns only once the gap is closed, the time is up or the search is stopped."""
        with suppress(OutOfTime):
            self._follow_plan(start_thread)
        if not self._state.over:
            persevere(self._problem, self._root.master)

    def _follow_plan(self, start_thread: Callable[[Callable[[], None]], None]) -> None:
        budget = self._state.budget
        if self._problem.columns.case.unit_periods <= SMALL_UNIT_PERIODS:
            self._small()
        elif budget.cores > 1 and budget.solver == "highs":
            self._paired(start_thread)
        else:
            self._prove(self._search_alone().repair)

    def _small(self) -> None:
        self._root.solve()
        self._root.strengthen(_LATER_ROUNDS)
        improver = Improver(self._problem, self._root.start(), linearised=True)
        if self._state.budget.solver != "highs":
            # An outside solver shows no point until it ends, so a stop would otherwise find no schedule.
            improver.dive()
        self._prove(improver.repair)

    def _search_alone(self) -> Improver:
        root, state = self._root, self._state
        if self._large:
            find_first_schedule(SubProblems(self._problem, root.master.fork()))
        self._bypass_slow_lp()
        if self._short_periods:
            guide = HourlyGuide(self._problem, root.master)
            near = self._follow(guide)
            guide.prove()
            while near and state.best and not state.over and near.improve():
                pass
            state.check_time()
        root.solve()
        root.strengthen(_FIRST_ROUNDS)
        improver = Improver(self._problem, root.start(), linearised=True)
        improver.dive()
        if root.strengthen(_LATER_ROUNDS):
            improver = Improver(self._problem, root.start(), linearised=True)
        fruitless = 0
        while fruitless < _FRUITLESS_STEPS:
            state.check_time()
            before = state.best
            if improver.dives < FIRST_DIVES:
                improver.dive()
            if state.best is not None:
                improver.improve()
            fruitless = 0 if self._has_gained_on(before) else fruitless + 1
        return improver

    def _has_gained_on(self, before: Incumbent | None) -> bool:
        """Under a resolution, chance in the rounding brings small gains without end."""
        best, gap = self._state.best, self._state.gap
        if best and before and self._problem.columns.case.resolution_mw:
            return best.cost < before.cost - gap / 4 * abs(best.cost)
        return best is not before

    def _follow(self, guide: HourlyGuide) -> Improver | None:
        with suppress(OutOfTime):
            Strategy(guide.problem, guide.root, lambda: None)._search_alone()
        improver = guide.refine()
        self._dived.set()
        return improver

    def _paired(self, start_thread: Callable[[Callable[[], None]], None]) -> None:
        root, state = self._root, self._state
        unsolved = SubProblems(self._problem, root.master.fork())
        guide = HourlyGuide(self._problem, root.master) if self._short_periods else None
        start_thread(lambda: self._find_schedules(unsolved, guide))
        if guide:
            guide.prove()
        self._bypass_slow_lp()
        root.solve()
        self._inbox.put(root.start())
        # One dive usually closes a large case, and cutting meanwhile would take the interpreter from it.
        while (self._large or self._short_periods) and not self._dived.wait(_IDLE_SECONDS):
            state.check_time()
        for rounds in (_FIRST_ROUNDS, _LATER_ROUNDS):
            if root.strengthen(rounds):
                self._inbox.put(root.start())
        first = Improver(self._problem, root.start(), linearised=False)
        while first.dives < FIRST_DIVES and first.dive():
            state.record("diving")
        first.raise_bound()
        self._prove(self._inbox.put)

    def _bypass_slow_lp(self) -> None:
        master = self._root.master
        if not self._large or len(self._problem.columns.case.system.units) < _MANY_UNITS:
            return
        if not self._root.is_solved_within(master.row_count * _PATIENCE_SECONDS_A_ROW):
            solve_lagrangian(self._problem, master.fork())
            self._state.check_time()

    def _find_schedules(self, unsolved: SubProblems, guide: HourlyGuide | None) -> None:
        state = self._state
        if self._large:
            find_first_schedule(unsolved)
        improver = self._follow(guide) if guide else None
        while not state.over:
            while not self._inbox.empty():
                if isinstance(message := self._inbox.get(), RootSolution):
                    improver = Improver(self._problem, message, linearised=True)
                elif improver is not None:
                    improver.repair(message)
            if improver is None:
                state.ended.wait(_IDLE_SECONDS)
                continue
            dived = (improver.dive_is_due or state.best is None) and improver.dive()
            self._dived.set()
            if state.best is not None and (self._inbox.empty() or not dived):
                improver.improve()
            elif not dived:
                state.ended.wait(_IDLE_SECONDS)

    def _prove(self, repair: Callable[[Floats], None]) -> None:
        self._on_strengthened()
        self._root.prepare_for_branching()
        with closing(Prover(self._problem, self._root.master, repair)) as prover:
            while not self._state.over and prover.step():
                pass
