"""Each rule of a working day, in a case whose optimum is worked out by hand."""

import pytest
from pytest import approx

import riskuc
from tests.support.day import change, outputs, solved, system, unit

DEAR = unit("dear", 200, 50)


def test_a_unit_in_maintenance_is_off_and_then_pays_its_start():
    cheap = unit("cheap", 100, 10, start_cost=70, initial_h=5)
    result = solved(system([50] * 3, cheap, DEAR, changes=[change("cheap", "status", "off", None, 2)]))
    assert result.cost == approx(2 * 2500 + 500 + 70)
    assert [p.unit_status for p in result.periods] == [{"cheap": "off"}, {"cheap": "off"}, {}]
    assert (result.periods[0].stops, result.periods[2].starts[:1]) == (("cheap",), ("cheap",))


@pytest.mark.parametrize(
    ("status", "expected_mw", "stop_cost"), [("off", [40, 20, None], 30), ("out", [90, 90, None], 0)]
)
def test_the_rules_of_stopping_hold_for_a_planned_outage_only(status, expected_mw, stop_cost):
    slow = unit("slow", 100, 10, p_min_mw=20, ramp_down_mw_per_h=20, shutdown_limit_mw=20, shutdown_cost=30)
    result = solved(system([90] * 3, slow, DEAR, changes=[change("slow", "status", status, 3)]))
    assert (outputs(result, "slow"), result.shutdown_cost) == (expected_mw, stop_cost)


def test_a_trip_ends_a_minimum_up_time_and_must_run():
    held = unit(
        "held", 100, 10, p_min_mw=20, min_up_h=9, min_down_h=2, must_run=True, initial_h=1, initial_mw=90
    )
    result = solved(system([90] * 4, held, DEAR, changes=[change("held", "status", "out", 1, 2)]))
    assert outputs(result, "held") == [None, None, 90, 90]
    planned = system([90] * 4, held, DEAR, changes=[change("held", "status", "off", 1, 2)])
    assert riskuc.solve(planned).status == "infeasible"


def test_a_maximum_of_0_is_an_outage_and_status_on_holds_a_unit():
    cheap, idle = unit("cheap", [100, 0], 10, p_min_mw=20), unit("idle", 50, 60, p_min_mw=10)
    result = solved(system([50, 50], cheap, idle, DEAR, changes=[change("idle", "status", "on", 1, 1)]))
    assert result.cost == approx(400 + 600 + 2500)


def test_a_storm_buys_reserve_in_its_hours():
    spare = unit("spare", 100, 20, cost_fixed=100)
    storm = change("A", "failure_rate_per_yr", 876, 2, 2)
    result = solved(system([50] * 3, unit("A", 100, 10), spare, changes=[storm]), max_cgrr=0.002)
    # In the storm, the spare alone costs 1,100 and both cost 600.
    assert (result.cost, outputs(result, "spare")) == (approx(1600), [None, 0, None])


def test_a_shut_down_cost_keeps_a_unit_on():
    units = unit("A", 50, 10), unit("B", 50, 10, cost_fixed=40, initial_h=1, shutdown_cost=100)
    assert solved(system([40, 40], *units)).cost == approx(800 + 80)
    assert solved(system([40] * 3, *units)).cost == approx(1200 + 100)


def test_a_curve_that_is_not_convex_is_met_exactly():
    dented = unit("A", 100, cost_curve=[(0, 0), (50, 1500), (100, 1750)])
    result = solved(system([40, 90], dented, unit("B", 100, 20)))
    assert (result.cost, outputs(result, "A")[1]) == (approx(800 + 1700), 90)
    assert result.periods[1].price_per_mwh == approx(5)


def test_fuel_is_priced_by_the_hour_on_top_of_other_costs():
    gas = unit("gas", 100, 2, p_min_mw=20, fuel_curve=[(20, 200), (60, 520), (100, 920)], fuel_price=[3, 5])
    result = solved(system([100, 100], gas, DEAR))
    # In hour 2 the last 40 MW would cost 52 each.
    assert (outputs(result, "gas"), result.fuel) == ([100, 60], approx(1440))
    assert result.cost == approx(2760 + 200 + 2600 + 120 + 2000)


