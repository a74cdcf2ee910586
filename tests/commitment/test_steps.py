"""Periods shorter than an hour, and series, through the studies."""

import pytest

import riskuc
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit
from tests.commitment.test_known_mistakes import BACKUP, cheap, outputs
from tests.support.fleets import in_time, random_system


def quarters(*units, load, reserve_mw=(), **settings):
    system = System(units=units, load_mw=load, reserve_mw=reserve_mw, time=Timing(step_min=15))
    return riskuc.solve(system, gap=1e-7, compare=(), **settings)


@pytest.mark.parametrize("seed", range(8))
def test_with_flat_data_quarter_hours_cost_what_hours_cost(seed):
    store = Storage(name="S", power_mw=8, energy_mwh=60, initial_mwh=50, final_mwh=34, failure_rate_per_yr=9)
    system = random_system(seed, 5, 1, load=(0.25, 0.35), storage=[store])
    # The store has enough to give throughout, and a start lasts to the end: no part of an hour is special.
    units = tuple(
        u.updated(initial_h=-9, min_up_h=2, ramp_up_mw_per_h=1e4, cost_linear=20) for u in system.units
    )
    system = system.model_copy(update={"units": units, "load_mw": system.load_mw * 2, "reserve_mw": (15, 15)})
    limits = [{}, {"max_cgrr": 0.03}, {"voll": 900}, {"max_eens": 0.8, "voll": 50}][seed % 4]
    hourly, finer = (
        riskuc.solve(system, step=step, gap=1e-7, price_risk=False, **limits) for step in (60, 15)
    )
    assert (len(finer.periods), finer.violations) == (8, ())
    assert finer.cost == pytest.approx(hourly.cost, rel=1e-6)
    assert dict(finer.baselines[0]) == pytest.approx(
        dict(hourly.baselines[0]) | {"remark": finer.baselines[0].remark}
    )


def test_energy_and_running_costs_scale_but_prices_risks_and_starts_do_not():
    unit = cheap(start_cost=30, initial_h=-9, failure_rate_per_yr=8.76, ramp_mw_per_min=100)
    result = quarters(unit, load=[80, 80], max_eens=0.0801)
    first = result.periods[0]
    assert (result.cost, result.meets_limits, first.price_per_mwh) == (430, True, 10)
    assert (first.cgrr, first.eens_mwh) == pytest.approx((0.001, 0.02))
    assert quarters(unit, load=[80, 80], max_eens=0.0799).reason.startswith("period 1: the risk limit")


def test_output_has_the_ramp_of_a_step_and_reserve_that_of_an_hour():
    slow = cheap(ramp_up_mw_per_h=40, initial_mw=40)
    assert outputs(quarters(slow, BACKUP, load=[100] * 3)) == [50, 60, 70]
    assert quarters(slow, load=[45], reserve_mw=[35]).status == "optimal"
    assert quarters(slow, load=[45], reserve_mw=[36]).status == "infeasible"


def test_history_counts_in_true_hours():
    unit = cheap(min_down_h=1.1, initial_h=-0.6, start_costs=[(0, 1), (1.2, 5)])
    result = quarters(unit, BACKUP, load=[50] * 3)
    assert (outputs(result), result.start_cost) == ([None, None, 50], 1)


def test_a_falling_maximum_widens_the_downward_ramp():
    unit = cheap(p_max_mw=[100, 60, 60], ramp_down_mw_per_h=20)
    assert outputs(quarters(unit, BACKUP, load=[100, 55, 50])) == [100, 55, 50]


@pytest.mark.parametrize("method", ["n-1-eld", "ucr-eld", "redispatch"])
def test_with_series_a_list_treats_each_period_as_its_own_system(method):
    system = in_time(random_system(3, 9, 4, load=(0.2, 0.3)), 3)
    settings = {"method": method, "max_cgrr": 0.02, "max_ucr": 0.02, "compare": ()}
    periods = riskuc.solve(system, **settings).periods
    assert len(periods) == 4
    for t, period in enumerate(periods):
        alone = System(units=[unit.at(t) for unit in system.units], load_mw=[system.load_mw[t]])
        [expected] = riskuc.solve(alone, **settings).periods
        for key in ("output_mw", "margin_mw", "cgrr", "ucr", "healthy"):
            assert getattr(period, key) == pytest.approx(getattr(expected, key))


def test_a_sweeps_single_loads_last_an_hour_at_any_step():
    system = random_system(1, 5, 1)
    settings = {"loads": "90,120", "max_cgrr": 0.02, "methods": ["optimal", "n-1-eld"], "workers": 1}
    units = tuple(unit.updated(initial_h=None) for unit in system.units)
    system = system.model_copy(update={"units": units})
    hourly, finer = (riskuc.sweep(system, step=step, **settings).rows for step in (60, 30))
    assert [row.cost for row in finer] == pytest.approx([row.cost for row in hourly], rel=2e-4)


def test_the_margin_counts_what_a_store_can_sustain():
    unit = Unit(name="G", p_max_mw=100, ramp_mw_per_min=1, failure_rate_per_yr=1, cost_linear=1)
    store = Storage(name="S", power_mw=35, energy_mwh=70, initial_mwh=20, failure_rate_per_yr=1)
    [period] = riskuc.solve(System(units=[unit], storage=[store], load_mw=[50])).periods
    assert period.margin_mw == {"G": 10, "S": 20}
