"""Any other MILP solver that Pyomo drives. It solves the master; LPs and heuristics stay with HiGHS."""

import logging
import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition

from riskuc.commitment.solver.highs import MilpRequest
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import InputError, SolverError

# By family: the names of its options for seconds and for the relative gap.
_OPTION_NAMES = {
    "appsi_highs": ("time_limit", "mip_rel_gap"),
    "cbc": ("seconds", "ratioGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
_NO_POINT = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def require_solver(name: str) -> None:
    if name not in _OPTION_NAMES:
        raise InputError(f"solver: {name!r} is not one of highs, {', '.join(_OPTION_NAMES)}")
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        if not pyo.SolverFactory(name).available(exception_flag=False):
            raise InputError(f"solver: Pyomo cannot find {name!r}; install it, or leave out --solver")


def solve_with(name: str, program: Program, request: MilpRequest) -> Solution:
    model = _as_model(program)
    seconds_option, gap_option = _OPTION_NAMES[name]
    options = {seconds_option: max(math.ceil(request.seconds), 1), gap_option: request.gap}
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        results = pyo.SolverFactory(name).solve(model, options=options, load_solutions=False)
        ending = results.solver.termination_condition
        if ending in _NO_POINT:
            return Solution("infeasible", bound=np.inf)
        solved = ending == TerminationCondition.optimal
        if not len(results.solution):
            if solved or ending == TerminationCondition.error:
                raise SolverError(f"{name} ended with {ending}, and gave no solution")
            return Solution("stopped")
        model.solutions.load_from(results)
    # A variable that stands in no row has no value.
    values = np.clip([variable.value or 0.0 for variable in model.x.values()], program.lower, program.upper)
    objective = float(program.cost @ values) + program.offset
    # Solvers report their bounds in many ways; that they met the gap is the one thing that all agree on.
    bound = objective - request.gap * abs(objective) if solved else -np.inf
    return Solution("solved" if solved else "stopped", values, objective, bound)


def _as_model(program: Program) -> Any:
    def finite(bound: Any) -> float | None:
        return float(bound) if np.isfinite(bound) else None

    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(program.column_count),
        domain=lambda _, column: pyo.Integers if program.integer[column] else pyo.Reals,
        bounds=lambda _, column: (finite(program.lower[column]), finite(program.upper[column])),
    )
    model.cost = pyo.Objective(
        expr=sum((cost * model.x[j] for j, cost in enumerate(program.cost.tolist()) if cost), program.offset)
    )
    model.rows = pyo.ConstraintList()
    matrix = program.matrix
    for row, (lower, upper) in enumerate(zip(*program.row_bounds, strict=True)):
        if np.isfinite(lower) or np.isfinite(upper):
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            terms = zip(matrix.data[entries].tolist(), matrix.indices[entries].tolist(), strict=True)
            model.rows.add((finite(lower), sum(value * model.x[j] for value, j in terms), finite(upper)))
    return model
