"""The oracle under common modes, against enumeration and by hand."""

from dataclasses import replace

import numpy as np
import pytest

from riskuc.outages.distribution import Distribution
from riskuc.risk import modes as branching
from riskuc.risk.explain import risk_by_failures, top_contributions
from riskuc.risk.modes import Modes, tail_with_modes
from riskuc.risk.operating_states import unhealthy
from riskuc.risk.response import response_risk
from riskuc.risk.sampling import simulate_cgrr
from riskuc.risk.successive import Fleet
from riskuc.risk.tail import tail
from riskuc.studies.operating.describe import describe_periods
from riskuc.system.case import Case
from riskuc.system.common_mode import CommonMode
from riskuc.system.criteria import Conditions
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import exposure_of, random_hour, schedule_of
from tests.support.modes import mode_outcomes, mode_states, random_modes


def hour_with_modes(seed, **settings):
    case, schedule = random_hour(seed, **settings)
    modes = random_modes(seed, [unit.name for unit in case.system.units], most=3)
    return case.with_system(common_modes=modes), schedule


def lost(states, relief_mw=0):
    return sum(chance for chance, left_mw, _, load_mw in states if sum(left_mw) + relief_mw <= load_mw + 1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_every_index_is_exact(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(branching, "_BLOCK_STATES", 4)
    case, schedule = hour_with_modes(seed)
    states, exposure = list(mode_outcomes(case, schedule, True)), exposure_of(case, schedule, True)
    cgrr = lost(states)
    assert exposure.risk() == pytest.approx((cgrr, cgrr), rel=1e-10)
    short_mw = sum(chance * max(load_mw - sum(left_mw), 0) for chance, left_mw, _, load_mw in states)
    if not exposure.renewables_alone:
        assert exposure.unserved_mw() == pytest.approx(short_mw, rel=1e-9)
    by_count = [lost([state for state in states if state[2] == count]) for count in range(4)]
    assert risk_by_failures(exposure, cgrr, 3)[:4] == pytest.approx(by_count, rel=1e-9)
    assert sum(each.probability for each in top_contributions(exposure, 5000)) == pytest.approx(
        cgrr, rel=1e-9
    )

    after_one_more = [
        (q, [sum(mw), -max(mw, default=0)], *rest) for q, mw, *rest in mode_outcomes(case, schedule, False)
    ]
    assert unhealthy(exposure_of(case, schedule, False)) == pytest.approx(
        [lost(after_one_more)] * 2, rel=1e-10
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_mode_grows_likelier_from_stage_to_stage(seed):
    shed = QuickStart(name="shed", kind="interruptible", p_max_mw=15, lead_time_min=20)
    case, schedule = hour_with_modes(seed, standby=[shed], load_sigma=0, wind_drop=None)
    early, late = (list(mode_outcomes(case, schedule, False, minutes)) for minutes in (20, 60))
    expected = lost(early) + lost(late, 15) - lost(early, 15)
    assert exposure_of(case, schedule, False).risk().upper == pytest.approx(min(expected, 1), rel=1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_the_check_samples_modes(seed):
    case, schedule = hour_with_modes(seed)
    exposure, [fleet] = exposure_of(case, schedule, True), Fleet.by_period(case, schedule)
    together, successive = simulate_cgrr(exposure, fleet, 20_000, np.random.default_rng(seed))
    assert together.mean == pytest.approx(exposure.risk().upper, abs=4 * together.stderr)
    assert successive.mean <= together.mean + 1e-15


def test_response_risk_counts_a_margin_once():
    units = [Unit(name=name, p_max_mw=50, ramp_mw_per_min=1, failure_rate_per_yr=5256) for name in "ABC"]
    mode = CommonMode(name="pair", members=["A", "B"], failure_rate_per_yr=10512)
    case, schedule = Case(System(units=units, load_mw=[60], common_modes=[mode])), schedule_of([20, 20, 20])
    case = replace(case, conditions=Conditions(lead_time_min=10))
    # In ten minutes a unit fails with 0.1 and the mode with 0.2. All three margins must go.
    risk = response_risk(exposure_of(case, schedule, True), schedule.output_mw[:, 0], 5)
    assert risk == pytest.approx(0.1 * (0.2 + 0.8 * 0.1**2))


def test_a_member_is_not_listed_beside_its_mode():
    units = [Unit(name=name, p_max_mw=50, ramp_mw_per_min=9, failure_rate_per_yr=876) for name in "ABC"]
    mode = CommonMode(name="trip", members=["A"], failure_rate_per_yr=1752)
    case = Case(System(units=units, load_mw=[60], common_modes=[mode]))
    [period] = describe_periods(case, schedule_of([20, 20, 20]))
    found = {
        outage.units[1:]: outage.probability for outage in period.top_outages if "trip" in outage.units[0]
    }
    assert found == pytest.approx({("B",): 0.2 * 0.1, ("C",): 0.2 * 0.9 * 0.1})


def test_a_mode_takes_out_a_firm_renewable_and_an_idle_quick_start_and_is_named():
    sure = {"failure_rate_per_yr": 0, "ramp_mw_per_min": 10}
    system = System(
        units=[
            Unit(name="coal", p_max_mw=70, **sure),
            Unit(name="turbine", group="east", p_max_mw=40, start_time_min=2, **sure),
        ],
        renewables=[Renewable(name="sun", max_mw=[30])],
        load_mw=[90],
        common_modes=[
            CommonMode(name="busbar", members=["east", "sun"], failure_rate_per_yr=8.76),
            CommonMode(name="cloud", members=["sun"], failure_rate_per_yr=876),
        ],
    )
    [period] = describe_periods(Case(system), schedule_of([60, None], [30]))
    assert (period.cgrr, period.ucr, period.eens_mwh) == pytest.approx((1e-3, 1e-3, 20e-3))
    [outage] = period.top_outages
    assert (outage.units, outage.shortfall_mw) == (("busbar (common mode)",), pytest.approx(20))
    assert period.cgrr_by_failures[:3] == pytest.approx((0, 0.9e-3, 0.1e-3))


@pytest.mark.parametrize("seed", range(3))
def test_many_wide_modes_on_a_large_system_are_bracketed(seed):
    random = np.random.default_rng(seed)
    loss_mw, probability = random.integers(5, 30, (60, 1)) * 5.0, np.full((60, 1), 2e-3)
    modes = Modes(random.random((8, 60)) < 0.2, random.uniform(1e-4, 1e-2, 8))
    threshold_mw, low, high = 2400.0, 0.0, 0.0
    rows = [
        CommonMode(name="M", members=map(str, np.flatnonzero(row)), failure_rate_per_yr=1)
        for row in modes.members
    ]
    for chance, gone, _ in mode_states(rows, modes.probability):
        left = ~np.isin(np.arange(60), list(map(int, gone)))
        part = tail(
            loss_mw[left], probability[left], Distribution.certain(threshold_mw - loss_mw[~left].sum())
        )
        low, high = low + chance * part.lower, high + chance * part.upper
    lower, upper = tail_with_modes(loss_mw, probability, modes, Distribution.certain(threshold_mw))
    assert lower <= high * (1 + 1e-12) and low <= upper * (1 + 1e-12)
    assert 0 < upper - lower <= 0.005 * upper
