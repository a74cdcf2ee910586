"""Load headroom and the clearance, against `assess` at a higher load and against the plain model."""

import random
from dataclasses import replace

import pandas as pd
import pytest

import riskuc
from riskuc.report.pages import content_of
from riskuc.studies.operating.describe import describe_periods
from tests.support.fleets import solved
from tests.support.full_model import optimum
from tests.support.round_systems import compare, round_case

# B covers the loss of A only from 10 MW below what A gives.
PAIR = pd.DataFrame(
    {
        "name": ["A", "B"],
        "p_max_mw": [100, 100],
        "ramp_mw_per_min": [10, 5],
        "failure_rate_per_yr": [87.6, 0.876],
        "cost_linear": [10, 30],
    }
)


def facts_of(result):
    return {fact.label: fact for fact in content_of(result).facts}


def test_a_knife_edge_is_named_with_its_jump_and_the_cost_of_a_clearance():
    result = riskuc.solve(PAIR, load=[80, 30], max_cgrr=1e-3)
    assert [p.load_headroom_mw for p in result.periods] == pytest.approx([0.002, 20], abs=1e-6)
    edge = result.edge
    assert (edge.period, edge.limit, edge.thin_periods, edge.suggested_clearance_mw) == (
        1,
        "max_cgrr",
        1,
        0.2,
    )
    assert edge.beyond == pytest.approx(0.01)
    # 0.2 MW move from A to B.
    assert edge.clearance_cost == pytest.approx(0.2 * 20, abs=0.05)
    assert edge.values[0] == result.periods[0].cgrr
    assert list(edge.values) == sorted(edge.values)
    facts = facts_of(result)
    assert "thin in 1 of 2 hours" in facts["Load headroom"].note
    assert "jumps to" in facts["Load headroom"].note
    assert "re-dispatching" in facts["Suggested clearance"].note
    assert list(result.tables()["periods"]["load_headroom_mw"]) == pytest.approx([0.002, 20], abs=1e-6)


def test_without_a_side_solve_the_cost_comes_from_the_prices():
    edge = riskuc.solve(PAIR, load=[80, 30, 75], max_cgrr=1e-3, price_risk=False).edge
    assert (edge.clearance_cost, edge.clearance_cost_by) == (pytest.approx(2 * 0.2 * 20), "marginal cost")


def test_an_edge_of_capacity_costs_a_further_unit():
    units = pd.concat([PAIR, PAIR[1:].assign(name="C", cost_fixed=50)])
    edge = riskuc.solve(units, load=99.99, max_ucr=1e-3).edge
    assert (edge.clearance_cost, edge.clearance_cost_by) == (pytest.approx(50), "further units")


def test_a_least_bad_schedule_names_the_clearance_that_it_lacks():
    result = riskuc.solve(PAIR, load=80, max_cgrr=1e-3, clearance=25, best_effort=True)
    assert result.best_effort
    assert result.periods[0].cgrr <= 1e-3
    assert any("--clearance 25" in text for text in result.shortfalls)


def test_a_clearance_is_held_recorded_and_priced():
    result = riskuc.solve(
        PAIR, load=80, max_cgrr=1e-3, clearance=5, load_sigma=0.01, compare=["n-1-response"]
    )
    assert result.clearance_mw == 5
    assert 5 < result.periods[0].load_headroom_mw < 5.01
    assert "Suggested clearance" not in facts_of(result)
    more = riskuc.solve(PAIR, load=81, max_cgrr=1e-3, clearance=5, load_sigma=0.01)
    assert result.periods[0].price_per_mwh == pytest.approx(more.cost - result.cost, abs=1e-3)
    assert result.baselines[0].cost == pytest.approx(800 + 20 * 35.002)


@pytest.mark.parametrize(("clearance", "met"), [(0, True), (9.999, True), (10, False), (11, False)])
def test_the_verdict_holds_the_clearance_and_a_tie_is_a_loss(clearance, met):
    result = riskuc.assess(PAIR.assign(output_mw=[40, 40]), max_cgrr=1e-3, clearance=clearance)
    assert result.meets_limits is met
    assert result.periods[0].load_headroom_mw == 10
    assert result.periods[0].cgrr == pytest.approx(1e-6)


def test_headroom_is_none_without_a_limit_and_zero_beyond_one():
    units = PAIR.assign(output_mw=[70, 10])
    for limits, expected in ({}, None), ({"max_cgrr": 1}, None), ({"max_cgrr": 1e-3}, 0):
        assert riskuc.assess(units, **limits).periods[0].load_headroom_mw == expected


@pytest.mark.parametrize(
    "settings",
    [
        {"max_cgrr": 1e-3},
        {"max_cgrr": 3e-6, "max_ucr": 1e-6},
        {"max_cgrr": 1e-3, "load_sigma": 0.02},
        {"max_cgrr": 1e-3, "load_sigma": 0.02, "load_error": "normal"},
        {"max_ucr": 1e-4, "interruptible": 50},
        {"min_healthy": 0.99},
        {"max_eens": 0.05},
    ],
    ids=lambda settings: "+".join(settings),
)
def test_assess_agrees_just_below_and_just_above(settings):
    plan = riskuc.solve(
        "rts79", load=1500, max_cgrr=1e-6, clearance=60, gap=0.1, compare=[], price_risk=False
    )
    headroom_mw = riskuc.assess("rts79", schedule=plan, **settings).periods[0].load_headroom_mw
    assert headroom_mw > 1
    for beyond_mw, met in (-2e-4, True), (2e-4, False):
        load_mw = 1500 + headroom_mw + beyond_mw
        assert riskuc.assess("rts79", schedule=plan, load=load_mw, **settings).meets_limits is met


def test_infeasibility_names_the_clearance():
    result = riskuc.solve(PAIR, load=80, max_cgrr=1e-3, clearance=25)
    assert result.status == "infeasible"
    assert "--clearance 25" in result.reason


def test_a_list_takes_a_further_unit_for_the_clearance():
    units = pd.concat([PAIR, PAIR[1:].assign(name="C")])
    counts = [
        len(riskuc.solve(units, load=95, method="n-1-eld", clearance=mw).periods[0].output_mw)
        for mw in (4, 6)
    ]
    assert counts == [2, 3]


@pytest.mark.parametrize("seed", range(16))
def test_a_clearance_gives_the_optimum_of_the_plain_model(seed):
    clearance_mw = random.Random(seed).choice((0.5, 8, 10, 25))
    case = round_case(seed).with_clearance(clearance_mw)
    verdict = compare(case)
    assert verdict in ("optimal", "infeasible")
    if verdict == "optimal":
        assert all(p.load_headroom_mw > clearance_mw for p in describe_periods(case, solved(case).schedule))
    ruled = replace(case, limits=type(case.limits)())
    expected = optimum(ruled, "n-1-response")
    assert solved(ruled, "n-1-response").cost == (expected and pytest.approx(expected, rel=1e-5))
