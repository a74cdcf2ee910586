import numpy as np
import pytest

from riskuc.risk.sampling import simulate_cgrr
from riskuc.risk.successive import Fleet
from riskuc.system.case import Case
from riskuc.system.quick_start import QuickStart
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import exposure_of, random_hour, risk, schedule_of


def simulated(case, schedule, samples=20_000, seed=0):
    exposure, (fleet,) = exposure_of(case, schedule, True), Fleet.by_period(case, schedule)
    return simulate_cgrr(exposure, fleet, samples, np.random.default_rng(seed))


def dispatch(rows, rate):
    """From (size, output, ramp) for each unit."""
    units = [
        Unit(name=f"G{n}", p_max_mw=size, ramp_mw_per_min=ramp, failure_rate_per_yr=rate if output else 0)
        for n, (size, output, ramp) in enumerate(rows)
    ]
    output_mw = [output for _, output, _ in rows]
    return Case(System(units=units, load_mw=[sum(output_mw)])), schedule_of(output_mw)


@pytest.mark.parametrize("seed", range(40))
def test_simultaneous_failures_agree_with_enumeration(seed):
    case, schedule = random_hour(seed)
    together, successive = simulated(case, schedule, 10_000)
    assert together.stderr > 0
    assert together.mean == pytest.approx(risk(case, schedule, True), abs=4 * together.stderr + 1e-14)
    assert successive.mean <= together.mean * (1 + 1e-12)


def test_the_interval_covers_at_its_stated_rate():
    case, schedule = dispatch([(size, 0.7 * size, 2) for size in (100, 90, 75, 60, 40, 30, 20)], 9)
    exact = risk(case, schedule, True)
    estimates = [simulated(case, schedule, 2000, seed)[0] for seed in range(300)]
    assert 0.91 < np.mean([estimate.low <= exact <= estimate.high for estimate in estimates]) < 0.985


def test_the_interval_of_an_area_risk_sum_covers_too():
    case, schedule = dispatch([(size, 0.7 * size, 2) for size in (100, 90, 75, 60, 40, 30, 20)], 90)
    rapid = QuickStart(name="R", kind="rapid_start", p_max_mw=40)
    case = case.with_system(standby=(rapid, rapid.updated(name="late", lead_time_min=30)))
    exact = exposure_of(case, schedule, True).risk().upper
    estimates = [simulated(case, schedule, 4000, seed)[0] for seed in range(150)]
    assert 0.9 < np.mean([estimate.low <= exact <= estimate.high for estimate in estimates]) < 0.995
    assert estimates[0].samples == 4000 and estimates[0].stderr < 0.1 * exact


def test_a_failed_start_comes_before_any_failure():
    # Were the start to fail after the trip, the spare unit would have regained its margin by then.
    case, _ = dispatch([(60, 60, 0), (200, 0, 4), (30, 0, 9)], 87.6)
    *running, quick = case.system.units
    quick = quick.updated(start_time_min=0, start_failure_probability=0.2)
    together, successive = simulated(case.with_system(units=(*running, quick)), schedule_of([60, 0, None]))
    assert together.mean == pytest.approx(0.002, abs=4 * together.stderr) and successive == together


def test_a_tiny_risk_of_a_large_system_is_found():
    random = np.random.default_rng(3)
    case, schedule = dispatch([(size, 0.96 * size, 50) for size in random.uniform(20, 300, 200)], 8)
    lower, upper = exposure_of(case, schedule, True).risk()
    together, _ = simulated(case, schedule)
    assert upper < 1e-7
    assert together.stderr < 0.03 * upper
    assert lower - 4 * together.stderr < together.mean < upper + 4 * together.stderr


def test_time_between_failures_renews_the_margin():
    # Either loss of 30 MW fits the 40 MW of margin. Both do if the spare unit has had 5 minutes to regain
    # 20 MW, and two times within an hour are closer than that with the chance 1 − (55/60)².
    case, schedule = dispatch([(30, 30, 0), (30, 30, 0), (200, 0, 4)], 87.6)
    together, successive = simulated(case, schedule, 200_000)
    assert together.mean == pytest.approx(1e-4, abs=4 * together.stderr)
    assert successive.mean == pytest.approx(1e-4 * (1 - (55 / 60) ** 2), abs=4 * successive.stderr)
    assert successive.stderr < 0.01 * successive.mean


def test_without_headroom_to_regain_the_order_of_failures_is_of_no_help():
    together, successive = simulated(*dispatch([(30, 30, 0), (30, 30, 0), (40, 0, 4)], 87.6))
    assert successive == together


@pytest.mark.parametrize("rate", [0, 5])
def test_a_risk_of_nothing_still_has_an_interval(rate):
    for estimate in simulated(*dispatch([(10, 10, 0), (200, 0, 20)], rate)):
        assert estimate.low == estimate.mean == 0 < estimate.stderr < estimate.high
