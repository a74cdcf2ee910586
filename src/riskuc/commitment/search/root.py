"""The LP relaxation, tightened by valid cuts until they stop paying."""

from riskuc.commitment.search.problem import Problem
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import OutOfTime

_MOST_ROUNDS = 40
# Rounds go on while they raise the bound by this share of the gap that is asked for, or that is still open.
_WORTHWHILE = 0.02


class Root:
    def __init__(self, problem: Problem, master: Program) -> None:
        self._problem, self._master, self._board = problem, master, problem.board
        self._first_row = master.row_count
        self.relaxation = Relaxation(master)
        self.point = Solution("stopped")

    def solve(self) -> None:
        """Ends the search if the relaxation has no point."""
        board = self._board
        self.point = self._problem.settle(self._master, self.relaxation, board.gap / 10)
        board.cuts = self._master.row_count - self._first_row
        board.prove(self.point.bound)
        board.record("relaxation")
        if self.point.values is None:
            raise OutOfTime

    def strengthen(self, most_rounds: int = _MOST_ROUNDS) -> None:
        board, slow_rounds = self._board, 0
        for _round in range(most_rounds):
            before = self.point
            assert before.values is not None
            added = sum(
                c.strengthen(self._master, before.values, board.check_time) for c in self._problem.criteria
            )
            if not added:
                return
            self.solve()
            wanted = max(board.gap, 1e-3, board.open_gap - board.gap if board.best else 0)
            slow_rounds += self.point.objective - before.objective < _WORTHWHILE * wanted * abs(
                before.objective
            )
            if slow_rounds == 2:
                return

    def prepare_for_branching(self) -> None:
        """Adds the exact cuts of this point and the rows that it nearly violates."""
        for _round in range(2):
            assert self.point.values is not None
            if not sum(
                criterion.exclude(self._master, self.point.values) for criterion in self._problem.criteria
            ):
                break
            self.solve()
        assert self.point.values is not None
        for criterion in self._problem.criteria:
            criterion.anticipate(self._master, self.point.values)
