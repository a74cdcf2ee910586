"""The tables of a working day as JSON and as frames. The plain day costs 3,700 for A and 2,100 for B."""

import json

import pandas as pd
import pytest

import riskuc
from tests.support.tables import refusal

UNITS = [
    {"name": name, "p_max_mw": 100, "cost_linear": cost} for name, cost in (("A", 10), ("B", 30), ("C", 50))
]
LOAD_MW = [80, 120, 150, 90]
DAY = {"units": UNITS, "load_mw": LOAD_MW}
# In the third hour B then leads: 3,000 + 2,000 in place of 1,000 + 1,500.
PRICES = [10, 10, 40, 10]
TIMES = [f"2027-01-05T{hour:02}:00" for hour in range(4)]
TIMED_PRICES = [{"time": time, "A": price} for time, price in zip(TIMES, PRICES, strict=True)]
EARLIER = {"time": "2027-01-04T23:00", "A": 99}


def cost(system, **settings):
    return pytest.approx(riskuc.solve(system, gap=0, compare=[], **settings).cost)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"units_cost_linear": [{"A": price} for price in PRICES]}, 8300),
        ({"units_cost_linear": {"period": [1, 2, 3, 4], "A": PRICES}}, 8300),
        ({"units_cost_linear": TIMED_PRICES}, 8300),
        ({"units_cost_linear": [EARLIER, *TIMED_PRICES], "time": {"start": TIMES[0]}}, 8300),
        ({"units_cost_linear": {"A": PRICES}, "time": {"start": TIMES[0], "step_min": 30}}, 4150),
        ({"units_cost_linear": {"A": PRICES}, "time": {"step_min": 30}}, 4150),
        ({"group_limits": [{"name": "g", "members": "A; B", "quantity": "output_mw", "max": 100}]}, 7200),
        ({"group_limits": [{"name": "g", "members": "", "quantity": "output_mw", "max": 150}]}, 5800),
        ({"renewables": [{"name": "W", "max_mw": 20, "cost_linear": 20}]}, 5400),
        ({"bids": [{"name": "X", "max_mw": 30}], "bids_price_per_mwh": {"X": [20, 40, 0, 0]}}, 5300),
    ],
)
def test_a_table_means_the_same_in_a_file_and_inline(parts, expected, tmp_path):
    (path := tmp_path / "day.json").write_text(json.dumps(DAY | parts))
    assert cost(path) == expected
    assert cost(DAY | parts) == expected


def test_the_load_may_be_a_table_too_and_the_horizon_cuts_them_all():
    system = {"units": UNITS, "units_cost_linear": TIMED_PRICES}
    for load in ({"load": {"time": TIMES, "load_mw": LOAD_MW}}, {"load_mw": LOAD_MW}):
        assert cost(system | load, start=TIMES[2]) == 5000 + 900


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"units_cost_linear": {"Z": PRICES}}, "column 'Z'"),
        ({"units_cost_linear": {"A": [1, "x", 1, 1]}}, "row 1, column 'A': found 'x'"),
        ({"units_cost_linear": {"A": PRICES[1:]}}, "has 3 periods, but the load has 4"),
        ({"units_cost_linear": {"A": PRICES, "B": [1]}}, "differ in length"),
        ({"units_cost_linear": {"A": [None, None, None, 5]}}, "row 0: a gap"),
        ({"units_cost_linear": 5}, "expected a list with a row for each period"),
        ({"bids_max_mw": {"X": PRICES}}, "bids: its series need this list"),
        ({"load": LOAD_MW}, "keep one"),
    ],
)
def test_faults(parts, message):
    assert message in refusal(riskuc.solve, DAY | parts)


def test_an_empty_frame_says_that_there_are_none():
    assert cost({"units": pd.DataFrame(UNITS), "load": LOAD_MW, "bids": pd.DataFrame()}) == 5800


def test_a_unit_may_have_run_below_a_minimum_that_a_series_raises():
    units = [UNITS[0] | {"p_min_mw": 10, "initial_mw": 10}, *UNITS[1:]]
    result = riskuc.solve(DAY | {"units": units, "units_p_min_mw": {"A": [60, 10, 10, 10]}})
    assert result.cost == pytest.approx(5800)
    assert "A (10 as 60 MW)" in result.notices[0]


def test_a_charge_that_an_earlier_plan_replaces_need_not_suit_the_series():
    store = {"name": "S", "power_mw": 50, "energy_mwh": 100, "initial_mwh": 100, "final_mwh": 0}
    tables = {"units": pd.DataFrame(UNITS), "load": LOAD_MW, "storage": pd.DataFrame([store])}
    smaller = tables | {"storage_energy_mwh": pd.DataFrame({"S": [40] * 4})}
    assert "initial_mwh 100 is above energy_mwh 40" in refusal(riskuc.solve, smaller)
    # It starts empty, and moves the 20 MWh that A can spare in the first hour.
    assert cost(smaller, after=riskuc.solve(tables)) == 5800 - 20 * 20


def test_a_budget_of_what_no_member_has_gets_a_notice():
    [notice] = riskuc.solve(DAY | {"group_limits": [{"name": "gas", "quantity": "fuel", "max": 5}]}).notices
    assert "none of their members has any fuel_curve: group_limits[0] ('gas')" in notice


def test_best_effort_always_says_whether_everything_is_met():
    assert [riskuc.solve(DAY, load=mw, best_effort=True).meets_limits for mw in (300, 301)] == [True, False]


def test_a_reserve_that_is_only_just_held_is_priced_at_its_shortfall():
    """The price is that of one more MW, which would be short."""

    def solved(mw):
        product = {"name": "r", "direction": "up", "time_min": 10, "requirement_mw": mw, "members": "A"}
        return riskuc.solve({"units": UNITS, "reserves": [product | {"shortfall_price": 5}]}, load=80, gap=0)

    [period] = (held := solved(20)).periods
    assert period.reserve_shortfall_mw == {"r": 0}
    assert period.reserve_price_per_mwh["r"] == pytest.approx(solved(21).cost - held.cost) == 5
