"""The search against a model with one binary for every outage state, and with every line row."""

import numpy as np
import pytest

from riskuc.commitment.search import strategy
from riskuc.commitment.verify.schedule import violations
from riskuc.studies.operating.describe import describe_periods, meets_limits
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.time import Timing
from tests.support.enumeration import DROPS
from tests.support.fleets import in_time, random_grid, random_system, solved
from tests.support.full_model import optimum


def assert_same_optimum(case, method="optimal", within=2e-6, **budget):
    expected = optimum(case, None if method == "optimal" else method)
    outcome = solved(case, method, **budget)
    if expected is None:
        assert outcome.status == "infeasible"
        assert outcome.reason.startswith(("hour ", "period "))
        return
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(expected, rel=within)
    assert all(step.bound is None or step.bound <= expected * (1 + within) for step in outcome.history)
    assert violations(case, outcome.schedule) == []
    if method == "optimal":
        assert meets_limits(case, describe_periods(case, outcome.schedule, explain=False)) is not False


def limit_of(seed):
    return float(10 ** np.random.default_rng(seed).uniform(-3.5, -1.3))


@pytest.mark.parametrize("seed", range(24))
def test_cgrr(seed):
    units, hours = [(7, 1), (6, 2), (5, 4), (4, 3)][seed % 4]
    assert_same_optimum(Case(random_system(seed, units, hours), limits=Limits(max_cgrr=limit_of(seed))))


def test_cgrr_on_seven_units_and_four_hours():
    assert_same_optimum(Case(random_system(100, 7, 4), limits=Limits(max_cgrr=0.005)))


@pytest.mark.parametrize("seed", range(16))
def test_quick_units_of_like_size_whose_outages_stand_for_each_other(seed):
    system = random_system(seed, 7, 1 + seed % 2, load=(0.25, 0.45))
    units = tuple(
        unit.model_copy(update={"p_max_mw": mw, "p_min_mw": 10, "ramp_mw_per_min": 12, "initial_h": None})
        for unit, mw in zip(system.units, (90, 90, 70, 70, 70, 50, 50), strict=True)
    )
    limits = Limits(max_cgrr=limit_of(seed), min_healthy=0.9 if seed % 4 == 2 else None)
    assert_same_optimum(Case(system, limits=limits).with_system(units=units))


@pytest.mark.parametrize("seed", range(6))
def test_ucr_together_with_cgrr(seed):
    limits = Limits(max_ucr=limit_of(seed), max_cgrr=0.04 if seed % 2 else None)
    assert_same_optimum(Case(random_system(seed, 5, 2), limits=limits))


@pytest.mark.parametrize("seed", range(30))
def test_ramps_start_categories_reserve_and_history(seed):
    assert_same_optimum(Case(random_system(seed, 6, 7, detailed=True, load=(0.3, 0.45))))


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_dives_and_local_search_leave_the_optimum_and_the_bound_alone(seed, cores, monkeypatch):
    monkeypatch.setattr(strategy, "SMALL_UNIT_PERIODS", 0)
    case = Case(random_system(seed + 40, 5, 3, load=(0.25, 0.4)), limits=Limits(max_cgrr=0.02))
    assert_same_optimum(case, cores=cores)


@pytest.mark.parametrize("seed", range(4))
def test_quadratic_costs(seed):
    system = random_system(seed, 5, 2)
    units = [unit.model_copy(update={"cost_quadratic": 0.05}) for unit in system.units]
    # The reference's own hundred tangents fall short by up to 0.02 $/h a unit.
    assert_same_optimum(
        Case(system, limits=Limits(max_cgrr=0.02)).with_system(units=tuple(units)), within=3e-5
    )


@pytest.mark.parametrize("method", ["n-1", "n-1-response"])
@pytest.mark.parametrize("seed", range(4))
def test_deterministic_rules(seed, method):
    assert_same_optimum(Case(random_system(seed, 6, 3)), method)