def limit(quantity, *members, **bounds):
    return {"name": "rule", "quantity": quantity, "members": members} | bounds


@pytest.mark.parametrize("step", [60, 30])
def test_water_goes_to_the_dearest_hours(step):
    day = system(
        [80] * 3,
        unit("dam", 60),
        unit("tie", 100, [20, 90, 40]),
        group_limits=[limit("energy_mwh", "dam", max=100)],
    )
    result = solved(day, step=step)
    assert result.cost == approx(80 * 20 + 20 * 90 + 40 * 40)
    assert (result.group_limits[0].used, result.periods[-1].price_per_mwh) == (100, 40)


def test_a_least_amount_of_fuel_is_really_burnt():
    coal = unit("coal", 100, 60, fuel_curve=[(0, 0), (50, 400), (100, 1400)])
    result = solved(system([100], coal, DEAR, group_limits=[limit("fuel", "coal", min=600)]))
    assert (outputs(result, "coal"), result.fuel) == ([60], approx(600))


def test_an_emission_cap_binds_all_units():
    coal, gas = unit("coal", 100, 10, emissions_t_per_mwh=1), unit("gas", 100, 30, emissions_t_per_mwh=0.4)
    result = solved(system([100, 100], coal, gas, group_limits=[limit("emissions_t", max=140)]))
    assert (result.cost, result.emissions_t) == (approx(100 * 10 + 100 * 30), approx(140))


PAIR = [
    unit(name, 60, 10, p_min_mw=30, group="plant", inertia_mws=200, cost_fixed=5, initial_h=-9)
    for name in "AB"
]


@pytest.mark.parametrize(
    ("rule", "cost"),
    [
        (limit("starts", "plant", max=1), 605 + 2000 + 1000 + 5000),
        (limit("output_mw", "plant", max=70, **{"from": 3}), 1010 + 1000 + 710 + 1500),
        (limit("units_on", "A", "B", max=1), 2 * (605 + 2000) + 1000),
        (limit("inertia_mws", max=399, to=1), 605 + 2000 + 1000 + 1010),
        (limit("output_mw", "dear", min=20), 2 * (810 + 1000) + 1000),
    ],
)
def test_group_rules(rule, cost):
    assert solved(system([100, 20, 100], *PAIR, DEAR, group_limits=[rule])).cost == approx(cost)


def test_a_floor_of_inertia_displaces_free_wind():
    day = system(
        [100],
        *PAIR,
        renewables=[{"name": "W", "max_mw": [200]}],
        group_limits=[limit("inertia_mws", min=300)],
    )
    assert solved(day).cost == approx(610)


def test_a_reservoir_spills_what_it_can_neither_hold_nor_use():
    dam = {"name": "dam", "power_mw": 30, "charge_mw": 0, "energy_mwh": 50, "initial_mwh": 50, "min_mwh": 20}
    dam |= {"final_mwh": 0, "inflow_mw": [45, 0, 0], "discharge_cost": 1}
    result = solved(system([100] * 3, unit("tie", 100, [10, 20, 30]), storage=[dam]))
    assert [p.storage_mw["dam"] for p in result.periods] == approx([30, 0, 30])
    assert (result.periods[0].spilled_mwh, result.cost) == (
        {"dam": approx(15)},
        approx(700 + 2000 + 2100 + 60),
    )


def test_a_store_loses_charge_by_the_hour_and_pays_to_charge():
    store = {"name": "S", "power_mw": 40, "energy_mwh": 99, "loss_per_h": 0.25, "charge_cost": 2}
    result = solved(system([50, 50], unit("tie", 100, [10, 100]), storage=[store]))
    assert result.cost == approx(900 + 80 + 20 * 100)


def test_a_bid_is_served_where_it_pays_and_a_renewable_where_it_is_cheapest():
    bid = {"name": "export", "max_mw": 70, "price_per_mwh": [30, 5]}
    sun = {"name": "sun", "max_mw": [20, 20], "cost_linear": [15, 15]}
    result = solved(system([50, 50], unit("A", 80, 10), DEAR, bids=[bid], renewables=[sun]))
    assert [p.bid_mw["export"] for p in result.periods] == approx([50, 0])
    assert (result.cost, result.bid_value) == (approx(800 + 300 - 1500 + 500), approx(1500))
    assert [p.price_per_mwh for p in result.periods] == approx([30, 10])


