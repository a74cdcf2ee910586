import numpy as np
import pytest
from scipy.special import ndtr

import riskuc
from riskuc.errors import InputError
from riskuc.outages.distribution import Distribution
from riskuc.risk.explain import risk_by_failures, top_contributions
from riskuc.risk.load_error import LoadError
from riskuc.risk.operating_states import unhealthy
from riskuc.risk.sampling import simulate_cgrr
from riskuc.risk.successive import Fleet
from riskuc.risk.tail import tail
from riskuc.risk.tail_normal import transformed
from riskuc.risk.threshold import NormalThreshold
from riskuc.system.case import Case
from riskuc.system.common_mode import CommonMode
from riskuc.system.criteria import Conditions
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support import normal
from tests.support.enumeration import DROPS, exposure_of, random_hour, schedule_of


def hour(seed, **more):
    conditions = {"load_sigma": (0.01, 0.05, 0.2)[seed % 3], "clearance_mw": 0.5 + 3 * (seed % 2)}
    return random_hour(seed, load_error="normal", **conditions, **more)


def wind_alone():
    unit = Unit(name="G", p_max_mw=10, failure_rate_per_yr=900, ramp_mw_per_min=0.5)
    system = System(units=[unit], load_mw=[20], renewables=[Renewable(name="w", kind="wind", max_mw=[28])])
    return Case(system, Conditions(load_sigma=0.2, load_error="normal", wind_drop=DROPS)), schedule_of(
        [0], [20]
    )


@pytest.mark.parametrize("seed", range(30))
def test_every_index_agrees_with_enumeration(seed):
    case, schedule = hour(seed) if seed else wind_alone()
    slow, fast = (exposure_of(case, schedule, response) for response in (False, True))
    close = {"rel": 1e-9, "abs": 1e-200}
    assert slow.risk() == pytest.approx((normal.risk(case, schedule, False),) * 2, **close)
    assert fast.risk() == pytest.approx((cgrr := normal.risk(case, schedule, True),) * 2, **close)
    assert unhealthy(slow).upper == pytest.approx(
        normal.risk(case, schedule, False, True), rel=1e-9, abs=1e-16
    )
    assert fast.unserved_mw() == pytest.approx(normal.unserved_mw(case, schedule), **close)
    chance, spare_mw, _, failed, _, harmless_mw = normal.states(case, schedule, True)
    lost = chance * ndtr(-np.maximum(spare_mw, harmless_mw) / normal.sigma_mw(case))
    assert risk_by_failures(fast, cgrr, 2)[:3] == pytest.approx(
        [lost[failed == n].sum() for n in range(3)], **close
    )
    assert sum(c.probability for c in top_contributions(fast, 3000)) == pytest.approx(cgrr, **close)


