import numpy as np
import pytest

from riskuc.risk.operating_states import operating_states, unhealthy
from riskuc.system.case import Case
from riskuc.system.quick_start import QuickStart
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import exposure_of, outcomes, random_hour, schedule_of


def enumerated_states(case, schedule):
    states = dict.fromkeys(("healthy", "marginal", "emergency", "extreme"), 0.0)
    for chance, left_mw, _, load_mw in outcomes(case, schedule, response=False):
        spare_mw = round(sum(left_mw) - load_mw, 7)
        after_mw = round(spare_mw - max(left_mw, default=0), 7)
        if spare_mw <= 0:
            states["extreme" if spare_mw else "emergency"] += chance
        elif after_mw > 0 or (after_mw == 0 and case.conditions.healthy_tie == "healthy"):
            states["healthy"] += chance
        else:
            states["marginal"] += chance
    return states


@pytest.mark.parametrize("tie", ["marginal", "healthy"])
@pytest.mark.parametrize("seed", range(50))
def test_states_agree_with_enumeration(seed, tie):
    case, schedule = random_hour(seed, healthy_tie=tie)
    expected, exposure = enumerated_states(case, schedule), exposure_of(case, schedule, False)
    assert vars(operating_states(exposure)) == pytest.approx(expected, abs=1e-13)
    assert unhealthy(exposure) == pytest.approx((1 - expected["healthy"],) * 2, abs=1e-13)


def committed(sizes_mw, rates, load_mw, standby=()):
    units = [
        Unit(name=f"G{index}", p_max_mw=size, failure_rate_per_yr=rate)
        for index, (size, rate) in enumerate(zip(sizes_mw, rates, strict=True))
    ]
    case = Case(System(units=units, load_mw=[load_mw], standby=standby))
    return exposure_of(case, schedule_of([0] * len(units)), False)


def test_the_further_loss_is_of_the_largest_unit_still_there():
    # With the 100 MW unit gone, 40 MW are left, and losing 10 more still serves 25.
    exposure = committed([100, 10, 10, 10, 10], [876, 0, 0, 0, 0], 25)
    assert operating_states(exposure).healthy == pytest.approx(1)


def test_standby_leaves_the_held_figure_alone_and_the_total_at_one():
    arguments = [40, 40, 20, 20], [100] * 4, 70
    alone = committed(*arguments)
    helped = committed(*arguments, standby=[QuickStart(name="S", kind="rapid_start", p_max_mw=30)])
    before, after = operating_states(alone), operating_states(helped)
    relief = before.at_risk - after.at_risk
    assert relief > 0
    assert unhealthy(helped) == unhealthy(alone)
    assert after.marginal == pytest.approx(before.marginal * (1 + relief), abs=1e-15)
    assert after.healthy + after.marginal + after.at_risk == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize("rate", [30, 900])
def test_a_large_system_is_bracketed_around_a_simulation(rate):
    random = np.random.default_rng(1)
    sizes_mw = random.uniform(20, 300, 200)
    load_mw = sizes_mw.sum() * (1 - rate / 8760) - 600
    left_mw = sizes_mw * (random.random((20_000, 200)) > rate / 8760)
    sampled = (left_mw.sum(axis=1) - left_mw.max(axis=1) <= load_mw).mean()
    lower, upper = unhealthy(committed(sizes_mw, [rate] * 200, load_mw))
    error = 4 * np.sqrt(sampled * (1 - sampled) / 20_000)
    assert lower - error < sampled < upper + error
    assert upper - lower <= 0.005 * upper
