"""The process in which Pyomo drives an outside solver: pickled requests come in, and answers go out."""

import math
import os
import pickle
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from riskuc.commitment.solver.other import FAMILIES
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import SolverError

_NO_POINT = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
_MOST_LETTERS = 200


def main() -> None:
    # The pipes move off the standard descriptors, which a solver uses too.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with suppress(EOFError):
        while True:
            answers.write(pickle.dumps(_answer(*pickle.load(requests))))
            answers.flush()


def _answer(name: str, program: Program, gap: float, deadline: float) -> Solution | str:
    """A solution, or what went wrong. The deadline is on the wall clock."""
    try:
        return _solve(name, program, gap, deadline)
    except Exception as error:
        return " ".join(str(error).split())[:_MOST_LETTERS] or type(error).__name__


def _solve(name: str, program: Program, gap: float, deadline: float) -> Solution:
    family, model, log = FAMILIES[name], _as_model(program), Path(tempfile.gettempdir(), "solver.log")
    seconds, started = max(math.floor(deadline - time.time()), 1), time.monotonic()
    options = {family.seconds_option: seconds, family.gap_option: gap, **dict(family.other_options)}
    logged = {"logfile": str(log)} if family.met_gap else {}
    results = pyo.SolverFactory(name).solve(model, options=options, load_solutions=False, **logged)
    ending = results.solver.termination_condition
    # CBC can call a search that its clock cut short complete, or infeasible.
    in_time = time.monotonic() - started < seconds and ending != TerminationCondition.maxTimeLimit
    if in_time and ending in _NO_POINT:
        return Solution("infeasible", bound=np.inf)
    if ending in _NO_POINT or not len(results.solution):
        if in_time:
            raise SolverError(f"it ended with the status '{ending}', and gave no solution")
        return Solution("stopped")
    if ending == TerminationCondition.intermediateNonInteger:
        return Solution("stopped")
    model.solutions.load_from(results)
    # A variable that stands in no row has no value.
    values = np.clip([variable.value or 0.0 for variable in model.x.values()], program.lower, program.upper)
    cost = float(program.cost @ values)
    said = f"{results.solver.message} {log.read_text(errors='replace')}" if family.met_gap else ""
    met_gap = ending == TerminationCondition.optimal or (family.met_gap and family.met_gap in said)
    if not (met_gap and in_time):
        return Solution("stopped", values, cost + program.offset)
    # Solvers report their bounds in many ways, and take the gap as a share of either end. This is below all.
    bound = min(cost * (1 - gap), cost / (1 - gap))
    return Solution("solved", values, cost + program.offset, bound + program.offset)


def _as_model(program: Program) -> Any:
    """Without the objective's constant, which some solvers count in their gap and some do not."""

    def finite(bound: Any) -> float | None:
        return float(bound) if np.isfinite(bound) else None

    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(program.column_count),
        domain=lambda _, column: pyo.Integers if program.integer[column] else pyo.Reals,
        bounds=lambda _, column: (finite(program.lower[column]), finite(program.upper[column])),
    )
    model.cost = pyo.Objective(
        expr=sum(cost * model.x[j] for j, cost in enumerate(program.cost.tolist()) if cost)
    )
    model.rows = pyo.ConstraintList()
    starts, columns, coefficients = (array.tolist() for array in program.rows)
    for first, end, lower, upper in zip(starts, starts[1:], *program.row_bounds, strict=False):
        if first < end and (np.isfinite(lower) or np.isfinite(upper)):
            terms = zip(coefficients[first:end], columns[first:end], strict=True)
            model.rows.add((finite(lower), sum(value * model.x[j] for value, j in terms), finite(upper)))
    return model


if __name__ == "__main__":
    main()
