"""No valid cut may remove a safe point, and the prefixes must add up to the risk."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.commitment.criteria.discovery import formulate
from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.criteria.quantile import needed_margin_mw
from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.search.lagrangian import solve_lagrangian
from riskuc.commitment.search.merit_order import whole_runs
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import Root
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.commitment.search.tree import Tree
from riskuc.commitment.solver.highs import Relaxation
from riskuc.formats.native.builtin import builtin_path
from riskuc.formats.system import read_system
from riskuc.risk.prefixes import Prefixes
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from tests.support import enumeration
from tests.support.fleets import in_time, random_system
from tests.support.full_model import optimum


def problem_of(case):
    master, columns, criteria = formulate(case, "optimal", 1e-3)
    return Problem(columns, criteria, SearchState(Budget(1e-3, np.inf))), master


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_failing_prefixes_add_up_to_the_risk(seed):
    case, schedule = enumeration.random_hour(seed)
    exposure = enumeration.exposure_of(case, schedule, response=True)
    order = np.random.default_rng(seed).permutation(len(exposure.supply_mw))
    levels = Prefixes(order, exposure.model.probability).failing(
        exposure.loss_mw, exposure.threshold.mw - 1e-6, idle_too=True
    )
    total = sum(level.probability @ level.fails_first @ exposure.threshold.probability for level in levels)
    assert total == pytest.approx(enumeration.risk(case, schedule, response=True), rel=1e-9)


@pytest.mark.parametrize("shocks", [False, True])
@pytest.mark.parametrize(("seed", "limit"), list(enumerate([3e-2, 2e-2, 1e-2, 3e-3, 1e-3, 3e-4] * 2)))
def test_hull_cuts_hold_for_every_supply_with_the_least_safe_margin(seed, limit, shocks):
    case = Case(random_system(seed, 7, 1, load=(0.4, 0.5)), limits=Limits(max_cgrr=limit))
    if shocks:
        case = Case(case.system, Conditions(load_sigma=0.03, wind_drop=enumeration.DROPS), case.limits)
        case = case.with_system(renewables=(Renewable(name="wind", kind="wind", max_mw=[30]),))
    problem, master = problem_of(case)
    columns, first_row, random = problem.columns, master.row_count, np.random.default_rng(seed)
    supply, chance_limit = columns.supplies["reach"], problem.criteria[1]

    def point(on, share):
        values = np.zeros(master.column_count)
        values[columns.on[:, 0]], values[columns.pool] = on, random.choice([10, 30, 30])
        values[columns.demand] = case.load_mw
        values[supply.driver[:, 0]] = on * share * (supply.top_mw - supply.base_mw)[:, 0]
        values = supply.lifted(values)
        values[supply.margin] = 0
        return values

    for _ in range(6):
        chance_limit.strengthen(
            master, point(random.choice([0.3, 1, 1, 1], 7), random.choice([0, 0.6, 1, 1], 7)), lambda: None
        )
    rows, lower = master.matrix[first_row:], master.row_bounds[0][first_row:]
    assert len(lower)

    failure = np.array([unit.failure_rate_per_yr / 8760 for unit in case.system.units])
    failed = np.array(list(itertools.product([0, 1], repeat=7)))
    chance = np.where(failed, failure, 1 - failure).prod(axis=1)
    steps = enumeration.LOAD_STEPS.items() if shocks else [(0, 1)]
    drops = [(row.drop_fraction, row.probability) for row in enumeration.DROPS.rows] if shocks else [(0, 1)]
    for _ in range(300):
        values = point(random.choice([0, 1, 1, 1], 7), random.choice([0, 1, 1, random.random()], 7))
        used_mw = values[columns.pool].sum()
        shock = np.array(
            [
                (k * 0.03 * case.load_mw[0] + max(used_mw - (1 - d) * 30, 0), p * q)
                for k, p in steps
                for d, q in drops
            ]
        )
        loss_mw = (failed @ supply.mw(values)[:, 0] + shock[:, :1]).ravel()
        falling = np.argsort(-loss_mw)
        values[supply.margin] = loss_mw[falling][
            np.argmax((shock[:, 1:] * chance).ravel()[falling].cumsum() > limit)
        ]
        assert (rows @ values >= lower - 1e-6).all()


@pytest.mark.parametrize(
    ("limit", "plain", "tightened"), [(0.002698, 433_000, 448_000), (1e-5, 479_000, 488_000)]
)
def test_the_relaxation_of_a_day_is_as_tight_as_it_was(limit, plain, tightened):
    root = Root(*problem_of(Case(read_system(builtin_path("rts79-day")), limits=Limits(max_cgrr=limit))))
    root.solve()
    assert plain < root.point.bound < tightened
    root.strengthen(3)
    assert root.point.bound > tightened


@pytest.mark.parametrize("seed", range(6))
def test_best_first_branching_climbs_to_the_optimum_and_no_further(seed):
    case = Case(random_system(seed, 6, 4, load=(0.25, 0.4)))
    problem, master = problem_of(case)
    root = Root(problem, master)
    root.solve()
    start = root.start()
    tree, bounds = Tree(problem, start.program, start.relaxation()), []
    while not tree.exhausted:
        tree.split_lowest(light=0.0)
        bounds.append(tree.bound)
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(optimum(case), rel=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_prices_give_a_bound_just_below_the_lp_and_a_schedule_just_above(seed):
    system = random_system(seed, 90, 6, detailed=True, load=(0.3, 0.4))
    system = in_time(system, seed) if seed % 2 else system
    problem, master = problem_of(Case(system, limits=Limits(max_cgrr=0.5)))
    solve_lagrangian(problem, master)
    relaxation = Relaxation(master).solve(60).objective
    assert 0.9 * relaxation < problem.state.bound <= relaxation * (1 + 1e-9)
    assert relaxation <= problem.state.best.cost < 1.1 * relaxation


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_whole_runs_respect_history_and_minimum_times(seed):
    case = Case(in_time(random_system(seed, 8, 12, detailed=True, load=(0.1, 0.8)), seed, series=seed % 2))
    program, columns = Formulation(case).compile()
    on = whole_runs(case, np.random.default_rng(seed).random((8, 12)) < 0.3).ravel() * 1.0
    assert (program.lower[columns.on.ravel()] <= on).all() and (on <= program.upper[columns.on.ravel()]).all()
    program.fix(columns.on.ravel(), on)
    program.retire_rows(program.matrix[:, columns.demand[0]].nonzero()[0].tolist())
    assert Relaxation(program).solve(10).status == "solved"


@pytest.mark.parametrize("size_mw", [80, 150])
@pytest.mark.parametrize("seed", [1, 2])
def test_hull_cuts_hold_with_two_stores(seed, size_mw):
    store = Storage(
        name="S", power_mw=size_mw, energy_mwh=200, initial_mwh=200, final_mwh=0, failure_rate_per_yr=60
    )
    stores = (store, store.updated(name="T", power_mw=size_mw - 1, failure_rate_per_yr=5))
    case = Case(random_system(seed, 7, 1, load=(0.5, 0.6), storage=stores), limits=Limits(max_cgrr=1e-4))
    problem, master = problem_of(case)
    supply, chance_limit = problem.columns.supplies["reach"], problem.criteria[1]
    values = np.zeros(master.column_count)
    values[supply.on], values[supply.driver], values[problem.columns.demand] = 1, supply.top_mw, case.load_mw
    values = supply.lifted(values)
    values[supply.margin], first_row = 0, master.row_count
    assert chance_limit.strengthen(master, values, lambda: None)

    [exposure] = OracleTerms(case, problem.columns, "reach").of_point(values)
    values[supply.margin] = needed_margin_mw(exposure, lambda e: e.risk().upper, 1e-4)
    assert (master.matrix[first_row:] @ values >= master.row_bounds[0][first_row:]).all()
