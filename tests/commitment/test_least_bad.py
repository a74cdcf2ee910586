"""--best-effort, in cases that are worked out by hand."""

import pytest
from pyomo.core import Constraint
from pytest import approx

import riskuc
from riskuc.commitment.least_bad import effort
from tests.support.day import ONE_IN_100, change, outputs, system, unit

A, B = unit("A", 100, 10), unit("B", 50, 30)
QUIET = {"gap": 1e-7, "compare": [], "time_limit": 30}


def least_bad(case, *phrases, **settings):
    result = riskuc.solve(case, best_effort=True, **QUIET | settings)
    assert (result.status, result.best_effort, result.meets_limits) == ("feasible", True, False)
    assert (result.lower_bound, result.gap, result.periods[0].price_per_mwh) == (None, None, None)
    assert set(result.violations) <= set(result.shortfalls)
    text = "\n".join(result.shortfalls)
    assert [phrase for phrase in phrases if phrase not in text] == [], text
    for p in result.periods:
        given_mw = sum(p.output_mw.values()) + p.renewable_mw + sum(p.storage_mw.values())
        assert given_mw + p.unserved_mw == approx(p.load_mw + p.surplus_mw + sum(p.bid_mw.values()))
    return result


def unserved(result):
    return [round(period.unserved_mw, 5) for period in result.periods]


def store(**columns):
    return {"name": "S", "power_mw": 20, "energy_mwh": 100, "failure_rate_per_yr": 0} | columns


def limit(quantity, members, **ends):
    return {"name": "L", "quantity": quantity, "members": members, **ends}


def test_a_case_that_has_a_schedule_gives_the_usual_result():
    case = system([40, 45], A, B)
    usual, asked = (riskuc.solve(case, max_cgrr=1e-4, best_effort=flag, **QUIET) for flag in (False, True))
    keys = {"status", "cost", "lower_bound", "periods", "notices", "best_effort", "meets_limits"}
    assert asked.model_dump(include=keys) == usual.model_dump(include=keys)


def test_too_little_capacity_sheds_no_more_than_it_must_and_serves_no_bid():
    case = system([80, 170], A, B, bids=[{"name": "export", "max_mw": 10, "price_per_mwh": 900}])
    assert "--best-effort" in riskuc.solve(case).reason
    result = least_bad(case, "hour 2: 20 MW of the load of 170 MW is not served: only 150 MW is available")
    assert (unserved(result), [p.bid_mw["export"] for p in result.periods]) == ([0, 20], [10, 0])
    assert (result.cost, result.periods[1].cgrr) == (approx(900 - 9000 + 2500), 1)
    again = riskuc.assess(case, schedule=result)
    assert [p.cgrr for p in again.periods] == [p.cgrr for p in result.periods]
    assert "hour 2, balance" in again.violations[0]
    assert riskuc.solve(system([90], A, B), after=result, **QUIET).cost == approx(900)


def test_there_is_a_surplus_only_where_no_unit_can_give_way():
    held = unit("held", 100, 10, p_min_mw=50, min_up_h=2, initial_h=1)
    result = least_bad(system([30, 30], held), "hour 1: there is a surplus of 20 MW", "hour 2: 30 MW of")
    assert [(p.surplus_mw, p.unserved_mw) for p in result.periods] == [(20, 0), (0, 30)]


def test_renewables_that_cannot_be_curtailed_beside_a_unit_that_must_run():
    sun = {"name": "sun", "max_mw": [60], "min_mw": [60]}
    case = system([50], unit("A", 100, 10, p_min_mw=20, must_run=True), renewables=[sun])
    assert least_bad(case, "at min_mw: sun", max_cgrr=0.01).periods[0].surplus_mw == approx(30)


def test_a_line_leaves_load_unserved_at_its_bus():
    buses = [{"name": "west", "peak_load_mw": 0}, {"name": "east", "peak_load_mw": 100}]
    line = {"name": "link", "from_bus": "west", "to_bus": "east", "reactance_pu": 0.1, "rating_mw": 30}
    case = system([100], A | {"bus": "west"}, B | {"bus": "east"}, buses=buses, lines=[line])
    result = least_bad(case, "20 MW at bus east", "lines at their limits: link", network=True)
    assert (result.periods[0].flow_mw, result.violations) == ({"link": approx(30)}, ())


def test_a_limit_out_of_reach_in_one_hour_holds_in_the_others():
    case = system([40, 120], A, B | {"cost_fixed": 5}, unit("C", 30, 40, cost_fixed=7))
    result = least_bad(case, "hour 2: the CGRR is 0.001001, above --max-cgrr 0.0001", max_cgrr=1e-4)
    # With C on, B may fail alone.
    assert [p.cgrr for p in result.periods] == approx([1e-6, 1e-3 + 0.999e-6])
    assert (result.cost, len(result.shortfalls)) == (approx(405 + 1612), 1)


@pytest.mark.parametrize("limits", [{"max_ucr": 1e-9}, {"min_healthy": 0.99999}, {"max_eens": 1e-9}])
def test_each_kind_of_limit_gets_all_that_there_is(limits):
    case = system(
        [40], A, B | {"cost_fixed": 5}, unit("C", 45, 40, cost_fixed=7, failure_rate_per_yr=ONE_IN_100)
    )
    assert set(least_bad(case, "hour 1: the ", **limits).periods[0].output_mw) == {"A", "B", "C"}


