"""Any other MILP solver that Pyomo drives. It runs in a process of its own, and its answers are checked."""

import os
import pickle
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import InputError, SolverError
from riskuc.system.base import Floats


class Family(NamedTuple):
    seconds_option: str
    gap_option: str
    # It is installed if one of these programs is, or this Python package.
    programs: tuple[str, ...] = ()
    package: str = ""
    # What it says on meeting the gap, where Pyomo does not call that optimal.
    met_gap: str = ""
    other_options: tuple[tuple[str, str], ...] = ()


FAMILIES = {
    "appsi_highs": Family("time_limit", "mip_rel_gap", package="highspy"),
    "cbc": Family("seconds", "ratioGap", ("cbc",), other_options=(("timeMode", "elapsed"),)),
    "cplex": Family("timelimit", "mip_tolerances_mipgap", ("cplex",)),
    "glpk": Family("tmlim", "mipgap", ("glpsol",), met_gap="RELATIVE MIP GAP TOLERANCE REACHED"),
    "gurobi": Family("TimeLimit", "MIPGap", ("gurobi.sh", "gurobi.bat"), "gurobipy"),
    "scip": Family("limits/time", "limits/gap", ("scip", "scipampl"), met_gap="gap limit reached"),
    "xpress": Family("maxtime", "miprelstop", package="xpress"),
}
# Their time limits are whole seconds, and soft: a solver is told this share of the time that it has.
_TOLD_SHARE = 0.85
LEAST_SECONDS = 1.5
_WATCH_SECONDS = 0.02
_WIDEST_GAP = 0.5
# Solvers hold rows and whole numbers to about 1e-5, and print few digits.
_TOLERANCE = 1e-4


def require_solver(name: str) -> None:
    if name not in FAMILIES:
        raise InputError(f"solver: {name!r} is not one of highs, {', '.join(FAMILIES)}")
    family = FAMILIES[name]
    if not any(map(_is_installed, family.programs)) and not (family.package and find_spec(family.package)):
        raise InputError(f"solver: Pyomo cannot find {name!r}; install it, or leave out --solver")


def _is_installed(program: str) -> bool:
    from pyomo.common.envvar import PYOMO_CONFIG_DIR

    return bool(shutil.which(program) or shutil.which(program, path=Path(PYOMO_CONFIG_DIR, "bin")))


class OutsideSolver:
    """After a solve that fails or is given up, it is only good to be closed."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._keeper: subprocess.Popen[bytes] | None = None

    def solve(self, program: Program, gap: float, seconds: float, unwanted: Callable[[], bool]) -> Solution:
        """Ends within `seconds`, and at once when `unwanted()`. A failure is a SolverError."""
        deadline = time.monotonic() + seconds
        request = self._name, program.bare(), min(gap, _WIDEST_GAP), time.time() + _TOLD_SHARE * seconds
        answers: SimpleQueue[Solution | str] = SimpleQueue()
        keeper = self._keeper = self._keeper or _started_keeper()
        threading.Thread(target=lambda: answers.put(_ask(keeper, request)), daemon=True).start()
        while not unwanted():
            try:
                answer = answers.get(timeout=_WATCH_SECONDS)
            except Empty:
                if time.monotonic() > deadline:
                    raise SolverError(f"it gave no answer within {seconds:.1f} s") from None
                continue
            if isinstance(answer, str):
                raise SolverError(answer)
            if answer.values is None or _obeys(program, answer.values):
                return answer
            if answer.status == "solved":
                raise SolverError("its solution breaks the model's constraints")
            break
        return Solution("stopped")

    def close(self) -> None:
        """Returns when the solver has been killed and its files are gone."""
        keeper, self._keeper = self._keeper, None
        if keeper is None:
            return
        # A request may still fill the pipe, and closing that would wait for it.
        if sys.platform != "win32":
            keeper.terminate()
        assert keeper.stdin is not None
        with suppress(OSError):
            keeper.stdin.close()
        with suppress(OSError), keeper:
            pass


def _started_keeper() -> subprocess.Popen[bytes]:
    script = str(Path(__file__).with_name("other_keeper.py"))
    driver = [sys.executable, "-P", "-m", "riskuc.commitment.solver.other_driver"]
    try:
        return subprocess.Popen(
            [sys.executable, "-I", script, *driver],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            # Neither Ctrl-C nor a signal to riskuc's process group then reaches it.
            start_new_session=True,
        )
    except OSError as error:
        raise SolverError(f"it could not be started: {error}") from None


def _ask(keeper: subprocess.Popen[bytes], request: object) -> Solution | str:
    assert keeper.stdin is not None and keeper.stdout is not None
    try:
        pickle.dump(request, keeper.stdin)
        keeper.stdin.flush()
        answer: Solution | str = pickle.load(keeper.stdout)
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        return "its process died"
    return answer


def _obeys(program: Program, values: Floats) -> bool:
    (starts, columns, coefficients), (lower, upper) = program.rows, program.row_bounds
    row = np.repeat(np.arange(program.row_count), np.diff(starts))
    total = np.bincount(row, coefficients * values[columns], program.row_count)
    size = np.bincount(row, np.abs(coefficients) * np.maximum(np.abs(values[columns]), 1), program.row_count)
    whole = np.abs(values - np.rint(values))[program.integer] <= _TOLERANCE
    return bool(whole.all() and (np.maximum(lower - total, total - upper) <= _TOLERANCE * size).all())
