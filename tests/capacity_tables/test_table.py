import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.capacity_tables.table import exact_table
from riskuc.outages.component import Component
from tests.support.adequacy import components, enumerated, fleets, rbts_units, system_states


def values(table, load_mw):
    load = np.array([load_mw], dtype=float)
    return table.lolp(load)[0], table.deficits(load).shortfall_mw[0], table.deficits(load).frequency_per_h[0]


@pytest.mark.parametrize("load_mw", [0, 5, 120, 184.999, 185, 185.001, 240, 241])
def test_the_rbts_agrees_with_enumeration(load_mw):
    table = exact_table(components(rbts_units()))
    assert len(table.capacity) == 49
    assert values(table, load_mw) == pytest.approx(enumerated(rbts_units(), load_mw), rel=1e-10, abs=0)


@given(fleets(), st.data())
def test_any_fleet_agrees_with_enumeration_at_and_between_its_levels(units, data):
    level_mw = data.draw(st.sampled_from([mw for mw, _, _ in system_states(units)]))
    table = exact_table(components(units))
    assert table.capacity.probability.sum() == pytest.approx(1, abs=1e-12)
    for load_mw in (level_mw, level_mw + 0.01):
        assert values(table, load_mw) == pytest.approx(enumerated(units, load_mw), rel=1e-9, abs=1e-15)


@given(fleets(), st.data())
def test_the_order_of_units_plays_no_part(units, data):
    first, second = (exact_table(components(order)) for order in (units, data.draw(st.permutations(units))))
    assert first.capacity.mw == pytest.approx(second.capacity.mw)
    assert first.capacity.probability == pytest.approx(second.capacity.probability)


@given(fleets())
def test_a_further_unit_never_raises_the_risk(units):
    load_mw = np.linspace(0, 150, 301)
    fewer, more = exact_table(components(units[1:])), exact_table(components(units))
    assert (more.lolp(load_mw) <= fewer.lolp(load_mw) + 1e-14).all()
    assert (more.deficits(load_mw).shortfall_mw <= fewer.deficits(load_mw).shortfall_mw + 1e-12).all()


def test_there_is_no_frequency_without_a_repair_time():
    assert exact_table([Component.of("G", [0, 10], [0.1, 0.9])]).deficits(np.ones(1)).frequency_per_h is None


def test_a_table_that_would_not_fit_is_given_up():
    sizes = np.random.default_rng(0).uniform(10, 400, 600)
    assert exact_table([Component.of("G", [0, mw], [0.1, 0.9]) for mw in sizes]) is None
