import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.capacity_tables import ranked
from riskuc.capacity_tables.ranked import lolp_bounds, ranked_states
from riskuc.outages.distribution import Distribution
from tests.support.adequacy import components, enumerated, fleets, rbts_units, system_states


@given(fleets(most=4))
def test_every_state_comes_once_in_falling_order(units):
    states = list(ranked_states(components(units)))
    expected = sorted((probability for _, probability, _ in system_states(units)), reverse=True)
    assert [state.probability for state in states] == pytest.approx(expected, rel=1e-12, abs=0)
    assert len({frozenset(state.changes().items()) for state in states}) == len(expected)


@given(fleets(), st.integers(0, 80), st.sampled_from([0.5, 0.01, 1e-6]))
def test_the_bounds_hold_the_exact_lolp_to_the_accuracy_asked(units, load_mw, tolerance):
    bounds = lolp_bounds(components(units), Distribution.certain(load_mw), tolerance)
    assert bounds.lolp_lower - 1e-14 <= enumerated(units, load_mw)[0] <= bounds.lolp_upper + 1e-14
    assert bounds.accurate
    assert bounds.lolp_upper - bounds.lolp_lower <= tolerance * bounds.lolp_lower + 1e-16


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(ranked, "MOST_STATES", 30)
    bounds = lolp_bounds(components(rbts_units()), Distribution.certain(185), 1e-3)
    assert (bounds.states_visited, bounds.accurate) == (30, False)
    assert bounds.lolp_lower < 0.008341607 < bounds.lolp_upper
