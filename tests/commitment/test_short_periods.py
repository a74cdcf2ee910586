"""The bound that a day in short periods takes from the duals of an LP near the hourly one."""

import time

import numpy as np
import pytest

from riskuc.commitment.criteria.discovery import formulate
from riskuc.commitment.methods import solve_case
from riskuc.commitment.search.hourly import HourlyGuide
from riskuc.commitment.search.lagrangian import prove_by_duals
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.solver.highs import Relaxation
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.system import System


def budget():
    return Budget(1e-6, time.monotonic() + 60)


def posed(seed):
    random = np.random.default_rng(seed)
    units = [
        {
            "name": f"G{number}",
            "p_max_mw": size_mw,
            "p_min_mw": size_mw / 4,
            "ramp_mw_per_min": size_mw / 12,
            "failure_rate_per_yr": 8,
            "cost_fixed": random.uniform(50, 300),
            "cost_linear": random.uniform(10, 50),
            "start_cost": random.uniform(0, 400),
        }
        for number, size_mw in enumerate(random.uniform(40, 70, 6))
    ]
    system = System(units=units, time={"step_min": 30}, load_mw=random.uniform(90, 130, 6).tolist())
    case = Case(system, limits=Limits(max_cgrr=2e-4))
    program, columns, criteria = formulate(case, "optimal", 1e-6)
    return case, program, Problem(columns, criteria, SearchState(budget()))


@pytest.mark.parametrize("seed", range(4))
def test_it_is_a_bound_and_nearly_that_of_the_whole_lp(seed):
    case, program, problem = posed(seed)
    HourlyGuide(problem, program).prove()
    whole = problem.settle(program, Relaxation(program), 1e-9).objective
    assert 0.99 * whole <= problem.state.bound <= solve_case(case, "optimal", budget()).cost + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_no_duals_prove_more_than_the_lp_and_its_own_prove_as_much(seed):
    _, program, problem = posed(seed)
    point = problem.settle(program, Relaxation(program), 1e-9)
    for scale in (0.0, 0.7, 1.3, 1.0):
        prove_by_duals(problem, program, scale * point.row_dual)
        assert problem.state.bound <= point.objective + 1e-6
    assert problem.state.bound == pytest.approx(point.objective)
