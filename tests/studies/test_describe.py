from dataclasses import replace

import pytest

from riskuc.studies.operating.describe import describe_periods, meets_limits, summarise
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.network import Bus, Line
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import exposure_of, random_hour, schedule_of

KNOWN = {"p_max_mw": 100, "failure_rate_per_yr": 87.6, "ramp_mw_per_min": 10, "bus": "west"}
CASE = Case(
    System(
        units=[
            Unit(name="A", cost_linear=2, derated_states=[(10, 876)], **KNOWN),
            Unit(name="B", start_cost=7, **KNOWN),
            Unit(name="C", p_max_mw=100, bus="west"),
        ],
        load_mw=[50, 30],
        buses=[Bus(name="west"), Bus(name="east", peak_load_mw=1)],
        lines=[Line(name="L", from_bus="east", to_bus="west", reactance_pu=0.1, rating_mw=50)],
    )
)
SCHEDULE = schedule_of([[50, 30], [None, 0], [None, None]])


@pytest.mark.parametrize("seed", range(10))
def test_the_reported_risks_are_the_oracles_own(seed):
    case, schedule = random_hour(seed)
    (period,) = describe_periods(case, schedule)
    assert (period.cgrr_lower, period.cgrr) == exposure_of(case, schedule, True).risk()
    assert (period.ucr_lower, period.ucr) == exposure_of(case, schedule, False).risk()
    assert period.eens_mwh == exposure_of(case, schedule, True).unserved_mw()


def test_an_hour_lists_its_committed_units_costs_outages_and_flows():
    first, second = describe_periods(replace(CASE, network=True), SCHEDULE)
    assert (first.cost, second.cost, second.output_mw) == (100, 67, {"A": 30, "B": 0})
    assert [(outage.units, outage.shortfall_mw) for outage in first.top_outages] == [
        (("A (to 10 MW)",), pytest.approx(40)),
        (("A",), pytest.approx(50)),
    ]
    assert first.healthy == 0
    assert (first.flow_mw, first.binding_lines, second.binding_lines) == (
        pytest.approx({"L": -50}),
        ("L",),
        (),
    )


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, None),
        ({"max_cgrr": 0.12, "max_ucr": 0.12, "max_eens_mwh": 4.6}, True),
        ({"max_cgrr": 0.1}, False),
        ({"max_ucr": 0.1}, False),
        ({"max_eens_mwh": 4.4}, False),
        ({"min_healthy": 0.5}, False),
    ],
)
def test_every_limit_is_judged_in_every_hour(limits, expected):
    assert meets_limits(replace(CASE, limits=Limits(**limits)), describe_periods(CASE, SCHEDULE)) is expected


def test_a_summary_takes_the_worst_hour_and_knows_what_it_does_not_know():
    case = replace(CASE, limits=Limits(max_cgrr=0.5, voll_per_mwh=10))
    summary = summarise("n-1-eld", "feasible", case, SCHEDULE)
    assert (summary.cgrr, summary.eens_mwh, summary.units) == pytest.approx((0.11, 4.5, 2))
    assert summary.cost == pytest.approx(167 + 10 * (4.5 + 0.01 * (0.01 * 30 + 0.1 * 20)))
    unknown = summarise("n-1-eld", "feasible", case, schedule_of([[50, 30], [None, None], [None, 0]]))
    assert (unknown.cgrr, unknown.ucr, unknown.meets_limits) == (None, None, None)


def test_no_risk_is_put_down_to_more_failures_than_there_are_units():
    units = [
        Unit(name=name, p_max_mw=mw, ramp_mw_per_min=ramp, failure_rate_per_yr=rate)
        for name, mw, ramp, rate in [("A", 300, 3, 8), ("B", 200, 10, 6.5), ("C", 1200, 20, 3)]
    ]
    (period,) = describe_periods(Case(System(units=units, load_mw=[350])), schedule_of([[250], [60], [40]]))
    assert period.cgrr_by_failures[4:] == (0, 0)
    assert sum(period.cgrr_by_failures) == pytest.approx(period.cgrr, rel=1e-12)
