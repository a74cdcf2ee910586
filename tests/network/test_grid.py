import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from riskuc.errors import InputError
from riskuc.network.grid import Grid
from tests.support.networks import line, network, random_network, unit

TRIANGLE = [line("a", "b"), line("b", "c"), line("a", "c", 50, emergency_rating_mw=60)]


def test_a_triangle_splits_a_transfer_two_to_one():
    grid = Grid.of(network({"a": 0, "b": 30, "c": 10}, [unit("G", 1, "a")], TRIANGLE))
    assert -grid.ptdf[:, grid.bus_index("c")] == pytest.approx([1 / 3, 1 / 3, 2 / 3])
    assert grid.load_share.ravel() == pytest.approx([0, 0.75, 0.25])
    assert [grid.rating_mw.tolist(), grid.emergency_rating_mw[2]] == [[np.inf, np.inf, 50], 60]


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(2, 9))
def test_outage_factors_and_islands_agree_with_the_network_rebuilt(seed, buses):
    rng = np.random.default_rng(seed)
    grid = Grid.of(random_network(rng, buses))
    injection = rng.normal(size=buses)
    flow = grid.ptdf @ injection
    for out in range(len(flow)):
        left = np.arange(len(flow)) != out
        incidence, islands = grid.branches.incidence()[left], grid.branches.islands(left)
        pieces = connected_components(incidence.T @ incidence != 0)[0]
        assert len(set(islands)) == pieces == 1 + grid.splitting[out]
        if pieces == 1:
            after = grid.branches.ptdf(left, islands) @ injection
            assert flow + grid.lodf[:, out] * flow[out] == pytest.approx(after, abs=1e-9)


@pytest.mark.parametrize(
    ("loads", "bus", "lines", "message"),
    [
        ({"a": 1}, "a", [], "no lines"),
        ({"a": 1, "b": 1, "c": 1}, None, TRIANGLE, "none is given for G"),
        ({"a": 0, "b": 0, "c": 0}, "a", TRIANGLE, "no bus has any load"),
        ({"a": 1, "b": 1}, "a", [line("a", "b"), line("b", "a", reactance_pu=-0.1)], "of a-b, b-a cancel"),
        (
            {"a": 1, "b": 1, "c": 1, "d": 1},
            "a",
            [line("a", "d"), line("a", "b"), line("b", "c", None, 0.2), line("c", "a", None, -0.3)],
            "of a-b, b-c, c-a cancel",
        ),
        (
            {"a": 1, "b": 1, "c": 1},
            "a",
            [line("a", "b", None, 0), line("b", "a", None, 0), line("b", "c", None, 0)],
            "a-b, b-a form a loop with no reactance",
        ),
    ],
)
def test_a_faulty_network_is_refused(loads, bus, lines, message):
    with pytest.raises(InputError, match=message):
        Grid.of(network(loads, [unit("G", 1, bus)], lines)).ptdf  # noqa: B018
