"""What an infeasible case names of the rules of a working day."""

import pytest
from pyomo.core import Constraint

import riskuc
from riskuc.commitment.diagnosis import reasons
from tests.commitment.test_diagnosis import assert_says
from tests.support.day import change, system, unit

A, B = unit("A", 100, 10), unit("B", 50, 30)


def solve(load_mw, *units, settings=None, **tables):
    return riskuc.solve(system(load_mw, *units, **tables), compare=[], **settings or {})


def limit(quantity, members, **ends):
    return {"name": "L", "quantity": quantity, "members": members, **ends}


def store(**columns):
    return {"name": "S", "power_mw": 20, "energy_mwh": 100} | columns


@pytest.mark.parametrize(
    ("status", "words"), [("off", "A has the status off in hour 2"), ("out", "status out: A")]
)
def test_an_outage(status, words):
    result = solve([80] * 3, A | {"must_run": True}, B, changes=[change("A", "status", status, 2, 2)])
    assert_says(result, "hour 2: too little", "at most 50 MW", words, never=("hour 1", "hour 3", "must_run"))


def test_status_on_above_the_load():
    result = solve([80, 20], A | {"p_min_mw": 30}, B, changes=[change("A", "status", "on", 2)])
    assert_says(result, "hour 2: the minimum output is 10 MW more", "A has the status on in hour 2")


def test_a_planned_outage_that_the_ramp_cannot_reach():
    slow = A | {"initial_mw": 90, "ramp_down_mw_per_h": 20}
    result = solve([90] * 2, slow, unit("C", 100), changes=[change("A", "status", "off", 2)])
    assert_says(
        result, "whatever the load", "ramp_down_mw_per_h 20", "ramps_bind_starts", "status off in hour 2"
    )


@pytest.mark.parametrize(
    ("quantity", "ends", "words"),
    [
        ("energy_mwh", {"min": 250}, "its min is 250, but at most 200 can be reached"),
        ("energy_mwh", {"max": 50}, "its max is 50, but at least 60 is needed (held on by must_run"),
        ("fuel", {"max": 19}, "at least 20 is needed"),
        ("starts", {"max": 0}, "at least 1 is needed"),
        ("units_on", {"min": 2}, "at most 1 can be reached"),
    ],
)
def test_a_limit_that_plainly_fails_is_named_with_its_row_and_no_solve(monkeypatch, quantity, ends, words):
    monkeypatch.delattr(reasons, "Diagnosis")
    runs = A | {"p_min_mw": 30, "must_run": True, "initial_h": -9, "fuel_curve": [[30, 10], [100, 40]]}
    result = solve([80, 80], runs, B, group_limits=[limit(quantity, ["A"], **ends)])
    assert_says(result, "group limit L (group_limits[0]", f"{quantity} of A", words)


def test_a_budget_names_its_file_and_row(tmp_path):
    (tmp_path / "units.csv").write_text("name,p_max_mw\nA,100\nB,50\n")
    (tmp_path / "load.csv").write_text("load_mw\n90\n90\n90\n")
    (tmp_path / "group_limits.csv").write_text("name,members,quantity,max\nwater,A,energy_mwh,100\n")
    words = "hour 3: too little", "group_limits.csv, row 2", "has the max 100, where at least 120 is needed"
    assert_says(riskuc.solve(tmp_path, compare=[]), *words, "at most 70 MW")


def test_a_budgets_min_that_the_load_cannot_take():
    result = solve([40] * 3, A, B, group_limits=[limit("energy_mwh", ["A"], min=290, **{"from": 1})])
    assert_says(
        result, "group limit L", "its min is 290, but at most", "output may not exceed the load of 40 MW"
    )


def test_a_rule_for_each_period():
    result = solve([60, 120], A, B, group_limits=[limit("units_on", [], max=1)])
    assert_says(
        result, "hour 2", "units_on of all units", "max 1, where at least 2 is needed", never=["hour 1"]
    )


def test_a_reserve_product():
    spin = {"name": "spin", "direction": "up", "time_min": 10, "requirement_mw": 40}
    priced = spin | {"name": "priced", "shortfall_price": 5}
    result = solve([60, 130], A, B, reserves=[spin, priced])
    words = "hour 2: the up reserve spin (requirement_mw 40, time_min 10)", "at most 20 MW is within reach"
    assert_says(result, *words, never=("hour 1", "priced"))


def test_a_unit_with_no_known_ramp_gives_its_reserve_in_every_trial():
    spin = {"name": "spin", "direction": "up", "time_min": 10, "requirement_mw": 40}
    result = solve([50, 70], {"name": "A", "p_max_mw": 100}, reserves=[spin])
    assert_says(result, "hour 2", "at most 30 MW", never=["hour 1"])


def test_a_stores_minimum_inflow_and_loss():
    dam = store(initial_mwh=40, min_mwh=20, final_mwh=0, charge_mw=0, inflow_mw=10, loss_per_h=0.5)
    assert_says(
        solve([115], A, storage=[dam]), "at most 110 MW", "min_mwh 20", "inflow_mw 10, loss_per_h 0.5"
    )
    leaky = store(initial_mwh=80, loss_per_h=0.5)
    assert_says(
        solve([50], A, storage=[leaky]), "S can reach only 60 MWh of its final_mwh 80", "loss_per_h 0.5"
    )


def test_a_quick_start_that_is_held_off_is_no_reserve():
    quick = unit("quick", 100, 90, start_time_min=5, min_down_h=3, initial_h=-1)
    result = solve([50] * 3, A, quick, settings={"max_cgrr": 1e-4})
    assert_says(result, "hour 1", "quick begins off", "min_down_h 3", "hour 2", never=["hour 3"])


def test_a_bid_takes_what_it_can_of_a_surplus():
    bid = {"name": "export", "max_mw": 5, "price_per_mwh": 1}
    assert_says(solve([20], A | {"p_min_mw": 30, "must_run": True}, bids=[bid]), "is 5 MW more than the load")


def test_what_customize_adds_is_named_by_component():
    def rules(model):
        model.harmless = Constraint(expr=model.output_mw["A", 1] <= 95)
        model.cap = Constraint(model.periods, rule=lambda m, t: m.output_mw["A", t] <= 70)
        model.on["B", 2].fix(0)

    result = solve([80, 80], A, B, settings={"customize": rules})
    assert_says(result, "`customize`", "model.cap", "model.on", never=["harmless"])
    assert_says(
        solve([80, 180], A, B, settings={"customize": rules}), "hour 2: too little", never=["customize"]
    )
