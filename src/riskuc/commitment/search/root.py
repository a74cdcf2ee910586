"""The LP relaxation, tightened by valid cuts until they stop paying."""

from dataclasses import dataclass

from riskuc.commitment.search.problem import Problem
from riskuc.commitment.solver.highs import Basis, Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import OutOfTime
from riskuc.system.base import Floats

# Rounds go on while they raise the bound by this share of the gap that is asked for, or that is still open.
_WORTHWHILE = 0.02


@dataclass(frozen=True)
class RootSolution:
    """A fork of the master for another's use, with its LP solution."""

    program: Program
    values: Floats
    basis: Basis

    def relaxation(self) -> Relaxation:
        return Relaxation.from_basis(self.program, self.basis)


class Root:
    def __init__(self, problem: Problem, master: Program) -> None:
        self._problem, self.master, self._state = problem, master, problem.state
        self._first_row = master.row_count
        self._relaxation = Relaxation(master)
        self.point = Solution("stopped")

    def is_solved_within(self, seconds: float) -> bool:
        return self._relaxation.solve(min(seconds, self._state.budget.seconds_left)).status != "stopped"

    def solve(self) -> None:
        """Raises `OutOfTime` if the relaxation has no point."""
        state = self._state
        self.point = self._problem.settle(self.master, self._relaxation, state.gap / 10)
        state.cuts = self.master.row_count - self._first_row
        state.keep(self.master)
        state.prove(self.point.bound)
        state.record("relaxation")
        if self.point.values is None:
            raise OutOfTime

    def start(self) -> RootSolution:
        assert self.point.values is not None
        for criterion in self._problem.criteria:
            criterion.anticipate(self.master, self.point.values)
        return RootSolution(self.master.fork(), self.point.values, self._relaxation.basis)

    def strengthen(self, most_rounds: int) -> bool:
        """Whether it added any row."""
        state, slow_rounds, rows = self._state, 0, self.master.row_count
        for _round in range(most_rounds):
            before = self.point
            assert before.values is not None
            added = sum(
                c.strengthen(self.master, before.values, state.check_time) for c in self._problem.criteria
            )
            if not added:
                break
            self.solve()
            wanted = max(state.gap, 1e-3, state.open_gap - state.gap if state.best else 0)
            gain = self.point.objective - before.objective
            slow_rounds += gain < _WORTHWHILE * wanted * abs(before.objective)
            if slow_rounds == 2:
                break
        return self.master.row_count > rows

    def prepare_for_branching(self) -> None:
        """Adds the exact cuts of this point and the rows that it nearly violates."""
        for _round in range(2):
            assert self.point.values is not None
            if not sum(c.exclude(self.master, self.point.values) for c in self._problem.criteria):
                break
            self.solve()
        assert self.point.values is not None
        for criterion in self._problem.criteria:
            criterion.anticipate(self.master, self.point.values)
