"""Risks that equal their limits, twins that must differ, ties, and loads that no unit serves."""

import time

import pytest

import riskuc
from riskuc.commitment.search.prover import Prover
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.renewable import Renewable
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import DROPS
from tests.support.fleets import random_system, solved
from tests.support.full_model import optimum
from tests.support.round_systems import compare, round_case


def unit(name, p_max_mw, cost_linear, chance=1e-3, **fields):
    rates = {"failure_rate_per_yr": 8760 * chance, "ramp_mw_per_min": 20}
    return Unit(name=name, p_max_mw=p_max_mw, cost_linear=cost_linear, **rates | fields)


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_round_systems_against_every_outage_state(first):
    assert {compare(round_case(seed)) for seed in range(first, first + 30)} == {"optimal", "infeasible"}


@pytest.mark.parametrize("name", ["max_cgrr", "max_ucr"])
@pytest.mark.parametrize("chance", [1e-2, 2e-3, 1e-3, 5e-4, 3e-5])
def test_a_risk_that_equals_its_limit_meets_it_everywhere(name, chance):
    units = [unit("first", 90, 10, chance, cost_fixed=50), unit("second", 90, 30, chance, cost_fixed=300)]
    system = System(units=units, load_mw=[40])
    result = riskuc.solve(system, compare=["ucr-eld"], **{name: chance})
    assert (result.status, result.cost, result.meets_limits) == ("optimal", 450, True)
    assert riskuc.assess(system, schedule=result, **{name: chance}).meets_limits
    assert riskuc.solve(system, **{name: chance * (1 - 1e-11)}).cost == 750
    assert riskuc.frontier(system, index=name[4:], limits=[chance]).rows[0].cost == 450
    if name == "max_ucr":
        assert (result.baselines[0].cost, result.baselines[0].meets_limits) == (450, True)


@pytest.mark.parametrize(("chance", "floor"), [(1e-3, 0.998001), (1e-5, 0.9999800001), (0.1, 0.81)])
def test_a_healthy_state_that_equals_its_floor_meets_it(chance, floor):
    system = System(units=[unit(name, 90, 10, chance, cost_fixed=50) for name in "abc"], load_mw=[40])
    for method in ("optimal", "ucr-eld"):
        result = riskuc.solve(system, method=method, min_healthy=floor, max_ucr=0.5)
        assert (result.cost, result.meets_limits) == (500, True)


def test_twins_that_must_differ():
    twins = [unit(name, 120, 10, p_min_mw=40, ramp_mw_per_min=5, cost_fixed=400) for name in ("one", "other")]
    small = unit("small", 60, 9, 0.01, p_min_mw=20, cost_fixed=350, cost_quadratic=0.05)
    system = System(units=[*twins, small], load_mw=[102])
    result = riskuc.solve(system, max_cgrr=1.3e-3, max_ucr=9e-4)
    assert (result.status, result.cost, result.meets_limits) == ("optimal", pytest.approx(1820), True)


def test_a_search_that_can_prove_no_more_goes_on_to_its_deadline(monkeypatch):
    monkeypatch.setattr(Prover, "step", lambda _: False)
    case, began = Case(random_system(3, 5, 1), limits=Limits(max_cgrr=0.005)), time.monotonic()
    outcome = solved(case, seconds=1.5)
    assert outcome.lower_bound - 1e-6 <= optimum(case) <= outcome.cost + 1e-6
    assert outcome.status == "optimal" or time.monotonic() - began >= 1.5


@pytest.mark.parametrize("method", ["n-1", "n-1-response"])
def test_the_optimised_rules_clear_a_tie_or_remark_on_it(method):
    units = [unit(name, 70, 10, cost_fixed=fixed) for name, fixed in (("a", 10), ("b", 10), ("c", 200))]
    cleared = riskuc.solve(System(units=units, load_mw=[70]), compare=[method]).baselines[0]
    assert (cleared.cost, cleared.remark) == (920, "")
    assert cleared.cgrr < 1e-5

    pair = System(units=units[:2], load_mw=[70])
    tied = riskuc.solve(pair, compare=[method]).baselines[0]
    assert (tied.status, tied.cost, tied.cgrr) == ("optimal", 720, pytest.approx(1 - 0.999**2))
    assert "only with a tie: in hour 1" in tied.remark
    assert any("only with a tie" in notice for notice in riskuc.solve(pair, method=method).notices)


def by_a_river(load_mw, kind="hydro", **fields):
    river = Renewable(name="river", kind=kind, max_mw=[150] * len(load_mw))
    return System(units=[unit("diesel", 80, 90, p_min_mw=50, **fields)], load_mw=load_mw, renewables=[river])


@pytest.mark.parametrize("method", ["optimal", "n-1", "n-1-response", "n-1-eld", "ucr-eld", "redispatch"])
@pytest.mark.parametrize("sigma", [0, 0.1])
def test_no_load_and_renewables_alone_have_no_risk(method, sigma):
    system, limits = by_a_river([0, 20, 100]), {"max_cgrr": 1e-6, "min_healthy": 0.999, "load_sigma": sigma}
    result = riskuc.solve(system, method=method, **limits)
    assert (result.cost, result.meets_limits) == (0, True)
    for found in (result, riskuc.assess(system, schedule=result, **limits)):
        assert {(p.cgrr, p.ucr, p.eens_mwh, p.healthy, p.top_outages) for p in found.periods} == {
            (0, 0, 0, 1, ())
        }


def test_simulation_agrees_that_renewables_alone_lose_no_load():
    system = by_a_river([0, 20], repair_h=10)
    simulated = riskuc.simulate(system, schedule=riskuc.solve(system, max_cgrr=1e-6), trials=200)
    assert simulated.system["lolp"].mean == 0


def test_wind_alone_loses_load_only_by_the_drops_that_leave_too_little():
    result = riskuc.solve(by_a_river([20, 140], kind="wind"), wind_drop=DROPS)
    assert [period.cgrr for period in result.periods] == pytest.approx([0.1, 0.3])


def test_curtailed_renewables_are_still_no_margin_for_a_unit_that_serves_load():
    assert riskuc.solve(by_a_river([60], must_run=True)).periods[0].cgrr == pytest.approx(1e-3)
