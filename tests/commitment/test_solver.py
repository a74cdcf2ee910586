"""The guards of the solver adapter."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import riskuc
from riskuc.commitment.solver.highs import MilpRequest, Relaxation, new_solver, solve_milp
from riskuc.commitment.solver.program import Program, SparseRows
from riskuc.errors import SolverError


def covering(items=40, rows=5, seed=0):
    """Pick binaries at least cost so that each row reaches half its total."""
    random = np.random.default_rng(seed)
    weight = random.uniform(1, 9, (rows, items))
    bounds, row_bounds = (np.zeros(items), np.ones(items)), (weight.sum(axis=1) / 2, np.full(rows, np.inf))
    matrix = SparseRows.of(np.arange(rows + 1) * items, np.tile(np.arange(items), rows), weight.ravel())
    return Program(random.uniform(1, 9, items), bounds, np.ones(items, bool), matrix, row_bounds)


def test_a_huge_coefficient_is_refused_rather_than_dropped():
    program = covering()
    program.add_row({0: 1e16}, upper=0)
    with pytest.raises(SolverError, match="too large"):
        solve_milp(program, MilpRequest(5, 0))


def test_a_misspelt_option_raises():
    with pytest.raises(SolverError, match="mip_rel_gapp"):
        new_solver(mip_rel_gapp=0.1)


def test_outcomes_without_a_point_are_statuses():
    program = covering(items=400, rows=50)
    assert solve_milp(program, MilpRequest(5, 0, on_bound=lambda _: True)).status == "stopped"
    program.add_row({0: 1.0}, lower=2)
    assert (
        solve_milp(program, MilpRequest(5, 0)).status == Relaxation(program).solve(5).status == "infeasible"
    )


def test_the_time_limit_of_an_lp_is_for_each_solve():
    program = covering(items=3000, rows=60)
    relaxation = Relaxation(program)
    started = time.monotonic()
    for column in range(3000):
        program.fix(np.array([column]), np.ones(1))
        assert relaxation.solve(0.5).status == "solved"
        if time.monotonic() - started > 1.5:
            break


def test_a_poor_start_does_not_pass_for_a_bound():
    program, bounds = covering(), []
    best = solve_milp(program, MilpRequest(30, 0))
    dearest = np.argsort(-program.cost)[:10]
    request = MilpRequest(30, 0, (dearest, np.ones(10)), on_bound=lambda bound: bool(bounds.append(bound)))
    assert solve_milp(program, request).objective == pytest.approx(best.objective)
    assert max(bounds) <= best.objective + 1e-6


def test_a_fork_leaves_its_parent_alone_and_a_warm_lp_follows_every_change():
    program = covering()
    relaxation = Relaxation(program)
    before = relaxation.solve(5).objective
    fork = program.fork()
    [column] = program.add_columns(1, upper=5, cost=2)
    row = program.add_row({column: 1.0}, lower=3)
    assert relaxation.solve(5).objective == pytest.approx(before + 6)
    program.retire_rows([row])
    assert [relaxation.solve(5).objective, Relaxation(fork).solve(5).objective] == pytest.approx([before] * 2)


def test_solves_in_two_threads_agree_and_leave_the_output_alone(capfd):
    with ThreadPoolExecutor(2) as pool:
        costs = list(pool.map(lambda _: riskuc.solve("rts79", load=1344, max_cgrr=1e-3).cost, range(2)))
    print("still mine")
    assert costs == pytest.approx([8997.57] * 2, rel=2e-4)
    assert capfd.readouterr().out == "still mine\n"


def test_a_caller_that_runs_highs_with_another_thread_count_is_undisturbed():
    def own_solve():
        solver = new_solver(threads=2)
        solver.minimize(solver.addVariable(3, 4))
        return solver.getObjectiveValue()

    def caller():
        return own_solve(), riskuc.solve("rts79", load=3300, max_cgrr=1e-4).reason, own_solve()

    with ThreadPoolExecutor(1) as pool:
        before, reason, after = pool.submit(caller).result()
    assert before == after == 3
    assert "the lowest CGRR found is 0.01" in reason


def test_a_small_solve_does_not_import_scipy():
    script = "import riskuc, sys; riskuc.solve('rts79', load=1344, max_cgrr=1e-3); sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
