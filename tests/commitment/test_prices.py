"""Prices against the change in cost of a model with every outage state, under the same commitment."""

import random
from dataclasses import replace

import numpy as np
import pytest

import riskuc
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import DROPS
from tests.support.fleets import in_time, random_grid, random_system, solved
from tests.support.full_model import optimum

STEP_MW = 0.1
LIMITS = (
    {},
    {"max_cgrr": 0.03},
    {"max_cgrr": 0.015},
    {"max_cgrr": 0.005},
    {"max_cgrr": 0.04, "max_ucr": 0.02},
    {"max_eens_mwh": 0.4},
    {"voll_per_mwh": 800},
    {"max_cgrr": 0.03, "voll_per_mwh": 300},
)


def drawn_case(seed):
    pick = random.Random(seed).choice
    case = Case(random_system(seed, 3, 1, load=(0.2, 0.45)), limits=Limits(**pick(LIMITS)))
    kind = ("load error", "wind", "store", "ramps", "lines", "quadratic")[seed % 6]
    if kind == "load error":
        return replace(case, conditions=Conditions(load_sigma=pick((0.03, 0.08))))
    if kind == "wind":
        wind = Renewable(name="wind", kind="wind", max_mw=[pick((30, 60, 120))])
        windy = Conditions(wind_drop=DROPS, load_sigma=pick((0, 0, 0.05)))
        return replace(case, conditions=windy).with_system(renewables=(wind,))
    if kind == "store":
        system = random_system(seed, 3, 2, load=(0.2, 0.4))
        sun = Renewable(name="sun", max_mw=[pick((system.load_mw[0], 20)), 0])
        size = {"power_mw": 30, "energy_mwh": 60, "initial_mwh": 20, "final_mwh": pick((0, 20))}
        store = Storage(name="store", failure_rate_per_yr=20, charge_efficiency=pick((1, 0.9)), **size)
        return replace(case, system=system).with_system(renewables=(sun,), storage=(store,))
    if kind == "ramps":
        return replace(case, system=in_time(random_system(seed, 4, 2, detailed=True, load=(0.2, 0.3)), seed))
    if kind == "lines":
        grid = random_grid(seed, hours=1)
        return replace(case, system=grid.model_copy(update={"units": grid.units[:4]}), network=True)
    return case.with_system(units=tuple(unit.updated(cost_quadratic=0.02) for unit in case.system.units))


def compared(seed):
    """(price, change in cost) in each period where the cost is straight for the next steps."""
    case, method = drawn_case(seed), "optimal"
    if case.limits == Limits() and seed % 4 == 0:
        method = "n-1-response"
    outcome = solved(case, method, gap=1e-7, prices=True)
    if outcome.schedule is None:
        return
    base = optimum(case, rule := None if method == "optimal" else method, outcome.schedule.on)
    weights = np.array([bus.peak_load_mw for bus in case.system.buses] or [1.0])
    for period, price in enumerate(weights @ outcome.price_per_mwh / weights.sum()):
        more_mw = STEP_MW * (np.arange(case.periods) == period)
        loads = (tuple((case.load_mw + steps * more_mw).tolist()) for steps in (1, 2))
        costs = [base, *(optimum(case.with_system(load_mw=mw), rule, outcome.schedule.on) for mw in loads)]
        if None not in costs and np.ptp(slopes := np.diff(costs) / STEP_MW / case.axis.step_h) < 0.01:
            # The reference's hundred tangents give a quadratic's slope only so well.
            yield price, pytest.approx(slopes[0], abs=0.05 if case.system.units[0].cost_quadratic else 0.01)


@pytest.mark.parametrize("first", range(6))
def test_a_price_is_the_cost_of_one_more_megawatt(first):
    pairs = [pair for seed in range(first, 48, 6) for pair in compared(seed)]
    assert len(pairs) >= 3
    assert [price for price, _ in pairs] == [change for _, change in pairs]


def prices(system, **settings):
    return [period.price_per_mwh for period in riskuc.solve(system, **settings).periods]


@pytest.mark.parametrize("settings", [{}, {"max_cgrr": 0.01}, {"window": 1}, {"step": 30}], ids=str)
def test_an_idle_store_makes_no_false_corner(settings):
    rates = {"failure_rate_per_yr": 1}
    system = System(
        units=[Unit(name="gas", p_max_mw=300, cost_linear=42, must_run=True, ramp_mw_per_min=30, **rates)],
        renewables=[Renewable(name="sun", max_mw=[70, 0])],
        storage=[Storage(name="store", power_mw=30, energy_mwh=90, initial_mwh=10, final_mwh=0, **rates)],
        load_mw=[70, 120],
    )
    assert set(prices(system, **settings)) == {42}


def test_the_load_error_grows_with_the_load():
    sure = {"p_max_mw": 200, "failure_rate_per_yr": 0}
    cheap = Unit(name="cheap", cost_linear=20, ramp_mw_per_min=20, **sure)
    slow = Unit(name="slow", cost_linear=60, ramp_mw_per_min=1, **sure)
    # Three sigma must be covered: the slow unit takes 1.15 MW, and the cheap one gives back 0.15.
    found = prices(System(units=[cheap, slow], load_mw=[220]), load_sigma=0.05, max_cgrr=1e-3)
    assert found == [pytest.approx(1.15 * 60 - 0.15 * 20)]


def test_at_a_corner_the_price_is_that_of_more_and_not_of_less():
    units = [Unit(name=f"at {cost}", p_max_mw=80, cost_linear=cost, must_run=True) for cost in (15, 45)]
    assert prices(System(units=units, load_mw=[80, 0, 160]))[:2] == [45, 15]
