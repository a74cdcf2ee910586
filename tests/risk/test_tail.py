import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.outages.distribution import Distribution
from riskuc.risk.tail import tail


def by_convolution(loss_mw, probability, threshold, per_mw):
    """Exact where every loss is a multiple of 1 / per_mw."""
    top = int(np.ceil(threshold.mw.max() * per_mw)) + 1
    masses = np.eye(1, top + 1)[0]
    for row, chances in zip(np.rint(loss_mw * per_mw).astype(int), probability, strict=True):
        after = masses * (1 - chances.sum())
        for shift, chance in zip(np.minimum(row, top), chances, strict=True):
            after[shift:top] += chance * masses[: top - shift]
            after[top] += chance * masses[top - shift :].sum()
        masses = after
    cells = np.ceil(threshold.mw * per_mw - 1e-4).clip(0).astype(int)
    return threshold.probability @ masses[::-1].cumsum()[::-1][cells]


sources = st.tuples(
    st.integers(0, 12), st.integers(0, 12), st.sampled_from([0, 1e-3, 0.2, 0.5]), st.booleans()
)


@given(st.lists(sources, max_size=5), st.lists(st.integers(-2, 40), min_size=1, max_size=3))
def test_small_systems_agree_with_enumeration(rows, thresholds):
    loss_mw = np.array([[max(a, b), min(a, b)] for a, b, _, _ in rows]).reshape(-1, 2) * 0.1
    probability = np.array([[q, q * derated] for _, _, q, derated in rows]).reshape(-1, 2)
    threshold = Distribution.of(np.array(thresholds) * 0.1, [1 / len(thresholds)] * len(thresholds))
    choices = [
        [(0, 1 - p.sum()), *zip(mw, p, strict=True)] for mw, p in zip(loss_mw, probability, strict=True)
    ]
    expected = sum(
        np.prod([p for _, p in state]) * (sum(mw for mw, _ in state) >= threshold.mw - 1e-9).mean()
        for state in itertools.product(*choices)
    )
    lower, upper = tail(loss_mw, probability, threshold)
    assert lower == upper == pytest.approx(expected, rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("units", [20, 32])
@pytest.mark.parametrize("threshold_mw", [150.0, 700.0, 2500.0])
def test_thirty_two_distinct_sources_are_exact(units, threshold_mw):
    random = np.random.default_rng(units)
    loss_mw, probability = random.integers(50, 4000, (units, 1)) / 10, random.uniform(1e-4, 2e-3, (units, 1))
    threshold = Distribution.certain(threshold_mw)
    lower, upper = tail(loss_mw, probability, threshold)
    assert (
        lower == upper == pytest.approx(by_convolution(loss_mw, probability, threshold, 10), rel=1e-12, abs=0)
    )


def test_many_like_sources_are_exact():
    loss_mw, probability = np.repeat([[100.0], [30.0]], 1500, axis=0), np.full((3000, 1), 0.002)
    threshold = Distribution.certain(1500.0)
    lower, upper = tail(loss_mw, probability, threshold)
    assert (
        lower == upper == pytest.approx(by_convolution(loss_mw, probability, threshold, 1), rel=1e-10, abs=0)
    )


@pytest.mark.parametrize("seed", range(60))
def test_large_systems_are_bracketed(seed):
    random = np.random.default_rng(seed)
    units = random.choice([45, 120, 400])
    loss_mw = np.ceil(random.lognormal(4, random.choice([0.2, 1]), (units, 1)) * [10, 4]) / 10
    probability = random.uniform(0, random.choice([1e-5, 2e-3, 0.05, 0.4]), (units, 2))
    probability[:, 1] *= random.random(units) < random.choice([0, 0.1])
    centre_mw = (loss_mw * probability).sum() + random.choice([0.3, 1.5, 6]) * loss_mw.max()
    spread = [0.0] if seed % 2 else [-0.2, 0.0, 0.2]
    threshold = Distribution.of(centre_mw * (1 + np.array(spread)), [1 / len(spread)] * len(spread))
    expected = by_convolution(loss_mw, probability, threshold, 10)
    rough, fine = tail(loss_mw, probability, threshold, 1.0), tail(loss_mw, probability, threshold, 0.02)
    assert rough.lower <= fine.lower <= expected * (1 + 1e-12)
    assert expected * (1 - 1e-12) <= fine.upper <= rough.upper
    assert fine.upper - fine.lower <= 0.02 * fine.upper or fine.upper < 1e-18


def test_a_single_outage_just_short_of_the_threshold_is_covered():
    loss_mw = np.linspace(100.3, 300.7, 200)[:, None]
    probability = np.full((200, 1), 1e-7)
    covered = tail(loss_mw, probability, Distribution.certain(loss_mw[20, 0] + 1e-5), 1.0)
    tied = tail(loss_mw, probability, Distribution.certain(loss_mw[20, 0]), 1.0)
    assert covered == pytest.approx((179e-7, 179e-7), rel=1e-4)
    assert tied == pytest.approx((180e-7, 180e-7), rel=1e-4)


@pytest.mark.parametrize(("threshold_mw", "expected"), [(0.0, 1.0), (1e6, 0.0)])
def test_certain_and_impossible_losses(threshold_mw, expected):
    loss_mw = np.linspace(10.1, 90.9, 100)[:, None]
    bracket = tail(loss_mw, np.full((100, 1), 1e-3), Distribution.certain(threshold_mw))
    assert bracket == pytest.approx((expected, expected), abs=1e-30)
