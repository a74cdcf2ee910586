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
    state, on_columns = problem.state, problem.columns.on
    program, basis = tree.at_leaf()
    relaxation = Relaxation.from_basis(program, basis)
    failures = np.zeros(on_columns.shape[1], dtype=np.int64)
    values, released = leaf, False
    for round_ in range(_MOST_ROUNDS):
        state.check_time()
        on = values[on_columns]
        fractional = np.abs(on - np.rint(on)) > 1e-6
        least = np.median(on[fractional]) if fractional.any() and round_ < _CAREFUL_ROUNDS else 1e-6
        raised = on_columns[on >= least]
        program.fix(raised, np.ones(len(raised)))
        if not fractional.any() and not problem.tighten_unsafe(program, values, failures, step=2):
            return values
        cutoff = state.best.cost if state.best else np.inf
        point = relaxation.solve(state.budget.seconds_left, cutoff)
        if point.status == "infeasible" and not released:
            tree.release(program)
            point, released = relaxation.solve(state.budget.seconds_left, cutoff), True
        if point.values is None:
            break
        values = point.values
    return None
