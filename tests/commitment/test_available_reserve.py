"""The risk counts what the rules really leave available, in cases worked out by hand."""

import pytest
from pytest import approx

import riskuc
from tests.support.day import ONE_IN_100, change, outputs, solved, system, unit

BASE = unit("A", 100, 10)
QUICK = unit("Q", 100, 80, p_min_mw=20, cost_fixed=500, ramp_mw_per_min=10, start_time_min=6)
QUICK |= {"start_failure_probability": 0.05, "initial_h": -9}


def risks(day, on=("A",), **settings):
    schedule = {"periods": [{"output_mw": {name: mw / len(on) for name in on}} for mw in day.load_mw]}
    return [(p.cgrr, p.ucr) for p in riskuc.assess(day, schedule=schedule, **settings).periods]


def test_a_quick_start_has_its_reach_and_may_fail_to_start():
    # 20 + 10 × (10 − 6) = 60 MW covers a load of 50, and only its capacity one of 70.
    assert risks(system([50, 70], BASE, QUICK)) == [approx((5e-5, 5e-5)), approx((1e-3, 5e-5))]
    assert risks(system([50], BASE, QUICK), response_time=5) == [approx((1e-3, 5e-5))]
    assert risks(system([50], BASE, QUICK), response_time=5, lead_time=5) == [approx((1e-3 / 12,) * 2)]


def test_a_quick_start_stays_off_where_that_is_safe_enough():
    result = solved(system([50, 70], BASE, QUICK), max_cgrr=1e-4)
    assert (outputs(result, "Q"), result.periods[0].margin_mw["Q"]) == ([None, 20], 60)
    assert result.periods[0].top_outages[0].units == ("A", "Q (fails to start)")
    assert outputs(solved(system([50], BASE, QUICK), max_cgrr=1e-5), "Q") == [20]


@pytest.mark.parametrize(
    ("columns", "tables"),
    [
        ({"initial_h": -1, "min_down_h": 2}, {}),
        ({"initial_h": 3}, {}),
        ({}, {"changes": [change("Q", "status", "off", 1, 1)]}),
        ({}, {"group_limits": [{"name": "g", "members": ["Q"], "quantity": "starts", "max": 0, "to": 1}]}),
        ({}, {"group_limits": [{"name": "g", "quantity": "units_on", "max": 1, "to": 1}]}),
        (
            {},
            {"group_limits": [{"name": "g", "members": ["Q"], "quantity": "energy_mwh", "max": 45, "to": 1}]},
        ),
    ],
)
def test_a_unit_that_is_held_off_is_no_reserve(columns, tables):
    day = system([50, 50], BASE, QUICK | columns, **tables)
    assert [cgrr for cgrr, _ in risks(day)] == approx([1e-3, 5e-5])


def test_the_optimiser_sees_that_a_stop_costs_the_reserve():
    result = solved(system([70, 50, 50], BASE, QUICK), max_cgrr=1e-4)
    assert outputs(result, "Q") == [20, 20, 20]


def test_one_start_left_goes_to_the_unit_that_covers():
    small = QUICK | {"name": "small", "p_max_mw": 30}
    day = system([50], BASE, small, QUICK, group_limits=[{"name": "g", "quantity": "starts", "max": 1}])
    result = solved(day, max_cgrr=1e-4)
    assert (result.cost, result.periods[0].allowance_mw) == (approx(500), {"small": 0, "Q": approx(100)})


def test_a_dam_keeps_back_the_water_that_it_needs_as_reserve():
    budget = {"name": "water", "members": ["dam"], "quantity": "energy_mwh", "max": 70}
    day = system([50, 50], BASE, unit("dam", 100), group_limits=[budget])
    assert solved(day).cost == approx(300)
    # It must begin the last hour with more than 50 MWh, and may then spend them.
    result = solved(day, max_cgrr=1e-4)
    assert result.cost == approx(300.02)
    assert outputs(result, "dam")[0] <= 19.998
    spent = riskuc.assess(
        day, schedule={"periods": [{"output_mw": {"A": mw, "dam": 50 - mw}} for mw in (0, 30)]}
    )
    assert (spent.periods[1].margin_mw["dam"], spent.periods[1].cgrr) == (0, approx(1e-3))


def test_members_share_what_a_cap_on_their_output_leaves():
    plant = [unit(name, 80, 20, group="plant") for name in "BC"]
    cap = {"name": "line", "members": ["plant"], "quantity": "output_mw"}
    assert solved(system([50], BASE, *plant, group_limits=[cap | {"max": 51}]), max_cgrr=1e-4).cost == approx(
        500
    )
    assert (
        riskuc.solve(system([50], BASE, *plant, group_limits=[cap | {"max": 49}]), max_cgrr=1e-4).status
        == "infeasible"
    )


