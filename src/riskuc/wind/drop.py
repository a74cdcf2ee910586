"""Conditional drop models: how far wind falls within a lead time, given its output now (Nepal, chapter 5)."""

import math
from collections.abc import Sequence
from itertools import pairwise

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


def sturges_count(samples: int) -> int:
    """1 + 3.3·log10 n (eq. 5.3), rounded up."""
    return math.ceil(1 + 3.3 * math.log10(samples))


def drops_by_class(
    output_mw: Floats, lead_steps: int, capacity_mw: float, classes: int
) -> dict[tuple[float, float], Floats]:
    """The drops that followed each of `classes` equal ranges of output. A rise counts as no drop.

    A range without samples joins the next one above that has some, or else the last below. NaN is no reading.
    """
    now_mw, later_mw = output_mw[:-lead_steps], output_mw[lead_steps:]
    drop = np.divide(now_mw - later_mw, now_mw, out=np.zeros(len(now_mw)), where=later_mw < now_mw)
    edges_mw = np.linspace(0.0, capacity_mw, classes + 1).round(6)
    # No output has nothing to lose, so it says nothing of how a small output falls.
    telling = (now_mw > 0) & ~np.isnan(later_mw)
    place = np.where(telling, edges_mw[1:-1].searchsorted(now_mw, side="right"), -1)
    filled = np.unique(place[telling])
    bounds_mw = [0.0, *edges_mw[filled[:-1] + 1].tolist(), capacity_mw]
    return {span: drop[place == index] for index, span in zip(filled, pairwise(bounds_mw), strict=False)}