def uncertain(seed, limits, wind=False, sigma=0.0, derated=False, units=4):
    system = random_system(seed, units, 1, load=(0.25, 0.45))
    case = Case(system, Conditions(load_sigma=sigma, wind_drop=DROPS if wind else None), limits)
    if wind:
        case = case.with_system(renewables=(Renewable(name="wind", kind="wind", max_mw=[50]),))
    if derated:
        first, second, *rest = system.units
        first = first.model_copy(update={"derated_states": ((first.p_max_mw / 2, 200.0),)})
        case = case.with_system(units=(first, second.model_copy(update={"postponable_fraction": 0.5}), *rest))
    return case


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "features",
    [
        {"wind": True},
        {"sigma": 0.06},
        {"derated": True},
        {"wind": True, "sigma": 0.05, "derated": True, "units": 3},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "limits",
    [
        Limits(max_cgrr=0.015),
        Limits(min_healthy=0.93),
        Limits(max_eens_mwh=0.4),
        Limits(voll_per_mwh=500),
        Limits(max_ucr=0.02, min_healthy=0.7, max_eens_mwh=1, voll_per_mwh=100),
    ],
    ids=lambda limits: "+".join(limits.model_dump(exclude_none=True)),
)
def test_criteria_under_wind_load_error_and_derating(limits, features, seed):
    assert_same_optimum(uncertain(seed, limits, **features))


@pytest.mark.parametrize("index", ["max_cgrr", "max_ucr"])
@pytest.mark.parametrize("seed", range(4))
def test_interruptible_load(seed, index):
    shed = QuickStart(name="smelter", kind="interruptible", p_max_mw=40, lead_time_min=10)
    assert_same_optimum(Case(random_system(seed, 5, 2, standby=[shed]), limits=Limits(**{index: 0.008})))


@pytest.mark.parametrize("seed", range(12))
def test_network_with_storage(seed):
    limits = Limits(max_cgrr=0.03) if seed % 3 == 0 else Limits()
    assert_same_optimum(
        Case(random_grid(seed, hours=3), limits=limits, network=True, line_outages=seed % 2 == 1)
    )


@pytest.mark.parametrize("seed", range(30))
def test_ramps_reserve_and_history_at_any_step_and_as_series(seed):
    system = random_system(seed, 5, 6, detailed=True, load=(0.27, 0.35), **[{}, {"reserve_mw": ()}][seed % 2])
    assert_same_optimum(Case(in_time(system, seed, series=seed % 3 > 0)))


@pytest.mark.parametrize("seed", range(18))
def test_every_criterion_at_any_step_and_with_series(seed):
    limits, method = [
        (Limits(max_cgrr=limit_of(seed) * 3), "optimal"),
        (Limits(max_ucr=0.01, min_healthy=0.8), "optimal"),
        (Limits(max_eens_mwh=0.6), "optimal"),
        (Limits(voll_per_mwh=800), "optimal"),
        (Limits(), "n-1"),
        (Limits(), "n-1-response"),
    ][seed % 6]
    assert_same_optimum(
        Case(in_time(random_system(seed, 4, 3, load=(0.15, 0.3)), seed), limits=limits), method
    )


@pytest.mark.parametrize("seed", range(2))
def test_heuristics_and_quadratic_costs_with_series(seed, monkeypatch):
    monkeypatch.setattr(strategy, "SMALL_UNIT_PERIODS", 0)
    system = random_system(seed, 4, 3, load=(0.2, 0.35))
    curved = tuple(unit.updated(cost_quadratic=0.03) for unit in system.units)
    system = in_time(system.model_copy(update={"units": curved}), seed)
    assert_same_optimum(Case(system, limits=Limits(max_cgrr=0.03)), within=3e-5)


@pytest.mark.parametrize("cores", [1, 2])
def test_the_hourly_guide_leaves_the_optimum_and_the_bound_alone(cores, monkeypatch):
    monkeypatch.setattr(strategy, "SMALL_UNIT_PERIODS", 0)
    guided, refine = [], strategy.HourlyGuide.refine
    monkeypatch.setattr(
        strategy.HourlyGuide,
        "refine",
        lambda guide: guided.append(guide.problem.columns.on.shape) or refine(guide),
    )
    system = random_system(41, 4, 5, load=(0.15, 0.35), time=Timing(step_min=30))
    assert_same_optimum(Case(system, limits=Limits(max_cgrr=0.03)), cores=cores)
    assert guided == [(4, 3)]


@pytest.mark.parametrize("seed", range(8))
def test_lines_and_storage_as_series(seed):
    limits = Limits(voll_per_mwh=300) if seed % 4 == 0 else Limits()
    system = in_time(random_grid(seed, hours=3), seed)
    assert_same_optimum(Case(system, limits=limits, network=True, line_outages=seed % 2 == 1))
