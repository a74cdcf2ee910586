"""The one adapter to HiGHS.

Each solver object has one thread and is used by one Python thread; highspy releases the interpreter lock while
it runs, so two of them keep two cores busy. Each MILP gets a fresh object, so no option lingers.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import SolverError
from riskuc.system.base import Floats, Ints

# HiGHS's own object, and the number of rows that it is for.
Basis = tuple[Any, int]

Options = dict[str, float | int | bool | str]

LEAN_OPTIONS: Options = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}
_MILP_OPTIONS: Options = {"mip_heuristic_run_feasibility_jump": False, "mip_find_analytic_centre": False}
_COMPLETION_NODES, _COMPLETION_SECONDS = 100, 20.0
_Status = highspy.HighsModelStatus
_NO_POINT = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kIterationLimit)


@dataclass(frozen=True)
class MilpRequest:
    seconds: float
    gap: float
    # (columns, values) of a partial start.
    start: tuple[Ints, Floats] | None = None
    options: Options = field(default_factory=dict)
    # Called with the proven bound from time to time; True stops the solve.
    on_bound: Callable[[float], bool] = lambda _: False
    # Called with each better point and its objective.
    on_point: Callable[[Floats, float], None] = lambda _values, _objective: None


def new_solver(**options: float | int | bool | str) -> Any:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value!r}")
    return solver


def run(solver: Any) -> None:
    """HiGHS refuses one thread where the caller's own use of it, as through PyPSA, has started more."""
    if solver.run() == highspy.HighsStatus.kError and solver.getModelStatus() == _Status.kNotset:
        solver.setOptionValue("threads", 0)
        solver.run()


def _require_accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; check the magnitudes of the input")


def _pass_program(solver: Any, program: Program, *, integer: bool) -> None:
    rows = program.rows
    sizes = (program.column_count, program.row_count, len(rows.columns))
    form = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.offset)
    bounds = (program.lower, program.upper, *program.row_bounds)
    integrality = (program.integer & integer).astype(np.int32)
    _require_accepted(solver.passModel(*sizes, *form, program.cost, *bounds, *rows, integrality))


def write_program(program: Program, path: Path) -> None:
    assert program.names is not None
    solver = new_solver()
    _pass_program(solver, program, integer=True)
    for pass_name, names in zip((solver.passColName, solver.passRowName), program.names, strict=True):
        for number, name in enumerate(names):
            pass_name(number, name)
    _require_accepted(solver.writeModel(str(path)))


def _completed_start(program: Program, request: MilpRequest) -> Floats | None:
    """HiGHS would complete a partial start itself, but reports the bound of that search as the program's."""
    if request.start is None:
        return None
    fixed = program.fork()
    fixed.fix(*request.start)
    options = request.options | {"mip_max_nodes": _COMPLETION_NODES}
    return solve_milp(
        fixed, MilpRequest(min(request.seconds / 4, _COMPLETION_SECONDS), request.gap, options=options)
    ).values


def solve_milp(program: Program, request: MilpRequest) -> Solution:
    deadline = time.monotonic() + request.seconds
    start = _completed_start(program, request)
    solver = new_solver(
        time_limit=max(deadline - time.monotonic(), 1e-3),
        mip_rel_gap=request.gap,
        **(_MILP_OPTIONS | request.options),
    )
    _pass_program(solver, program, integer=True)
    if start is not None:
        whole = highspy.HighsSolution()
        whole.col_value = np.where(program.integer, np.rint(start), start)
        solver.setSolution(whole)

    def interrupt(event: Any) -> None:
        if request.on_bound(event.data_out.mip_dual_bound):
            event.interrupt()

    solver.cbMipInterrupt.subscribe(interrupt)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: request.on_point(
            np.array(event.data_out.mip_solution), event.data_out.objective_function_value
        )
    )
    run(solver)
    status, info = solver.getModelStatus(), solver.getInfo()
    if status in _NO_POINT:
        return Solution("infeasible", bound=np.inf)
    if status != _Status.kOptimal and status not in _STOPPED:
        raise SolverError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Solution(
        "solved" if status == _Status.kOptimal else "stopped",
        np.array(solver.getSolution().col_value) if found else None,
        info.objective_function_value if found else np.inf,
        info.mip_dual_bound,
    )


class Relaxation:
    """The LP relaxation of a program that only grows. Each solve starts from the last one's basis."""

    def __init__(self, program: Program, **options: float | int | bool | str) -> None:
        self._program = program
        self._solver = new_solver(**options)
        self._sent: Program | None = None

    @classmethod
    def from_basis(cls, program: Program, basis: Basis) -> "Relaxation":
        # Devex pricing, since exact weights would be computed afresh for every basis that is set.
        relaxation = cls(program, simplex_dual_edge_weight_strategy=1)
        relaxation.basis = basis
        return relaxation

    @property
    def basis(self) -> Basis:
        self._send_changes()
        return self._solver.getBasis(), self._program.row_count

    @basis.setter
    def basis(self, saved: Basis) -> None:
        self._send_changes()
        basis, rows = saved
        if basis.valid:
            if (added := self._program.row_count - rows) > 0:
                status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * added
                basis.row_status = status[: rows + added]
            self._solver.setBasis(basis)

    def solve(self, seconds: float, cutoff: float = np.inf) -> Solution:
        """It stops with no point once `cutoff` is proven a bound."""
        solver = self._solver
        self._send_changes()
        solver.setOptionValue("objective_bound", cutoff)
        for _attempt in range(2):
            # For an LP, HiGHS counts the limit over all runs of the object.
            solver.setOptionValue("time_limit", solver.getRunTime() + max(seconds, 1e-3))
            run(solver)
            status = solver.getModelStatus()
            if status == _Status.kOptimal:
                point, objective = solver.getSolution(), solver.getObjectiveValue()
                return Solution(
                    "solved",
                    np.array(point.col_value),
                    objective,
                    objective,
                    np.array(point.col_dual),
                    np.array(point.row_dual),
                )
            if status == _Status.kObjectiveBound:
                return Solution("stopped", bound=cutoff)
            if status in _NO_POINT:
                return Solution("infeasible", bound=np.inf)
            if status in _STOPPED:
                return Solution("stopped")
            # A warm start can end in numerical doubt that a cold one does not.
            solver.clearSolver()
        return Solution("stopped")

    def _send_changes(self) -> None:
        program, sent, solver = self._program, self._sent, self._solver
        self._sent = program.fork()
        if sent is None:
            _pass_program(solver, program, integer=False)
            return
        columns, rows = sent.column_count, sent.row_count
        if added := program.column_count - columns:
            new = (values[columns:] for values in (program.cost, program.lower, program.upper))
            _require_accepted(solver.addCols(added, *new, 0, [], [], []))
        changed = _changed((program.lower, program.upper), (sent.lower, sent.upper))
        solver.changeColsBounds(len(changed), changed, program.lower[changed], program.upper[changed])
        lower, upper = program.row_bounds
        for row in _changed((lower, upper), sent.row_bounds):
            solver.changeRowBounds(int(row), lower[row], upper[row])
        if added := program.row_count - rows:
            block = program.rows.from_row(rows)
            _require_accepted(solver.addRows(added, lower[rows:], upper[rows:], len(block.columns), *block))


def _changed(now: tuple[Floats, Floats], before: tuple[Floats, Floats]) -> np.ndarray:
    count = len(before[0])
    return np.flatnonzero((now[0][:count] != before[0]) | (now[1][:count] != before[1])).astype(np.int32)