def test_the_shortfall_of_an_outage_is_its_mean_where_it_is_the_first_to_cost_load():
    unit = Unit(name="G", p_max_mw=110, failure_rate_per_yr=876)
    case = Case(System(units=[unit], load_mw=[100]), Conditions(load_sigma=0.1, load_error="normal"))
    found = {c.outages: c for c in top_contributions(exposure_of(case, schedule_of([100]), False), 5)}
    # Past one deviation the error's mean is 1.52514 of them, and below it -0.28760.
    assert found[()][1:] == pytest.approx((0.158655, 5.2514), rel=1e-4)
    assert found[(0, 0),][1:] == pytest.approx((0.0841345, 97.124), rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_an_error_that_costs_load_at_once_is_not_counted_again_in_a_later_stage(seed):
    case, schedule = hour(
        seed, standby=[QuickStart(name="s", kind="interruptible", p_max_mw=10, lead_time_min=20)]
    )

    def term(minutes, relief_mw):
        chance, spare_mw, _, _, whole_mw, harmless_mw = normal.states(case, schedule, True, minutes)
        now, at_once = (
            ndtr(-np.maximum(mw, harmless_mw) / normal.sigma_mw(case))
            for mw in (spare_mw + relief_mw, whole_mw)
        )
        return chance @ np.maximum(now - at_once * bool(relief_mw), 0)

    expected = term(20, 0) + term(60, 10) - term(20, 10)
    assert exposure_of(case, schedule, True).risk().upper == pytest.approx(min(expected, 1), rel=1e-9, abs=0)


def test_a_common_mode_takes_its_members_out():
    units = [
        Unit(name=name, p_max_mw=mw, failure_rate_per_yr=0) for name, mw in (("A", 30), ("B", 20), ("C", 90))
    ]
    modes = [CommonMode(name="m", members=("A", "B"), failure_rate_per_yr=87.6)]
    case = Case(
        System(units=units, common_modes=modes, load_mw=[100]),
        Conditions(load_sigma=0.1, load_error="normal"),
    )
    risk = exposure_of(case, schedule_of([10, 10, 80]), False).risk().upper
    assert risk == pytest.approx(0.99 * ndtr(-4) + 0.01 * ndtr(1), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_large_system_has_a_narrow_bracket_round_the_sum_over_its_lattice(seed):
    random = np.random.default_rng(seed)
    sources = int(random.choice([15, 60, 300]))
    cells = random.integers(1, 1500, (sources, 2)) * [1, seed % 2]
    chance = random.uniform(0, 10.0 ** random.uniform(-5, -1.5), cells.shape) * (cells > 0)
    masses = np.append(1.0, np.zeros(60_000))
    for row, chances in zip(cells, chance, strict=True):
        masses = masses * (1 - chances.sum()) + sum(
            np.roll(masses, n) * p for n, p in zip(row, chances, strict=True)
        )
    sigma_mw, low = random.choice([0.01, 2, 20, 200]), random.choice([-np.inf, -np.inf, 0.5])
    centre = Distribution(random.uniform(0, 1500) + np.array([0, -60.0]), np.array([0.9, 0.1]))
    z = (centre.mw[:, None] - 0.3 * np.arange(len(masses))) / sigma_mw
    expected = centre.probability @ ndtr(-np.maximum(z, low)) @ masses
    threshold = NormalThreshold.about(centre, sigma_mw, low)
    lower, upper = tail(0.3 * cells, chance, threshold)
    assert lower * (1 - 1e-12) <= expected <= upper * (1 + 1e-12)
    assert upper - lower <= 0.005 * upper or upper < 1e-18
    if low < 0 and sigma_mw >= 20:
        assert transformed(0.3 * cells, chance, threshold) == pytest.approx((expected,) * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_sampling_agrees(seed):
    case, schedule = hour(seed) if seed else wind_alone()
    exposure, [fleet] = exposure_of(case, schedule, True), Fleet.by_period(case, schedule)
    together, successive = simulate_cgrr(exposure, fleet, 4000, np.random.default_rng(seed))
    assert abs(together.mean - normal.risk(case, schedule, True)) <= 4 * together.stderr
    assert successive.mean <= together.mean + 4 * together.stderr


def test_drawn_thresholds_are_those_of_a_true_normal():
    threshold = NormalThreshold.about(Distribution.certain(30.0), 10.0)
    drawn_mw = threshold.drawn_mw(np.full(20_000, 20.0), np.random.default_rng(1))
    assert drawn_mw.max() <= 20
    assert (drawn_mw < 10).mean() == pytest.approx(ndtr(-2) / ndtr(-1), abs=0.01)


def test_the_staircase_lies_below_the_error():
    error, headroom_mw = (
        LoadError(mean_mw=5.0, sigma_mw=10.0, is_normal=True, share=0.01),
        np.linspace(-100, 100, 2001),
    )
    assert error.steps.probability.sum() == pytest.approx(1)
    assert (error.steps.at_least(headroom_mw) <= error.takes(headroom_mw) * (1 + 1e-12)).all()
    assert error.takes(error.level_mw(np.array([0.3, 1e-9]))) == pytest.approx([0.3, 1e-9], rel=1e-12)


def test_a_normal_error_needs_its_deviation():
    with pytest.raises(InputError, match="load_error: a normal error needs its deviation; give --load-sigma"):
        riskuc.solve("rts79", load=1900, max_cgrr=1e-3, load_error="normal")
