"""Mistakes that users of other commitment tools have met, each on a case small enough to work out by hand."""

import pytest

import riskuc
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit

BACKUP = Unit(name="backup", p_max_mw=500, cost_linear=100, must_run=True)


def solve(*units, load, storage=(), renewables=(), reserve_mw=(), **settings):
    system = System(units=units, load_mw=load, storage=storage, renewables=renewables, reserve_mw=reserve_mw)
    return riskuc.solve(system, gap=1e-7, compare=(), **settings)


def cheap(**fields):
    return Unit(**{"name": "cheap", "p_max_mw": 100, "p_min_mw": 40, "cost_linear": 10} | fields)


def outputs(result, name="cheap"):
    assert result.violations == ()
    return [period.output_mw.get(name) for period in result.periods]


def test_a_start_in_the_first_period_holds_the_minimum_up_time():
    assert outputs(solve(cheap(min_up_h=3, initial_h=-9), BACKUP, load=[90, 90, 10])) == [None, None, None]


def test_the_end_of_the_horizon_may_cut_a_run_short():
    assert outputs(solve(cheap(min_up_h=8, initial_h=-9), BACKUP, load=[10, 10, 90])) == [None, None, 90]


def test_a_free_unit_has_no_start_cost_or_minimum_time_in_the_first_period():
    result = solve(cheap(min_up_h=8, start_cost=1e6), BACKUP, load=[90, 10])
    assert (outputs(result), result.cost) == ([90, None], 900 + 1000)


def test_history_holds_a_unit_on_and_off():
    dear = cheap(cost_fixed=1e5, min_up_h=4, initial_h=2)
    assert outputs(solve(dear, BACKUP, load=[50] * 3)) == [50, 50, None]
    assert outputs(solve(cheap(min_down_h=4, initial_h=-2), BACKUP, load=[50] * 3)) == [None, None, 50]


def test_start_up_limits_hold_in_the_first_and_the_last_period():
    unit = cheap(startup_limit_mw=50, initial_h=-5)
    assert outputs(solve(unit, BACKUP, load=[90, 10, 90])) == [50, None, 50]


def test_the_shut_down_limit_holds_against_history_but_not_at_the_end():
    dear = cheap(cost_linear=200, shutdown_limit_mw=50, initial_h=5, initial_mw=80)
    assert outputs(solve(dear, BACKUP, load=[90, 90])) == [40, None]
    assert outputs(solve(cheap(shutdown_limit_mw=50), BACKUP, load=[90, 90])) == [90, 90]


@pytest.mark.parametrize(("off_h", "start_cost"), [(1, 10), (2, 10), (3, 50), (4, 50), (5, 200)])
def test_hot_warm_and_cold_starts(off_h, start_cost):
    categories = [(1, 10), (3, 50), (5, 200)]
    within = solve(cheap(start_costs=categories, initial_h=5), BACKUP, load=[50, *[0] * off_h, 50])
    from_history = solve(cheap(start_costs=categories, initial_h=-off_h), BACKUP, load=[50])
    assert within.start_cost == from_history.start_cost == start_cost
    assert within.lower_bound == pytest.approx(1000 + start_cost)


def test_a_long_idle_unit_restarts_hot():
    unit = cheap(start_costs=[(1, 10), (6, 500)], initial_h=-100)
    assert solve(unit, BACKUP, load=[50, 0, 50]).start_cost == 510


def test_a_unit_that_is_on_at_zero_is_listed_and_paid():
    idle = Unit(
        name="idle", p_max_mw=200, cost_fixed=7, cost_linear=50, failure_rate_per_yr=1, ramp_mw_per_min=20
    )
    result = solve(cheap(failure_rate_per_yr=9, ramp_mw_per_min=1), idle, load=[80], max_cgrr=1e-5)
    assert (result.periods[0].output_mw, result.cost) == ({"cheap": 80, "idle": 0}, 807)


@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"p_min_mw": 100, "cost_curve": [(100, 900)]}, 900),
        ({"cost_curve": [(40, 400), (70, 700), (100, 1000)]}, 1000),
        ({"cost_curve": [(40, 400), (70, 700.000001), (100 - 1e-9, 1000)]}, 1000),
        ({"cost_curve": [(0, 0), (20, 100), (200, 1900)]}, 900),
    ],
)
def test_degenerate_and_noisy_cost_curves(fields, cost):
    result = solve(cheap(cost_linear=0, **fields), BACKUP, load=[100])
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost))


def test_a_start_up_limit_below_the_minimum_is_refused():
    with pytest.raises(ValueError, match="startup_limit_mw 30 is below p_min_mw 40"):
        cheap(startup_limit_mw=30)


def test_the_cost_is_the_true_one_and_not_the_bound():
    a, b = (
        Unit(name=name, p_max_mw=100, cost_linear=10, cost_quadratic=c)
        for name, c in (("a", 0.1), ("b", 0.3))
    )
    result = riskuc.solve(System(units=[a, b], load_mw=[100]), gap=0.05)
    # Equal incremental costs: 75 and 25 MW, at 25 $/MWh.
    assert result.cost == pytest.approx(1750, abs=1e-4)
    assert result.lower_bound < result.cost
    assert result.periods[0].price_per_mwh == pytest.approx(25, abs=0.01)


def test_reserve_uses_the_ramp():
    slow = cheap(ramp_up_mw_per_h=10, initial_h=5, initial_mw=50, must_run=True)
    result = solve(slow, load=[55], reserve_mw=[20])
    assert (result.status, result.periods) == ("infeasible", ())
    assert "reserve" in result.reason


def test_storage_does_not_burn_a_surplus_by_charging_and_discharging_at_once():
    store = Storage(name="s", power_mw=100, energy_mwh=1, initial_mwh=1, charge_efficiency=0.5)
    assert solve(cheap(must_run=True), load=[30], storage=[store]).status == "infeasible"


def test_must_take_renewables_displace_a_unit_and_the_others_are_curtailed():
    hydro, sun = Renewable(name="hydro", max_mw=[30], min_mw=[30]), Renewable(name="sun", max_mw=[50])
    result = solve(cheap(must_run=True), load=[90], renewables=[hydro, sun])
    assert result.periods[0].renewable_output_mw == {"hydro": 30, "sun": 20}
    assert result.periods[0].price_per_mwh == 0
