import numpy as np
import pytest

from riskuc.risk.explain import countable_failures, risk_by_failures, top_contributions
from riskuc.system.case import Case
from riskuc.system.quick_start import QuickStart
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import exposure_of, outcomes, random_hour, schedule_of


@pytest.mark.parametrize("seed", range(40))
def test_the_split_by_failures_agrees_with_enumeration(seed):
    case, schedule = random_hour(seed)
    expected = np.zeros(4)
    for chance, left_mw, failed, load_mw in outcomes(case, schedule, True):
        expected[min(failed, 3)] += chance * (sum(left_mw) <= load_mw + 1e-7)
    exposure = exposure_of(case, schedule, True)
    assert risk_by_failures(exposure, exposure.risk().upper, 2) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("standby", [(), (QuickStart(name="S", kind="interruptible", p_max_mw=5),)])
@pytest.mark.parametrize("seed", range(20))
def test_contributions_total_the_risk_and_the_top_ones_lead(seed, standby):
    exposure = exposure_of(*random_hour(seed, standby=standby), True)
    everything = top_contributions(exposure, 10_000)
    total = sum(contribution.probability for contribution in everything)
    if standby:
        # Terms of the area-risk sum can be negative, and those are no contribution.
        assert total >= exposure.risk().upper - 1e-14
    else:
        assert total == pytest.approx(exposure.risk().upper, abs=1e-14)
    assert top_contributions(exposure, 3) == everything[:3]


def test_a_large_system_names_its_largest_units():
    units = [Unit(name=f"G{n}", p_max_mw=50 + n, failure_rate_per_yr=8.76) for n in range(600)]
    capacity_mw = sum(unit.p_max_mw for unit in units)
    case = Case(System(units=units, load_mw=[capacity_mw - 1900]))
    first = top_contributions(exposure_of(case, schedule_of([0] * 600), False), 5)[0]
    assert first.outages == ((599, 0), (598, 0), (597, 0))
    assert (first.probability, first.shortfall_mw) == pytest.approx((1e-9, 649 + 648 + 647 - 1900))
    assert (countable_failures(32), countable_failures(400), countable_failures(600)) == (4, 2, 1)
