import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskuc.errors import InputError
from riskuc.wind.drop import drops_by_class, reduce_states


def test_a_state_is_shared_between_its_neighbours_by_nearness():
    fractions, probabilities = reduce_states([0.0, 0.125, 1.0], [0.5, 0.4, 0.1], 3)
    assert fractions.tolist() == [0, 0.5, 1]
    assert probabilities == pytest.approx([0.8, 0.1, 0.1])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20), st.integers(2, 30))
def test_reduction_keeps_the_mean_and_never_narrows(drops, count):
    fractions, probabilities = reduce_states(drops, [1 / len(drops)] * len(drops), count)
    assert probabilities.min() >= 0
    assert (probabilities.sum(), fractions @ probabilities) == pytest.approx((1, np.mean(drops)))
    assert fractions**2 @ probabilities >= np.mean(np.square(drops)) - 1e-12


def test_one_state_is_refused():
    with pytest.raises(InputError, match="at least 2 states"):
        reduce_states([0.5], [1], 1)


@given(st.lists(st.integers(0, 100), min_size=4, max_size=60), st.integers(1, 3), st.integers(1, 12))
def test_each_class_holds_just_the_pairs_that_start_in_it(readings, lead, count):
    readings = [50, *readings]
    classes = drops_by_class(np.array(readings, dtype=float), lead, 100.0, count)
    starts_mw, ends_mw = zip(*classes, strict=True)
    assert starts_mw == (0, *ends_mw[:-1])
    for (from_mw, to_mw), seen in classes.items():
        end_mw = np.inf if to_mw == ends_mw[-1] else to_mw
        pairs = zip(readings, readings[lead:], strict=False)
        drops = [max(1 - later / now, 0) for now, later in pairs if now and from_mw <= now < end_mw]
        assert seen == pytest.approx(drops)
        fractions, counts = reduce_states(seen, np.ones(len(seen)), 6)
        assert fractions @ counts / len(seen) == pytest.approx(np.mean(drops))
