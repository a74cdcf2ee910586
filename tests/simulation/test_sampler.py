from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import binom

from riskuc.errors import InputError
from riskuc.outages.chain import DOWN, Chain, fleet_rates
from riskuc.simulation.core.estimate import histogram, jackknife
from riskuc.simulation.core.sampler import Block, sample_paths, trials_per_block
from riskuc.simulation.core.tally import Shortages

RATES = np.array([[0, 0.3, 0.1], [0, 0, 0.5], [0.2, 0.05, 0]])


def two_state_rates(failure_per_h, repair_per_h):
    return np.array([[0.0, repair_per_h], [failure_per_h, 0.0]])


def states_at(paths, time_h):
    return paths.states[:, (paths.start_h <= time_h) & (time_h < paths.end_h)]


def test_paths_follow_the_matrix_exponential():
    chains = [Chain.known("a", RATES, 2), Chain("late", RATES, np.eye(3)[0], begins_h=2.0)]
    paths = sample_paths(chains, 6, Block(1, 0, 40_000))
    generator = RATES - np.diag(RATES.sum(axis=1))
    for time_h in (1.0, 5.5):
        first, late = states_at(paths, time_h)
        assert np.bincount(first) / 40_000 == pytest.approx(expm(generator * time_h)[2], abs=0.01)
        expected = expm(generator * max(time_h - 2, 0))[0]
        assert np.bincount(late, minlength=3) / 40_000 == pytest.approx(expected, abs=0.01)


def test_a_chain_draws_the_same_path_whatever_stands_beside_it():
    chain, block = Chain.settled("a", RATES), Block(3, 7, 50)
    alone, beside = (
        sample_paths([chain], 30, block),
        sample_paths([Chain.settled("b", RATES), chain], 30, block),
    )
    assert (
        np.repeat(alone.states[0], alone.periods()) == np.repeat(beside.states[1], beside.periods())
    ).all()


@pytest.mark.parametrize(("shape", "spread"), [(1.0, 1.0), (2.0, 0.5227), (3.5, 0.3165)])
def test_weibull_repairs_keep_their_mean_and_the_outage_rate_from_the_first_hour(shape, spread):
    chain = replace(Chain.settled("a", two_state_rates(1 / 30, 1 / 10)), repair_shape=shape)
    paths = sample_paths([chain], 400, Block(0, 0, 10_000))
    for time_h in (0, 5, 12, 300):
        assert (states_at(paths, time_h) == DOWN).mean() == pytest.approx(0.25, abs=0.017)
    repairs = (paths.end_h - paths.start_h)[
        (paths.states[0] == DOWN) & (paths.start_h > 0) & (paths.start_h < 250)
    ]
    assert (repairs.mean(), repairs.std() / 10) == pytest.approx((10, spread), rel=0.02)


def test_a_fleet_is_binomial():
    down = 0.02 / 0.12 * (1 - np.exp(-0.12 * 7))
    chances = Chain.known("fleet", fleet_rates(80, two_state_rates(0.02, 0.1)), 80).chances(7)
    assert chances == pytest.approx(binom.pmf(np.arange(81), 80, 1 - down), abs=1e-12)


def test_faulty_chains_are_refused():
    for rates, message in ((-RATES, "negative"), (RATES[:2], "square"), (0 * RATES, "groups")):
        with pytest.raises(InputError, match=message):
            Chain.known("a", rates, 0) if message == "square" else Chain.settled("a", rates)
    with pytest.raises(InputError, match="busy has the most"):
        trials_per_block([Chain.settled("busy", two_state_rates(100, 100))], 8736, 1, 1, 50)


def test_an_event_ends_only_at_a_gap_or_with_its_trial():
    shed_mw = np.array([[5.0, 0], [9, 1], [0, 1], [2, 0], [2, 0]])
    shortages = Shortages.of(
        3, np.array([0, 0, 0, 0, 2]), np.array([1, 2, 3, 5, 6]), np.full(5, 0.5), shed_mw
    )
    assert shortages.events().tolist() == [[2, 1, 2], [0, 0, 0], [1, 0, 1]]
    assert shortages.energy_mwh()[0].tolist() == [8, 1, 9]


def test_zero_has_a_bin_of_its_own_and_the_width_is_scotts():
    values = np.append(np.zeros(200), np.random.default_rng(0).exponential(size=800))
    edges, shares = histogram(values)
    assert (edges[0], shares[0], edges[1]) == pytest.approx((0, 0.2, 3.49 * values.std(ddof=1) / 10))
    assert shares.cumsum() == pytest.approx([(values <= edge).mean() for edge in edges])


def test_the_jackknife_of_a_mean_is_its_standard_error():
    values = np.random.default_rng(0).normal(size=40)
    found = jackknife(float, values)
    assert (found.mean, found.stderr) == pytest.approx((values.mean(), values.std(ddof=1) / np.sqrt(40)))