@pytest.mark.parametrize(
    ("columns", "cgrr"),
    [
        ({}, 1e-3),
        ({"initial_mwh": 60}, 1e-6),
        ({"initial_mwh": 60, "min_mwh": 20}, 1e-3),
        ({"inflow_mw": 55}, 1e-6),
    ],
)
def test_a_reservoir_is_reserve_for_the_water_that_it_has(columns, cgrr):
    dam = {"name": "dam", "power_mw": 80, "energy_mwh": 99, "charge_mw": 0, "failure_rate_per_yr": 8.76}
    assert risks(system([50], BASE, storage=[dam | columns]))[0][0] == approx(cgrr)


def test_a_renewable_that_can_fail_must_be_covered():
    sun = {"name": "sun", "max_mw": [60], "failure_rate_per_yr": ONE_IN_100}
    slow = unit("A", 100, 10, ramp_mw_per_min=3)
    result = solved(system([80], slow, renewables=[sun]), max_cgrr=2e-3)
    assert (outputs(result, "A"), result.periods[0].cgrr) == ([50.002], approx(1e-3))


def test_curtailed_output_is_margin_as_far_as_it_can_ramp():
    wind = {"name": "W", "kind": "wind", "max_mw": [100]}
    must = unit("A", 30, 10, p_min_mw=30, must_run=True)
    for rate, cgrr in ((None, 1), (2, 1e-3), (4, 0)):
        result = solved(system([80], must, renewables=[wind | {"ramp_mw_per_min": rate}]))
        assert result.periods[0].cgrr == approx(cgrr)


def test_a_wind_farm_that_drops_and_fails_is_lost_once():
    wind = {"name": "W", "kind": "wind", "max_mw": [40], "failure_rate_per_yr": ONE_IN_100}
    drops = {"rows": [{"drop_fraction": 0, "probability": 0.5}, {"drop_fraction": 0.5, "probability": 0.5}]}
    result = solved(system([90], BASE, renewables=[wind]), wind_drop=drops, max_cgrr=2e-3)
    assert result.periods[0].cgrr == approx(1e-3)


STANDBY = {"name": "S", "kind": "rapid_start", "p_max_mw": 90, "unavailability": 0.1}


def test_stand_by_resources_combine_with_a_load_error():
    day = system([50], BASE, unit("B", 100, 20, cost_fixed=300), standby=[STANDBY])
    # A is uncovered for 10 minutes, and then when the stand-by unit fails: 1e-3 × (1/6 + 0.1 × 5/6).
    alone = solved(day, load_sigma=0.05, max_cgrr=3e-4)
    assert (alone.cost, alone.periods[0].cgrr) == (approx(500), approx(2.5e-4))
    assert solved(day, load_sigma=0.05, max_cgrr=2e-4).cost == approx(800)


def test_a_rare_load_error_may_be_left_uncovered_beside_stand_by_resources():
    day = system([90], BASE, unit("B", 100, 20, cost_fixed=300), standby=[STANDBY | {"p_max_mw": 200}])
    result = solved(day, load_sigma=0.05, max_cgrr=0.0063)
    assert (result.cost, result.periods[0].cgrr) == (approx(900), approx(0.006 + 0.994 * 2.5e-4))


@pytest.mark.parametrize(
    ("voll", "cost"), [(1e4, 500 + 125), (1e5, 800 + 1e5 * 50e-6 * (1 / 36 + 0.1 * 35 / 36))]
)
def test_stand_by_resources_combine_with_a_value_of_lost_load(voll, cost):
    day = system([50], BASE, unit("B", 100, 20, cost_fixed=300), standby=[STANDBY])
    assert solved(day, voll=voll).cost == approx(cost)


@pytest.mark.parametrize(
    "settings", [{"voll": 1e4, "load_sigma": 0.05}, {"lead_time": 50_000, "max_ucr": 0.9}]
)
def test_where_the_area_risk_sum_may_fall_no_bound_is_claimed(settings):
    late = STANDBY | {"lead_time_min": settings.get("lead_time", 60) * 0.9}
    result = riskuc.solve(
        system([50], BASE, unit("B", 100, 20, cost_fixed=900), standby=[late]), time_limit=20, **settings
    )
    assert (result.status, result.lower_bound, outputs(result, "B")) == ("feasible", None, [None])
    assert "The search ended" not in " ".join(result.notices)
    assert "No bound is proven" in " ".join(result.notices)


@pytest.mark.parametrize(("required_mw", "faults"), [(30, 0), (40, 0), (41, 1)])
def test_in_a_stated_schedule_what_a_cap_leaves_goes_to_the_member_that_holds_the_reserve(
    required_mw, faults
):
    cap = {"name": "line", "quantity": "output_mw", "max": 100}
    product = {
        "name": "fast",
        "direction": "up",
        "time_min": 10,
        "requirement_mw": required_mw,
        "members": ["A"],
    }
    day = system([60], BASE, unit("B", 100, 20), group_limits=[cap], reserves=[product])
    result = riskuc.assess(day, schedule={"periods": [{"output_mw": {"A": 30, "B": 30}}]})
    assert len(result.violations) == faults
    assert sum(result.periods[0].allowance_mw.values()) == approx(40)