def test_a_shortage_goes_where_it_costs_least():
    water = limit("energy_mwh", ["A"], max=100)
    dam = unit("A", 100, [10, 20])
    result = least_bad(system([130, 130], dam, B, group_limits=[water]), "group limit L is at its max of 100")
    assert (outputs(result, "A"), unserved(result)) == ([80, 20], [0, 60])


def test_a_long_day_gathers_its_shortage_in_the_hours_that_are_lost_anyway():
    load_mw = [60] * 48 + [160, 200, 200, 160]
    case = system(load_mw, A, B, storage=[store(initial_mwh=30, charge_mw=0, final_mwh=0)])
    result = least_bad(case, max_cgrr=0.01, lead_time=15)
    assert sum(unserved(result)) == approx(90)
    assert [t for t, period in enumerate(result.periods) if period.cgrr > 0.01] == [49, 50]


def test_load_comes_before_a_stores_end_state_but_not_before_its_minimum():
    case = system([170, 170], A, B, storage=[store(initial_mwh=40, min_mwh=10)])
    result = least_bad(case, "S: is left with 10 MWh, but must keep 40 MWh", "short of charge: S")
    assert sum(unserved(result)) == approx(10)


def test_a_minimum_charge_out_of_reach_is_approached_at_once():
    spin = {"name": "spin", "direction": "up", "time_min": 10, "requirement_mw": 5}
    case = system([20] * 3, A, B, storage=[store(min_mwh=[50] * 3)], reserves=[spin])
    result = least_bad(case, "hour 1, S: is left with 20 MWh", "hour 2, S", max_cgrr=1e-4)
    assert [p.storage_level_mwh["S"] for p in result.periods] == approx([20, 40, 50])


def test_a_store_that_shrinks_faster_than_it_can_be_emptied():
    case = system([50, 50], A, storage=[store(energy_mwh=[100, 10], initial_mwh=100, final_mwh=0)])
    least_bad(case, "hour 2, S: holds 60 MWh, above its size of 10 MWh")


def test_reserve_gives_way_to_load():
    spin = {"name": "spin", "direction": "up", "time_min": 10, "requirement_mw": 40}
    result = least_bad(system([130, 60], A, B, reserves=[spin]), "reserve spin: 40 MW is required, but 20 MW")
    assert (unserved(result), len(result.shortfalls)) == ([0, 0], 1)
    least_bad(system([130], A, B, reserve_mw=[40]), "40 MW is required, but the units can deliver 20 MW")


def test_group_limits_are_missed_by_the_least():
    least_bad(system([40, 40], A, B, group_limits=[limit("energy_mwh", ["B"], min=500)]), "totals 80, below")
    runs = A | {"p_min_mw": 30, "must_run": True}
    case = system([90, 90], runs, B, group_limits=[limit("energy_mwh", ["A"], max=50)])
    assert unserved(least_bad(case, "totals 60, above its max of 50", max_cgrr=0.01)) == [10, 10]


def test_a_planned_outage_outranks_a_minimum_up_time_and_a_minimum_down_time_must_run():
    held = A | {"min_up_h": 5, "initial_h": 1}
    case = system([40] * 3, held, B, changes=[change("A", "status", "off", 2, 2)])
    assert outputs(least_bad(case, "hour 2, A: stops after 2 h"), "A") == [40, None, 40]
    late = A | {"must_run": True, "min_down_h": 2, "initial_h": -1}
    result = least_bad(system([40] * 3, late, B))
    assert result.shortfalls == ("hour 1, A: must run, but is off",)


@pytest.mark.parametrize("method", ["n-1", "n-1-response", "n-1-eld"])
def test_the_n_minus_1_margin_is_missed_by_the_least(method):
    result = least_bad(system([40, 70], A, B), "hour 2: the margin of n-1", "20 MW short", method=method)
    assert (outputs(result, "B")[0], unserved(result)) == (0, [0, 0])


def test_customize_holds_unless_nothing_can_meet_it():
    def capped(model):
        model.cap = Constraint(expr=model.output_mw["A", 1] <= 20)

    def absurd(model):
        model.floor = Constraint(expr=model.output_mw["A", 1] >= 200)

    assert unserved(least_bad(system([90], A, B), customize=capped)) == [20]
    assert unserved(least_bad(system([90], A, B), "`customize`", customize=absurd)) == [0]


@pytest.mark.parametrize("whole_unit_periods", [0, 1000])
def test_windows(monkeypatch, whole_unit_periods):
    monkeypatch.setattr(effort, "_WHOLE_UNIT_PERIODS", whole_unit_periods)
    case = system([50, 160, 50, 50, 175], A, B, storage=[store(power_mw=5)])
    assert unserved(least_bad(case, "hour 5: 20 MW", window=2, look_ahead=1)) == [0, 5, 0, 0, 20]


def test_there_is_a_plan_when_the_time_is_up():
    result = riskuc.solve(
        system([40, 45], A, B), best_effort=True, max_cgrr=1e-4, compare=[], time_limit=1e-3
    )
    assert (result.status, result.meets_limits, result.best_effort) == ("feasible", True, False)
