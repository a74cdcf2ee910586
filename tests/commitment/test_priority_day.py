"""The priority lists on a working day, in cases worked out by hand."""

import pytest
from pytest import approx

import riskuc
from tests.support.day import change, outputs, system, unit

A, B, C = (unit(name, 100, cost) for name, cost in zip("ABC", (10, 20, 30), strict=True))


def listed(day, method="n-1-eld", **settings):
    return riskuc.solve(day, method=method, compare=[], **settings)


def test_a_list_follows_the_status_of_each_period():
    changes = [change("A", "status", "off", 2, 2), change("B", "status", "out", 3, 3)]
    result = listed(system([50] * 4, A, B, C, changes=[*changes, change("C", "status", "on", 4, 4)]))
    assert ["".join(p.output_mw) for p in result.periods] == ["AB", "BC", "AC", "AC"]
    assert result.violations == ()
    assert "hour 2, capacity" in listed(system([50, 50], A, B, changes=changes[:1])).reason


def test_fuel_and_the_hull_set_the_order_and_the_true_curve_the_cost():
    # The hull of D costs 15 $/MWh throughout. F costs 2 + 2 × the price of its fuel: 12, and then 22.
    dented = unit("D", 100, cost_curve=[(0, 0), (50, 1200), (100, 1500)])
    fuelled = unit("F", 100, 2, fuel_curve=[(0, 0), (100, 200)], fuel_price=[5, 10])
    result = listed(system([50, 50], dented, fuelled))
    assert (outputs(result, "D"), [p.cost for p in result.periods]) == ([0, 50], approx([600, 1200]))


def test_bids_are_served_where_they_pay_but_not_from_the_reserve():
    bids = [{"name": "X", "max_mw": 500, "price_per_mwh": [5, 15, 25]}]
    result = listed(system([60] * 3, A, B, bids=bids, reserve_mw=[30] * 3))
    assert ([p.bid_mw["X"] for p in result.periods], result.violations) == (approx([0, 40, 110]), ())


def test_a_bid_takes_what_minimum_output_leaves_over_and_the_dearest_renewable_yields():
    units = A | {"p_min_mw": 30}, B | {"p_min_mw": 30}
    renewables = [
        {"name": name, "max_mw": [20, 20], "cost_linear": cost} for name, cost in (("R", 4), ("S", 0))
    ]
    bids = [{"name": "X", "max_mw": 15, "price_per_mwh": [8, -1]}]
    result = listed(system([70, 50], *units, renewables=renewables, bids=bids))
    assert [p.renewable_output_mw for p in result.periods] == [approx({"R": 5, "S": 20}), {"R": 0, "S": 0}]
    assert ([p.bid_mw["X"] for p in result.periods], result.violations) == (approx([15, 10]), ())


@pytest.mark.parametrize(("required_mw", "count", "broken"), [(20, 2, 0), (25, 3, 0), (31, 3, 1)])
def test_units_are_added_for_a_reserve_product(required_mw, count, broken):
    slow = [each | {"ramp_mw_per_min": 1} for each in (A, B, C)]
    product = {"name": "P", "direction": "up", "time_min": 10, "requirement_mw": required_mw}
    result = listed(system([50], *slow, reserves=[product]))
    assert (len(result.periods[0].output_mw), len(result.violations)) == (count, broken)


def test_a_renewable_that_can_fail_is_an_outage_to_survive():
    small = [each | {"p_max_mw": 30} for each in (A, B, C)]
    for rate, count in ((None, 2), (9, 3)):
        day = system([90], *small, renewables=[{"name": "R", "max_mw": [70], "failure_rate_per_yr": rate}])
        assert len(listed(day).periods[0].output_mw) == count


@pytest.mark.parametrize(
    ("columns", "tables", "counts"),
    [
        ({}, {}, [1, 1]),
        ({"initial_h": 3}, {}, [2, 1]),
        ({}, {"group_limits": [{"name": "g", "members": ["C"], "quantity": "starts", "max": 0}]}, [2, 2]),
    ],
)
def test_a_quick_start_counts_only_while_it_is_free_to_start(columns, tables, counts):
    quick = C | {"start_time_min": 5, "start_failure_probability": 0.05, "initial_h": -9} | columns
    result = listed(system([50, 50], A, B, quick, **tables), "ucr-eld", max_ucr=1e-4)
    assert ([len(p.output_mw) for p in result.periods], result.meets_limits) == (counts, True)


def test_the_suggested_limit_takes_each_unit_as_it_mostly_is():
    def suggested(*units, **tables):
        return listed(system([80] * 3, *units, **tables)).suggested_max_cgrr

    weak = A | {"failure_rate_per_yr": 90, "p_min_mw": 70}
    assert suggested(weak | {"p_max_mw": [100, 0, 100]}, B, C) == suggested(weak, B, C) != suggested(B, C)
    assert suggested(weak, B, C, changes=[change("A", "status", "off", 1, 2)]) == suggested(B, C)
