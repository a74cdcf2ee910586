"""From the end of a dive to a safe commitment, by switching units on: that is rarely infeasible."""

import numpy as np

from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.tree import Tree
from riskuc.commitment.solver.highs import Relaxation
from riskuc.system.base import Floats

_MOST_ROUNDS = 40
# For so many rounds only the larger fractions are raised, since the LP often drops the rest.
_CAREFUL_ROUNDS = 8


def round_up(problem: Problem, tree: Tree, leaf: Floats) -> Floats | None:
    """The dive's decisions hold until they are in the way."""
    board, columns = problem.board, problem.layout.on
    program, basis = tree.at_leaf()
    relaxation = Relaxation.from_basis(program, basis)
    pressure = np.zeros(columns.shape[1], dtype=np.int64)
    values, released = leaf, False
    for round_ in range(_MOST_ROUNDS):
        board.check_time()
        on = values[columns]
        fractional = np.abs(on - np.rint(on)) > 1e-6
        least = np.median(on[fractional]) if fractional.any() and round_ < _CAREFUL_ROUNDS else 1e-6
        raised = columns[on >= least]
        program.fix(raised, np.ones(len(raised)))
        if not fractional.any() and not problem.steer_to_safety(program, values, pressure, step=2):
            return values
        cutoff = board.best.cost if board.best else np.inf
        point = relaxation.solve(board.budget.seconds_left, cutoff)
        if point.status == "infeasible" and not released:
            tree.release(program)
            point, released = relaxation.solve(board.budget.seconds_left, cutoff), True
        if point.values is None:
            break
        values = point.values
    return None
