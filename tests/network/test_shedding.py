from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskuc.network.compensation import CompensatedShedding
from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import States
from tests.support.networks import least_shedding, line, network, random_network, unit

cases = given(st.integers(0, 10**6), st.integers(2, 9))


def random_states(seed, buses, count=4):
    rng = np.random.default_rng(seed)
    grid = Grid.of(random_network(rng, buses))
    lines_out = tuple(np.flatnonzero(rng.random(len(grid.line_names)) < 0.15).tolist())
    shape = (count, buses)
    capacity_mw, load_mw = rng.choice([0, 0, 25, 80.5], shape), rng.choice([0.0, 10, 20, 33.3], shape)
    return grid, lines_out, States(capacity_mw, load_mw, failed_at=rng.random(shape) < 0.2)


@settings(max_examples=60)
@cases
def test_the_total_is_least_and_the_split_is_the_most_even(seed, buses):
    grid, lines_out, states = random_states(seed, buses)
    shed = DcShedding(grid, grid.rating_mw, Policy.proportional(buses)).shed(lines_out, states).shed_mw
    for shed_mw, capacity_mw, load_mw in zip(shed, states.capacity_mw, states.load_mw, strict=True):
        total_mw = least_shedding(grid, lines_out, capacity_mw, load_mw)
        assert shed_mw.sum() == pytest.approx(total_mw, abs=1e-5)
        assert least_shedding(grid, lines_out, capacity_mw, np.maximum(load_mw - shed_mw, 0)) < 1e-5
        # A convex function is least where no feasible point lies downhill.
        slope = shed_mw / np.maximum(load_mw, 1)
        assert (
            slope @ shed_mw <= least_shedding(grid, lines_out, capacity_mw, load_mw, slope, total_mw) + 1e-5
        )


@pytest.mark.parametrize("name", ["proportional", "priority", "pass-1", "pass-2"])
@settings(max_examples=25)
@cases
def test_the_proofs_give_what_the_program_gives_under_every_policy(name, seed, buses):
    grid, lines_out, states = random_states(seed, buses, 8)
    even = Policy.proportional(buses)
    policy = even if name == "proportional" else Policy(name, np.arange(buses)[::-1], np.full(buses, 0.3))
    quick, solved, evenly = (
        DcShedding(grid, grid.rating_mw, which, proofs=proofs).shed(lines_out, states).shed_mw
        for which, proofs in ((policy, True), (policy, False), (even, True))
    )
    assert quick == pytest.approx(solved, abs=1e-5)
    assert quick.sum(axis=1) == pytest.approx(evenly.sum(axis=1), abs=1e-5)


@settings(max_examples=40)
@cases
def test_a_load_within_the_screen_sheds_nothing(seed, buses):
    grid, lines_out, states = random_states(seed, buses)
    share = np.random.default_rng(seed).dirichlet(np.full(buses, 5.0), 3)
    evaluator = DcShedding(grid, grid.rating_mw, Policy.proportional(buses), proofs=False)
    safe_mw = evaluator.screen(lines_out, share)(states.capacity_mw)
    for row in share:
        assert not evaluator.shed(lines_out, States(states.capacity_mw, np.outer(safe_mw, row))).shed_mw.any()


@pytest.mark.parametrize(
    ("name", "expected"),
    [("priority", [5, 5, 4, 4, 4]), ("pass-1", [0, 0, 2, 10, 10]), ("pass-2", [0, 0, 4, 8, 10])],
)
def test_the_order_of_each_policy(name, expected):
    grid = Grid.of(network(dict.fromkeys("abcde", 10), [unit("G", 1, "a")], list(map(line, "abcd", "bcde"))))
    states = States(
        np.array([[28.0, 0, 0, 0, 0]]), np.full((1, 5), 10.0), failed_at=np.eye(5, dtype=bool)[4:]
    )
    policy = Policy(name, np.arange(5), np.array([0.4, 0.5, 0.4, 0.4, 0.4]))
    assert DcShedding(grid, grid.rating_mw, policy).shed((), states).shed_mw[0] == pytest.approx(expected)


def triangle():
    lines = [line("a", "b", 10), line("b", "c"), line("a", "c")]
    return Grid.of(network({"a": 0, "b": 1, "c": 1}, [unit("G", 1, "a")], lines))


def test_capacity_equal_to_load_is_no_loss():
    grid = triangle()
    states = States(np.array([[0.3, 0, 0]]), np.array([[0, 0.1, 0.2]]))
    assert not DcShedding(grid, grid.rating_mw, Policy.proportional(3)).shed((), states).shed_mw.any()


def test_must_take_supply_sheds_load_where_spilling_would_not():
    grid = triangle()
    wind_mw, capacity_mw, load_mw = (
        np.array([[30.0, 0, 0]]),
        np.array([[0, 0, 100.0]]),
        np.array([[0, 10.0, 40]]),
    )
    evaluator = DcShedding(grid, grid.rating_mw, Policy.proportional(3))
    assert not evaluator.shed((), States(capacity_mw + wind_mw, load_mw)).shed_mw.any()
    assert evaluator.shed((), States(capacity_mw, load_mw, wind_mw)).shed_mw[0] == pytest.approx([0, 10, 0])


def test_a_compensator_takes_the_setting_that_sheds_least():
    grid, states = triangle(), States(np.array([[100.0, 0, 0]]), np.array([[0, 20.0, 0]]))
    shed_mw = CompensatedShedding(grid, grid.rating_mw, Policy.proportional(3), [0]).shed((), states).shed_mw
    assert shed_mw.sum() == pytest.approx(20 - 10 * (0.15 + 0.2) / 0.2)


def test_another_solvers_thread_count_does_no_harm():
    def shed_after_a_two_thread_solve():
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", 2)
        other.addVar(0, 1)
        other.run()
        grid, states = triangle(), States(np.array([[100.0, 0, 0]]), np.array([[0, 20.0, 0]]))
        return DcShedding(grid, grid.rating_mw, Policy.proportional(3)).shed((), states).shed_mw.sum()

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(shed_after_a_two_thread_solve).result() == pytest.approx(5)
