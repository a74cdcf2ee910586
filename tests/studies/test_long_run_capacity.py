"""Maintenance, derates and renewables that fail, in both long-run studies."""

import numpy as np
import pytest
from pytest import approx

from tests.support.adequacy import adequacy
from tests.support.day import change, system
from tests.support.networks import line, near, network, simulate, unit

# Each is out a tenth of the time.
TENTH = {"failure_rate_per_yr": 8760 / 90, "repair_h": 10}
PAIR = [{"name": name, "p_max_mw": 100} | TENTH for name in "AB"]


@pytest.mark.parametrize(
    ("changed", "lolp", "short_mw"),
    [
        (change("A", "status", "off", 1, 6), 0.1 / 4 + 0.01 * 3 / 4, 8 / 4 + 0.8 * 3 / 4),
        (change("A", "status", "out"), 0.1, 8),
        (change("A", "p_max_mw", 50, 1, 12), (0.1 + 0.01) / 2, (0.09 * 30 + 0.8 + 0.8) / 2),
    ],
)
def test_statuses_and_capacities_hold_period_by_period(changed, lolp, short_mw):
    day = system([80] * 24, *PAIR, changes=[changed])
    table = adequacy(day, elcc=["B"])
    assert (table.lolp, table.eens_mwh) == approx((lolp, 8760 * short_mw))
    assert sum(week.lole_h for week in table.by_week) == approx(24 * lolp)
    assert table.by_peak[3].lole == approx(table.lole_h)
    low, high = adequacy(day, step=30).lole_bounds
    assert low <= table.lole_h * (1 + 1e-9) and table.lole_h <= high * (1 + 1e-9)
    for more in ({"well_being": True}, {"state_sampling": True}):
        years = simulate(day, years=8, **more).system
        assert near(years["lolp"], lolp) and near(years["eens_mwh"], 8760 * short_mw)


def test_a_deficit_begins_when_maintenance_does():
    day = system([80] * 24, unit("A", 100), changes=[change("A", "status", "off", 3, 4)])
    table = adequacy(day)
    assert (table.lolf, table.lole_h, table.lole_days) == approx((365, 730, 365))
    assert simulate(day, years=2).system["lolf"].mean == 365


def test_under_another_load_a_capacity_stands_at_its_mean_and_a_notice_says_so():
    day, other = (
        system([80] * 4, *PAIR, changes=[change("A", "status", "off", 1, 1)]),
        {"load_model": "standard"},
    )
    result = adequacy(day, **other)
    assert result.eens_mwh == approx(
        adequacy(system([80], PAIR[0] | {"p_max_mw": 75}, PAIR[1]), **other).eens_mwh
    )
    assert all("its mean" in " ".join(each.notices) for each in (result, simulate(day, years=1, **other)))


@pytest.mark.parametrize(("output_mw", "short_mw"), [([40, 40], 3), ([40, 10], (3 + 21) / 2)])
def test_a_renewable_fails(output_mw, short_mw):
    day = system([80, 80], unit("G", 50), renewables=[{"name": "R", "max_mw": output_mw} | TENTH])
    assert adequacy(day).eens_mwh == approx(8760 * short_mw)
    assert near(simulate(day, years=50).system["eens_mwh"], 8760 * short_mw)


def test_what_is_not_honoured_of_a_renewable_is_named():
    day = system([80], unit("G", 50), renewables=[{"name": "R", "max_mw": [40]} | TENTH | {"repair_h": None}])
    assert "never fail here: R" in " ".join(adequacy(day).notices)
    assert adequacy(day, repair_h=10).lolp == approx(0.1)
    output_mw = np.linspace(0, 20, 8760).tolist()
    result = adequacy(
        system([80] * 8760, unit("G", 50), renewables=[{"name": "R", "max_mw": output_mw} | TENTH])
    )
    assert result.eens_mwh == approx(8760 * 21) and "expected output" in " ".join(result.notices)


def test_a_line_that_is_always_out_carries_nothing():
    lines = [line("n", "s", 30, name=name) for name in "ab"]
    tables = {"changes": [change("b", "status", "out")], "load_mw": [50, 50]}
    day = network({"n": 0, "s": 50}, [unit("G", 100, "n")], lines, **tables)
    assert simulate(day, years=1, well_being=True).system["eens_mwh"].mean == approx(20 * 8760)
