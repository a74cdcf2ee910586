"""Conditional drop models: how far wind falls within a lead time, given its output now (Nepal, chapter 5)."""

from collections.abc import Sequence

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Floats


def reduce_states(
    fractions: Sequence[float] | Floats, probabilities: Sequence[float] | Floats, count: int
) -> tuple[Floats, Floats]:
    """`count` evenly spaced drops from 0 to 1, and their probabilities.

    Each state's probability is shared between its two neighbours by nearness (eq. 5.4), which keeps the mean.

    >>> reduce_states([0.0, 0.25], [0.6, 0.4], 3)
    (array([0. , 0.5, 1. ]), array([0.8, 0.2, 0. ]))
    """
    if count < 2:
        raise InputError(f"a drop model needs at least 2 states, not {count}")
    position = np.asarray(fractions, dtype=float) * (count - 1)
    below = np.minimum(position.astype(np.int64), count - 2)
    to_above = np.asarray(probabilities) * (position - below)
    shared = np.bincount(below, probabilities - to_above, count) + np.bincount(below + 1, to_above, count)
    return np.arange(count) / (count - 1), shared.astype(float)