def test_a_bid_is_dropped_first_so_its_power_is_margin():
    units = [unit(name, 60, 10, ramp_mw_per_min=0, p_min_mw=60) for name in "AB"]
    result = solved(
        system([50], *units, bids=[{"name": "x", "max_mw": 70, "price_per_mwh": 1}]), max_cgrr=1e-5
    )
    assert (result.periods[0].cgrr, result.periods[0].margin_mw["x"]) == (approx(1e-6), 70)


def product(name, direction, minutes, mw, **columns):
    return {"name": name, "direction": direction, "time_min": minutes, "requirement_mw": mw} | columns


SLOW = unit("A", 100, 10, ramp_mw_per_min=1), unit("B", 100, 40, ramp_mw_per_min=1)


def test_products_share_ramp_and_room_and_each_has_a_price():
    products = [product("fast", "up", 10, 15), product("slow", "up", 30, 25)]
    result = solved(system([100], *SLOW, reserves=products))
    # B holds 10 and 20, which is all its ramp in 30 minutes. A backs down for the other 5 and 5.
    assert (outputs(result, "A"), result.cost) == ([90], approx(1300))
    assert result.periods[0].reserve_price_per_mwh == approx({"fast": 30, "slow": 30})


def test_reserve_down_needs_output_above_the_minimum():
    result = solved(system([100], *SLOW, reserves=[product("down", "down", 10, 14)]))
    assert (outputs(result, "B"), result.periods[0].reserve_mw) == ([4], {"down": approx({"A": 10, "B": 4})})


def test_a_shortfall_is_bought_where_it_is_cheaper():
    result = solved(system([100], *SLOW, reserves=[product("up", "up", 10, 15, shortfall_price=12)]))
    assert (result.cost, result.reserve_shortfall_cost) == (approx(1060), approx(60))
    assert result.periods[0].reserve_price_per_mwh == {"up": 12}


@pytest.mark.parametrize(("spinning", "cost"), [(True, 1000 + 500 + 5 * 70), (False, 1000)])
def test_a_quick_start_serves_a_product_that_need_not_spin(spinning, cost):
    quick = unit("Q", 50, 80, p_min_mw=5, cost_fixed=500, start_time_min=6, ramp_mw_per_min=5)
    day = system([100], SLOW[0], quick, reserves=[product("up", "up", 10, 25, spinning=spinning)])
    assert solved(day).cost == approx(cost)


def test_a_product_that_shares_the_ramp_is_the_reserve_of_pglib():
    units = [each | {"initial_mw": 50, "ramp_up_mw_per_h": 30} for each in SLOW] + [DEAR | {"cost_fixed": 9}]
    own = solved(system([110, 140], *units, reserve_mw=[25, 25]))
    assert solved(
        system([110, 140], *units, reserves=[product("r", "up", 60, 25, shares_ramp=True)])
    ).cost == approx(own.cost)
    assert own.cost > solved(system([110, 140], *units)).cost


def test_an_empty_store_holds_no_reserve():
    store = {"name": "S", "power_mw": 30, "energy_mwh": 30, "charge_mw": 0, "final_mwh": 0}
    for level_mwh, cost in ((8, 920), (0, 1150)):
        day = system(
            [100], *SLOW, storage=[store | {"initial_mwh": level_mwh}], reserves=[product("up", "up", 10, 15)]
        )
        assert solved(day).cost == approx(cost)


def test_ramps_need_not_bind_a_start():
    cold = unit("A", 100, 10, p_min_mw=20, ramp_up_mw_per_h=10, startup_limit_mw=60, initial_h=-5)
    assert outputs(solved(system([90, 90], cold, DEAR)), "A") == [30, 40]
    assert outputs(solved(system([90, 90], cold | {"ramps_bind_starts": False}, DEAR)), "A") == [60, 70]
