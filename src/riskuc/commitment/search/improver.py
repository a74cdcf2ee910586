"""Safe schedules, fast: dive from the LP, fix what the dive settles, and search around the best schedule."""

import itertools
import time

import numpy as np

from riskuc.commitment.search.neighbourhoods import Neighbourhoods, after_dive
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import RootSolution
from riskuc.commitment.search.rounding import round_up
from riskuc.commitment.search.state import Incumbent
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.commitment.search.tree import Tree
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats

FIRST_DIVES = 2
# After those, one more for so many steps of local search that gain little.
_STEPS_A_DIVE = 2
_LINEARISING_ROUNDS = 4
# Branching for the bound goes on while so many nodes make up this share of its lag.
_NODES_A_ROUND, _LEAST_GAIN = 50, 0.02
# How much of a dive is left to its final MILP, as a share of the gap. Neither wins everywhere, so they alternate.
_LEFT_TO_MILP = (1.5, 0.4)


class Improver:
    """With `linearised`, its dives follow rows that are not valid; without, they also prove a bound.

    `proves` must be off where the program that it starts from is not a relaxation.
    """

    def __init__(self, problem: Problem, start: RootSolution, linearised: bool, proves: bool = True) -> None:
        self._problem, self._state, self._columns = problem, problem.state, problem.columns
        self._linearised = linearised
        self._neighbourhoods = Neighbourhoods(self._columns.case, seed=int(linearised))
        self._left_to_milp = itertools.cycle(_LEFT_TO_MILP if linearised else _LEFT_TO_MILP[::-1])
        self._seconds = 3 + start.program.column_count / 20_000
        self._start, self._guide = start, start.values
        self._sub_problems = SubProblems(self._problem, start.program.fork())
        self._tree: Tree | None = None
        self._linearised_at: Incumbent | None = None
        self._proves = proves
        self.dives = self._steps_since_dive = 0

    @property
    def dive_is_due(self) -> bool:
        return self.dives < FIRST_DIVES or self._steps_since_dive >= _STEPS_A_DIVE

    def repair(self, values: Floats) -> None:
        """From a point of the master that is not safe."""
        before = self._state.best
        self._sub_problems.repair(values, "repair")
        if self._state.best is before:
            self._finish(values[: self._sub_problems.program.column_count], "repair")

    def dive(self) -> bool:
        """False if no branch is left that could pay."""
        tree = self._tree = self._tree or self._first_tree()
        best = self._state.best
        if self._linearised and best is not None and best is not self._linearised_at and tree.exhausted:
            tree = self._tree = self._tree_at(best)
        if tree.exhausted:
            return False
        self.dives, self._steps_since_dive = self.dives + 1, 0
        leaf = tree.dive(next(self._left_to_milp))
        if self._proves:
            self._state.prove(tree.bound)
        if leaf is not None:
            if (rounded := round_up(self._problem, tree, leaf)) is not None:
                self._sub_problems.repair(rounded, "rounding")
            self._finish(leaf, "dive")
        return True

    def raise_bound(self) -> None:
        """Where the dives ended far above the bound, the tree raises it much faster than the exact loop does."""
        tree, state = self._tree, self._state
        while tree and self._proves and (lag := tree.lag):
            before = tree.bound
            for _node in range(_NODES_A_ROUND):
                if not tree.exhausted:
                    tree.split_lowest(min(_LEFT_TO_MILP))
                    state.prove(tree.bound)
            state.record("diving")
            if tree.bound - before < _LEAST_GAIN * lag:
                return

    def _first_tree(self) -> Tree:
        program, relaxation = self._start.program, self._start.relaxation()
        for _round in range(_LINEARISING_ROUNDS if self._linearised else 0):
            first_row = program.row_count
            if not self._problem.linearise(program, self._guide):
                break
            self._proves = False
            if not self._guide_by(program, relaxation):
                program.retire_rows(list(range(first_row, program.row_count)))
                break
        return Tree(self._problem, program, relaxation)

    def _tree_at(self, best: Incumbent) -> Tree:
        """Linearised rows from a fractional point can be far too strict; those from a safe schedule admit it."""
        self._linearised_at, self._proves = best, False
        program = self._sub_problems.program.fork()
        self._problem.linearise(program, best.values)
        relaxation = Relaxation.from_basis(program, self._start.basis)
        self._guide_by(program, relaxation)
        return Tree(self._problem, program, relaxation)

    def _guide_by(self, program: Program, relaxation: Relaxation) -> bool:
        """Takes the LP's solution as the guide. False if it has none."""
        point = self._problem.settle(program, relaxation, self._state.gap / 10)
        if point.values is not None:
            self._guide = point.values
        return point.values is not None

    def _finish(self, leaf: Floats, stage: str) -> None:
        """The free set widens until there is a safe schedule."""
        on = leaf[self._columns.on]
        for tries, free in enumerate(after_dive(self._columns.case, on), start=1):
            program = self._sub_problems.with_free(free, on)
            self._problem.cut_at(program, leaf)
            self._problem.linearise(program, leaf)
            self._sub_problems.search(program, None, tries * self._seconds, stage)
            if self._state.best is not None:
                return

    def improve(self) -> bool:
        """Searches one neighbourhood of the best schedule."""
        best = self._state.best
        assert best is not None
        free, periods = self._neighbourhoods.next(best.schedule.on, self._guide[self._columns.on])
        program = self._sub_problems.with_free(free, best.schedule.on.astype(float))
        settled = np.delete(self._columns.above, periods, axis=1).ravel()
        program.fix(settled, best.values[settled])
        self._problem.linearise(program, best.values, periods)
        started = time.monotonic()
        better = self._sub_problems.search(program, best, self._seconds, "local search")
        self._neighbourhoods.learn((time.monotonic() - started) / self._seconds, better)
        gain = best.cost - (self._state.best or best).cost
        self._steps_since_dive += gain < self._state.gap * abs(best.cost) / 10
        return better
