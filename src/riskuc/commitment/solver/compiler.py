"""From a Pyomo model to a Program. What cannot be translated is refused by name."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo import core as pyo
from pyomo.repn import generate_standard_repn

from riskuc.commitment.solver.program import Names, Program, SparseRows
from riskuc.errors import InputError

_TRANSLATED = (pyo.Var, pyo.Constraint, pyo.Objective, pyo.Block)
_HARMLESS = (pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck)


class Compiler:
    """Numbers the variables of a finished model."""

    def __init__(self, model: Any) -> None:
        for component in model.component_objects(active=True):
            if component.ctype not in _TRANSLATED + _HARMLESS:
                raise _refused(
                    component, f"a {component.ctype.__name__} cannot be solved; use linear constraints"
                )
        self._model = model
        # Those of a deactivated block too, since an active constraint may hold them.
        self._variables = list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): column for column, variable in enumerate(self._variables)}

    def column(self, variable: Any) -> int:
        return self._column[id(variable)]

    def program(self, check_time: Callable[[], None], named: bool = False) -> Program:
        bounds = np.array([_bounds(variable) for variable in self._variables]).T
        one_of_each = {id(variable.domain): variable for variable in self._variables}
        is_integer = {domain: _is_integer(variable) for domain, variable in one_of_each.items()}
        integer = np.array([is_integer[id(variable.domain)] for variable in self._variables])
        data: list[float] = []
        indices: list[int] = []
        ends, row_bounds = [0], []
        for number, constraint in enumerate(self._model.component_data_objects(pyo.Constraint, active=True)):
            if number % 4096 == 0:
                check_time()
            columns, coefficients, constant, (lower, upper) = self._linear(constraint)
            data += coefficients
            indices += columns
            ends.append(len(data))
            row_bounds.append((lower - constant, upper - constant))
        columns, coefficients, offset, _ = self._linear(self._objective())
        cost = np.zeros(len(integer))
        cost[columns] = coefficients
        lower, upper = np.reshape(row_bounds, (-1, 2)).T
        rows = SparseRows.of(ends, indices, data)
        program = Program(cost, tuple(bounds), integer, rows, (lower, upper), offset)
        if named:
            constraints = self._model.component_data_objects(pyo.Constraint, active=True)
            program.names = Names([each.name for each in self._variables], [row.name for row in constraints])
        return program

    def _objective(self) -> Any:
        objectives = list(self._model.component_data_objects(pyo.Objective, active=True))
        if not objectives:
            raise InputError("model: it has no active objective")
        if len(objectives) > 1:
            raise _refused(objectives[1], f"it is a second objective; add its terms to {objectives[0].name}")
        if not objectives[0].is_minimizing():
            raise _refused(objectives[0], "it maximises, but the objective is a cost to minimise")
        return objectives[0]

    def _linear(self, component: Any) -> tuple[list[int], Any, float, Any]:
        """The columns, coefficients, constant and bounds of a row. Fixed variables count as constants."""
        try:
            if component.ctype is pyo.Objective:
                lower, body, upper = None, component.expr, None
            else:
                lower, body, upper = component.to_bounded_expression(evaluate_bounds=True)
            linear = generate_standard_repn(body, quadratic=False)
        except (ValueError, ArithmeticError) as error:
            raise _refused(component, str(error)) from None
        if linear.nonlinear_expr is not None:
            raise _refused(component, "it is not linear")
        try:
            columns = [self._column[id(variable)] for variable in linear.linear_vars]
        except KeyError:
            raise _refused(component, "it holds a variable that is not part of the model") from None
        return columns, linear.linear_coefs, linear.constant, _finite_or_free(lower, upper)


def _bounds(variable: Any) -> tuple[float, float]:
    lower, upper = _finite_or_free(*variable.bounds)
    if not variable.fixed:
        return lower, upper
    if variable.value is None:
        raise _refused(variable, "it is fixed, but has no value")
    return max(lower, variable.value), min(upper, variable.value)


def _is_integer(variable: Any) -> bool:
    first, _, step = variable.domain.get_interval() or (None, None, None)
    if step != 0 and (step != 1 or (first or 0) % 1):
        raise _refused(variable, "its domain is not an interval of real or whole numbers")
    return bool(step)


def _finite_or_free(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def _refused(component: Any, cause: str) -> InputError:
    return InputError(f"model.{component.name}: {cause}")
