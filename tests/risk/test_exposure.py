import math

import numpy as np
import pytest

from riskuc.errors import InputError
from riskuc.outages.distribution import Distribution
from riskuc.outages.quick_start import available_capacity, unavailability
from riskuc.risk.exposure import exposures
from riskuc.risk.lattice import Lattice
from riskuc.risk.outage_model import OutageModel
from riskuc.risk.supply import reach_mw
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions
from riskuc.system.quick_start import QuickStart
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import exposure_of, outcomes, random_hour, risk, schedule_of


@pytest.mark.parametrize("seed", range(60))
def test_ucr_cgrr_and_unserved_energy_agree_with_enumeration(seed):
    case, schedule = random_hour(seed)
    for response in (False, True):
        expected = risk(case, schedule, response)
        assert exposure_of(case, schedule, response).risk() == pytest.approx(
            (expected,) * 2, rel=1e-11, abs=0
        )
    unserved = sum(p * max(load - sum(left), 0) for p, left, _, load in outcomes(case, schedule, True))
    assert exposure_of(case, schedule, True).unserved_mw() == pytest.approx(unserved, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_interruptible_load_follows_the_area_risk_sum(seed):
    shed = QuickStart(name="shed", kind="interruptible", p_max_mw=10, lead_time_min=20)
    case, schedule = random_hour(seed, standby=[shed])
    # Load that is lost with nothing failed is not lost again in the second stage.
    whole_mw = max(sum(left_mw) for _, left_mw, _, _ in outcomes(case, schedule, True))
    later = [risk(case, schedule, True, minutes, 10, below_mw=whole_mw) for minutes in (60, 20)]
    expected = risk(case, schedule, True, 20) + later[0] - later[1]
    assert exposure_of(case, schedule, True).risk().upper == pytest.approx(min(expected, 1), rel=1e-10, abs=0)


def test_a_store_supplies_what_it_can_sustain_and_can_fail():
    store = Storage(name="S", power_mw=50, energy_mwh=80, initial_mwh=60, failure_rate_per_yr=876)
    unit = Unit(name="G", p_max_mw=100, failure_rate_per_yr=87.6, ramp_mw_per_min=0)
    case = Case(System(units=[unit], storage=[store], load_mw=[90, 25]))
    schedule = schedule_of([[50, 25]], storage_mw=[[40, 0]])
    assert reach_mw(case, schedule).tolist() == [[50, 25], [50, 20]]
    first, second = exposures(case, schedule, "capacity")
    assert (first.risk().upper, second.risk().upper) == pytest.approx((0.01, 0.01))
    assert exposure_of(case, schedule, True).risk().upper == pytest.approx(1 - 0.99 * 0.9)


def test_the_linear_form_must_be_a_probability_and_the_exponential_always_is():
    system = System(units=[Unit(name="G", p_max_mw=10, failure_rate_per_yr=17_520)], load_mw=[5])
    with pytest.raises(InputError, match="G: failure rate"):
        OutageModel(Case(system))
    model = OutageModel(Case(system, Conditions(outage_model="exponential")))
    assert model.probability[0, 0] == pytest.approx(1 - math.exp(-2))


@pytest.mark.parametrize(
    ("kind", "minutes", "expected"),
    [
        ("rapid_start", 0, 0.19512195),
        ("rapid_start", 50, 0.20992550),
        ("rapid_start", 230, 0.25779312),
        ("hot_reserve", 0, 0.00099900),
        ("hot_reserve", 180, 0.02437613),
    ],
)
def test_standby_unavailability(kind, minutes, expected):
    assert unavailability(QuickStart(name="S", kind=kind, p_max_mw=1), minutes) == pytest.approx(
        expected, abs=5e-9
    )


def test_standby_capacity_is_the_sum_of_independent_resources():
    resources = [QuickStart(name=name, kind="rapid_start", p_max_mw=10, unavailability=0.1) for name in "AB"]
    capacity = available_capacity(resources, 30)
    assert capacity.mw.tolist() == [0, 10, 20]
    assert capacity.probability == pytest.approx([0.01, 0.18, 0.81])


def test_distributions_merge_equal_values_and_count_ties():
    total = Distribution.total(
        [Distribution.of([0.1, 0.2], [0.5, 0.5]), Distribution.of([0.2, 0.1], [0.25, 0.75])]
    )
    assert total.probability == pytest.approx([0.375, 0.5, 0.125])
    assert total.at_least(np.array([0.0, 0.4, 0.41])) == pytest.approx([1, 0.125, 0])


def test_the_lattice_knows_who_failed():
    loss_mw, probability = np.array([[30.0], [20.0], [20.0]]), np.array([[0.1], [0.2], [0.3]])
    lattice = Lattice(loss_mw, probability, 40)
    joint = lattice.expectation_by_outage((lattice.mw >= 40 - 1e-9).astype(float))
    assert joint[:, 0] == pytest.approx([0.1 * (1 - 0.8 * 0.7), 0.2 * (1 - 0.9 * 0.7), 0.3 * (1 - 0.9 * 0.8)])


def test_a_coarse_lattice_keeps_the_expected_shortfall():
    random = np.random.default_rng(0)
    loss_mw, probability = random.uniform(10, 200, (16, 1)), random.uniform(0.01, 0.1, (16, 1))
    failed = (np.arange(1 << 16)[:, None] >> np.arange(16)) & 1
    chance = np.where(failed, probability.T, 1 - probability.T).prod(axis=1)
    lattice = Lattice(loss_mw, probability, 900)
    for threshold_mw in (300, 900):
        expected = chance @ np.maximum(failed @ loss_mw[:, 0] - threshold_mw, 0)
        assert lattice.probability @ np.maximum(lattice.mw - threshold_mw, 0) == pytest.approx(
            expected, rel=1e-5
        )
