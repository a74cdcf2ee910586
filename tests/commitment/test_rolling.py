import os
import time

import pytest

import riskuc
from riskuc.commitment import rolling
from riskuc.commitment.methods import search_case
from riskuc.commitment.rolling import solve_rolling
from riskuc.commitment.search.state import Budget
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.studies.operating.describe import describe_periods, meets_limits
from riskuc.system.case import Case
from riskuc.system.storage import Storage
from riskuc.system.system import System
from tests.commitment.test_known_mistakes import BACKUP, cheap, outputs, solve
from tests.support.fleets import in_time, random_system, solved, strained_case


@pytest.mark.parametrize("seed", range(8))
def test_windows_that_see_the_whole_horizon_find_its_optimum(seed):
    system = random_system(seed, 6, 8, detailed=True, load=(0.3, 0.45))
    whole = riskuc.solve(system, gap=1e-7, compare=())
    rolled = riskuc.solve(system, gap=1e-7, compare=(), window=3, look_ahead=8)
    assert (rolled.cost, rolled.violations) == (pytest.approx(whole.cost), ())
    assert rolled.lower_bound is None


@pytest.mark.parametrize("seed", range(8))
def test_the_state_that_windows_carry_is_exact_at_any_step_and_with_series(seed):
    case = Case(in_time(random_system(seed, 6, 6, detailed=True, load=(0.25, 0.33), reserve_mw=()), seed))
    budget, step_h = Budget(1e-7, time.monotonic() + 60), case.axis.step_h
    rolled = solve_rolling(case, "optimal", budget, 1.5 * step_h, 6 * step_h, lambda _: None).schedule
    assert (rolled and schedule_cost(case, rolled).total) == pytest.approx(solved(case, gap=1e-7).cost)


def test_minimum_times_and_start_categories_carry_between_windows():
    unit = cheap(min_down_h=3, start_costs=[(3, 10), (5, 300)], initial_h=9)
    result = solve(unit, BACKUP, load=[50, 0, 50, 50, 50, 0, 0, 0, 0, 0, 50], window=1, look_ahead=0)
    assert outputs(result) == [50, None, None, None, 50, None, None, None, None, None, 50]
    assert result.start_cost == 310


def test_ramps_carry_between_windows():
    unit = cheap(ramp_up_mw_per_h=20, initial_h=9, initial_mw=40)
    assert outputs(solve(unit, BACKUP, load=[100] * 4, window=2, look_ahead=0)) == [60, 80, 100, 100]


def test_the_charge_carries_between_windows():
    store = Storage(name="battery", power_mw=30, energy_mwh=30, charge_efficiency=0.8)
    result = solve(cheap(), BACKUP, load=[70, 150], storage=[store], window=1, look_ahead=1)
    assert [period.storage_mw["battery"] for period in result.periods] == [-30, 24]


def test_a_store_has_the_whole_horizon_to_reach_its_end_state():
    store = Storage(name="lake", power_mw=10, energy_mwh=100, final_mwh=100)
    result = solve(cheap(), load=[50] * 12, storage=[store], window=4, look_ahead=2)
    assert (result.cost, result.periods[-1].storage_level_mwh) == (7000, {"lake": 100})


def test_a_store_may_end_a_window_below_its_first_charge():
    store = Storage(name="lake", power_mw=25, energy_mwh=80, initial_mwh=60)
    result = solve(cheap(), load=[125, 120, 60, 60, 60], storage=[store], window=2, look_ahead=0)
    assert (result.cost, result.violations) == (4250, ())


def test_a_stop_that_leaves_a_later_window_stuck_is_taken_back():
    unit = cheap(p_min_mw=0, cost_fixed=5, min_down_h=6, initial_h=9)
    result = solve(unit, load=[50, 0, 0, 0, 0, 50], window=1, look_ahead=0)
    assert outputs(result) == [50, 0, 0, 0, 0, 50]
    assert any("no schedule from hour 6" in notice for notice in result.notices)


def test_a_horizon_with_no_schedule_has_the_reason_of_the_whole():
    settings = {"load": [50, 50, 50, 0, 50, 50]}
    unit = cheap(min_down_h=3, initial_h=9)
    result = solve(unit, **settings, window=1, look_ahead=0)
    assert (result.status, result.reason) == ("infeasible", solve(unit, **settings).reason)


@pytest.mark.parametrize("seed", range(int(os.environ.get("RISKUC_STRAINED_CASES", "24"))))
def test_windows_find_a_schedule_exactly_where_the_whole_has_one(seed, monkeypatch):
    monkeypatch.setattr(rolling, "infeasible_cause", lambda *_: "")
    case, method = strained_case(seed, hours=6)
    case = case.with_system(load_mw=tuple((0.5 * case.load_mw + 0.35 * case.load_mw.mean()).tolist()))
    budget, step_h = Budget(1e-3, time.monotonic() + 300), case.axis.step_h
    whole = search_case(case, method, budget, lambda _: None)
    rolled = solve_rolling(case, method, budget, (1 + seed % 5 // 3) * step_h, 0, lambda _: None)
    assert rolled.status == ("infeasible" if whole.schedule is None else "feasible")
    if rolled.schedule is not None:
        assert violations(case, rolled.schedule) == []
        assert meets_limits(case, describe_periods(case, rolled.schedule, explain=False)) is not False


def rolled(unit, load, **tables):
    system = System(units=[unit, BACKUP], load_mw=load, **tables)
    return riskuc.solve(system, gap=1e-7, compare=(), window=1, look_ahead=0)


def budget(**fields):
    return [{"name": "gas", "members": ["cheap"], "quantity": "energy_mwh"} | fields]


def test_a_window_keeps_to_its_share_of_a_budget_and_leaves_what_it_does_not_need():
    result = rolled(cheap(p_min_mw=0), [100, 20, 100, 100], group_limits=budget(max=200))
    assert outputs(result) == [50, 20, 65, 65]


def test_a_window_takes_more_than_its_share_where_it_must():
    assert outputs(rolled(cheap(p_min_mw=0), [590, 100, 100], group_limits=budget(max=120))) == [100, 10, 10]


def test_the_minimum_of_a_budget_is_met_over_all_windows():
    result = rolled(cheap(p_min_mw=0, cost_linear=200), [100] * 3, group_limits=budget(min=90))
    assert outputs(result) == [30, 30, 30]


def test_a_reservoir_is_spread_over_the_windows():
    lake = {"name": "lake", "power_mw": 90, "energy_mwh": 200, "charge_mw": 0, "initial_mwh": 100}
    result = rolled(cheap(), [200] * 3, storage=[lake | {"final_mwh": 40, "inflow_mw": [0, 0, 30]}])
    assert [period.storage_mw["lake"] for period in result.periods] == pytest.approx([30, 30, 30])


def test_each_period_has_the_reserve_price_of_its_window():
    spin = {"name": "spin", "members": ["cheap"], "direction": "up", "time_min": 10, "requirement_mw": 20}
    result = rolled(cheap(ramp_mw_per_min=5), [50, 150], reserves=[spin])
    assert [period.reserve_price_per_mwh["spin"] for period in result.periods] == pytest.approx([0, 90])
