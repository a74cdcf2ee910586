"""From a Pyomo model to a Program."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn import generate_standard_repn

from riskuc.commitment.solver.program import Program, SparseRows
from riskuc.system.base import Ints


class Compiler:
    """Numbers the variables of a finished model, whose objective is `model.cost`."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self._variables = list(model.component_data_objects(Var))
        self._column = {id(variable): column for column, variable in enumerate(self._variables)}

    def columns(self, variables: Iterable[Iterable[Any]], periods: int) -> Ints:
        """The columns of a table of variables, a row for each resource."""
        numbers = [self._column[id(variable)] for row in variables for variable in row]
        return np.array(numbers, dtype=np.int64).reshape(-1, periods)

    def program(self, check_time: Callable[[], None]) -> Program:
        column = self._column
        data: list[float] = []
        indices: list[int] = []
        ends, row_bounds = [0], []
        for number, constraint in enumerate(self._model.component_data_objects(Constraint)):
            if number % 4096 == 0:
                check_time()
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            linear = generate_standard_repn(body, quadratic=False)
            data += linear.linear_coefs
            indices += [column[id(variable)] for variable in linear.linear_vars]
            ends.append(len(data))
            row_bounds.append(_finite_or_free(lower, upper, linear.constant))
        objective = generate_standard_repn(self._model.cost.expr, quadratic=False)
        cost = np.zeros(len(column))
        cost[[column[id(variable)] for variable in objective.linear_vars]] = objective.linear_coefs
        lower, upper = np.array([_finite_or_free(*variable.bounds) for variable in self._variables]).T
        integer = np.array([variable.is_integer() for variable in self._variables])
        row_lower, row_upper = np.array(row_bounds).T
        return Program(
            cost, (lower, upper), integer, SparseRows.of(ends, indices, data), (row_lower, row_upper)
        )


def _finite_or_free(lower: float | None, upper: float | None, constant: float = 0.0) -> tuple[float, float]:
    return -np.inf if lower is None else lower - constant, np.inf if upper is None else upper - constant
