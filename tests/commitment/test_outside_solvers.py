"""Solvers other than HiGHS: the real ones where they are installed, and programs that misbehave in their place."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import riskuc
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.commitment.solver.other import OutsideSolver
from riskuc.errors import InputError, SolverError
from tests.commitment.test_solver import covering

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# The root and a dive leave this case open, so the master is solved.
CASE = {"load": [1700, 1995], "max_cgrr": 1e-3, "compare": (), "price_risk": False, "workers": 1}
FAKE = """#!{python} -I
import os, signal, sys, time
if "--version" in sys.argv:
    sys.exit(print("GLPSOL--GLPK LP/MIP Solver 5.0"))
with open({notes!r}, "a") as notes:
    print(os.getpid(), file=notes)
open(os.path.join(os.environ["TMPDIR"], "scratch"), "w").close()

def answer(status):
    open(sys.argv[sys.argv.index("--wglp") + 1], "w").write("p mip min 0 0 0\\ne o f\\n")
    open(sys.argv[sys.argv.index("--write") + 1], "w").write(f"c\\nc\\ns mip 0 0 {{status}} 0\\ne o f\\n")

def hang():
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.SIG_IGN)
    time.sleep(120)

{action}
"""


class Fake:
    """A `glpsol` that is first on the path, and a temporary folder of the test's own."""

    def __init__(self, folder, monkeypatch):
        self._folder, self._notes, self._temporary = folder, folder / "processes", folder / "temporary"
        self._temporary.mkdir()
        monkeypatch.setenv("TMPDIR", str(self._temporary))
        self._monkeypatch = monkeypatch

    def does(self, action):
        program = self._folder / "glpsol"
        program.write_text(FAKE.format(python=sys.executable, notes=str(self._notes), action=action))
        program.chmod(0o755)
        self._monkeypatch.setenv("PATH", str(self._folder), prepend=os.pathsep)

    @property
    def started(self):
        return self._notes.read_text().split() if self._notes.exists() else []

    @property
    def left_behind(self):
        return [pid for pid in self.started if _is_running(pid)] + list(self._temporary.iterdir())


def _is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def fake(tmp_path, monkeypatch):
    return Fake(tmp_path, monkeypatch)


@pytest.fixture(scope="module")
def optimum():
    return riskuc.solve("rts79", gap=1e-6, **CASE).cost


@pytest.mark.parametrize(("name", "program"), [("appsi_highs", None), ("glpk", "glpsol"), ("cbc", "cbc")])
def test_a_met_gap_counts_as_met_and_its_bound_is_valid(name, program, fake):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    problem = covering(items=60)
    best = solve_milp(problem, MilpRequest(60, 0)).objective
    with closing(OutsideSolver(name)) as solver:
        rough, exact = (solver.solve(problem, gap, 60, lambda: False) for gap in (0.1, 0))
        problem.add_row({0: 1.0, 1: 1.0}, 0.4, 0.6)
        assert solver.solve(problem, 0, 60, lambda: False).status == "infeasible"
    assert rough.status == "solved"
    assert 0.9 * best - 1e-9 <= rough.bound <= best
    assert exact.bound == pytest.approx(best)
    assert fake.left_behind == []


def test_another_solver_gives_the_same_optimum(optimum):
    result = riskuc.solve(
        "rts79", solver="glpk" if shutil.which("glpsol") else "appsi_highs", gap=1e-3, **CASE
    )
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-3))
    assert result.lower_bound <= optimum
    assert not any("failed" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ("os.kill(os.getpid(), signal.SIGKILL)", "did not exit normally"),
        ("answer('n')", "called a feasible model infeasible"),
        ("answer('o')", "breaks the model's constraints"),
    ],
)
def test_a_solver_that_fails_is_named_and_the_search_goes_on(action, words, fake, optimum):
    fake.does(action)
    result = riskuc.solve("rts79", solver="glpk", gap=1e-3, **CASE)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-3))
    assert (result.meets_limits, result.lower_bound <= optimum) == (True, True)
    assert any(notice.startswith("The solver glpk failed") and words in notice for notice in result.notices)
    assert (len(fake.started), fake.left_behind) == (1, [])


def test_a_solver_that_ignores_its_time_limit_is_killed(fake):
    fake.does("hang()")
    with closing(OutsideSolver("glpk")) as solver, pytest.raises(SolverError, match="no answer within"):
        solver.solve(covering(), 0, 2, lambda: False)
    eventually(lambda: fake.left_behind == [])


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_ctrl_c_keeps_the_schedule_and_no_ending_leaves_anything_behind(ending, fake):
    fake.does("hang()")
    flags = "--load 1700,1995 --max-cgrr 1e-3 --solver glpk --json --no-price-risk --compare="
    command = [sys.executable, "-m", "riskuc", "solve", "rts79", *flags.split()]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as run:
        try:
            eventually(lambda: fake.started)
        finally:
            os.killpg(run.pid, ending)
        output, errors = run.communicate()
    eventually(lambda: fake.left_behind == [])
    if ending == signal.SIGINT:
        result = json.loads(output)
        assert (run.returncode, result["status"], result["meets_limits"]) == (0, "feasible", True)
        assert b"Traceback" not in errors


def test_a_solver_that_is_unknown_or_missing_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="'abacus' is not one of"):
        riskuc.solve("rts79", load=1344, solver="abacus")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="cannot find 'glpk'"):
        riskuc.solve("rts79", load=1344, solver="glpk")
