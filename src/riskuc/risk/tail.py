"""The one tail computation: P(total loss >= threshold) for independent outages.

The sources are split in two, and the halves meet in a sorted search. The largest sources are always summed
exactly, since their outages lie closest to the threshold. The rest are too while their states stay few;
otherwise they are convolved on a grid, rounded down and rounded up, which brackets the answer.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from riskuc.risk.distribution import Distribution
from riskuc.system.base import TIE_MW, Floats

DEFAULT_WIDTH = 0.005

_MERGE_ABOVE_STATES = 600
_EXACT_SOURCES = 40
_EXACT_STATES = 1 << 16
_HEAD_STATES = 1 << 9
_GRID_CELLS = (1 << 11, 1 << 18)
# Keeps (1 - q)^n clear of underflow.
_LARGEST_GROUP = 32


class Bracket(NamedTuple):
    """The true value lies between the two. A limit is met only if `upper` meets it."""

    lower: float
    upper: float


def tail(
    loss_mw: Floats, probability: Floats, threshold: Distribution, width: float = DEFAULT_WIDTH
) -> Bracket:
    """The chance that the total loss reaches a threshold, itself uncertain. Equality counts.

    Row j of `loss_mw` and `probability` holds source j's outage states, which exclude one another.
    A bracket is refined until it is no wider than `width` times its upper end.
    """
    threshold_mw = threshold.mw - TIE_MW
    ceiling_mw = float(threshold_mw.max())
    if ceiling_mw <= 0:
        certain = float(threshold.probability.sum())
        return Bracket(certain, certain)
    parts = _grouped(loss_mw, probability, ceiling_mw)
    few = len(parts) <= _EXACT_SOURCES
    half_states = math.isqrt(math.prod(len(part) for part in parts)) if few else _HEAD_STATES
    head, parts = _sum_leading(parts, ceiling_mw, min(half_states, _EXACT_STATES))
    needed_mw = (threshold_mw[:, None] - head.mw).ravel()
    weight = (threshold.probability[:, None] * head.probability).ravel()
    if few or not parts:
        rest, left_over = _sum_leading(parts, ceiling_mw, _EXACT_STATES)
        if not left_over:
            exact = float(weight @ rest.at_least(needed_mw))
            return Bracket(exact, exact)
    return _bracket(parts, needed_mw, weight, ceiling_mw, width)


def _grouped(loss_mw: Floats, probability: Floats, ceiling_mw: float) -> list[Distribution]:
    """One distribution for each group of like sources, the largest loss first."""
    parts = []
    if loss_mw.shape[1] > 1:
        derated = probability[:, 1:].any(axis=1)
        for row_mw, row in zip(loss_mw[derated], probability[derated], strict=True):
            parts.append(Distribution(np.append(0.0, row_mw), np.append(1 - row.sum(), row)).merged())
        loss_mw, probability = loss_mw[~derated], probability[~derated]
    groups = Counter(zip(loss_mw[:, 0].tolist(), probability[:, 0].tolist(), strict=True))
    for (each_mw, chance), count in groups.items():
        if each_mw > 0 and chance > 0:
            for left in range(count, 0, -_LARGEST_GROUP):
                parts.append(_binomial(each_mw, chance, min(left, _LARGEST_GROUP), ceiling_mw))
    return sorted(
        (part for part in parts if part.mw[-1] > 0), key=lambda part: -part.mw[min(1, len(part) - 1)]
    )


def _binomial(each_mw: float, chance: float, count: int, ceiling_mw: float) -> Distribution:
    masses = [math.comb(count, k) * chance**k * (1 - chance) ** (count - k) for k in range(count + 1)]
    if count * each_mw > ceiling_mw + each_mw:
        enough = int(ceiling_mw / each_mw) + 1
        masses[enough:] = [sum(masses[enough:])]
    return Distribution(np.array([k * each_mw for k in range(len(masses))]), np.array(masses))


def _sum_leading(
    parts: list[Distribution], ceiling_mw: float, most_states: int
) -> tuple[Distribution, list[Distribution]]:
    """The exact sum of the first parts, until it has `most_states`, and the parts that are left."""
    total = parts[0] if parts else Distribution.certain()
    for index in range(1, len(parts)):
        if len(total) * len(parts[index]) > _MERGE_ABOVE_STATES * 4:
            total = total.capped(ceiling_mw).merged()
        if len(total) >= most_states:
            return total, parts[index:]
        total = total.plus(parts[index])
    return total, []


def _bracket(
    parts: list[Distribution], needed_mw: Floats, weight: Floats, ceiling_mw: float, width: float
) -> Bracket:
    cells, most_cells = _GRID_CELLS
    while True:
        # A power of two, so that whole megawatts fall on the grid and their ties stay exact.
        step_mw = 2.0 ** math.ceil(math.log2(ceiling_mw / cells))
        needed_cells = np.ceil(np.maximum(needed_mw, 0) / step_mw).astype(np.int64)
        lower, upper = (
            float(weight @ _grid_at_least(parts, step_mw, int(needed_cells.max()), round_up)[needed_cells])
            for round_up in (False, True)
        )
        if upper - lower <= width * upper or cells >= most_cells:
            return Bracket(lower, upper)
        # The width shrinks about as the step does.
        shortfall = (upper - lower) / (width * upper)
        cells = min(most_cells, cells << min(4, math.ceil(math.log2(shortfall * 1.1))))


def _grid_at_least(parts: list[Distribution], step_mw: float, top: int, round_up: bool) -> Floats:
    """Entry c is the chance that the parts' rounded losses total c cells or more."""
    rounded = math.ceil if round_up else math.floor
    # The leading ones stand for thresholds below zero, so that a shift is a plain slice.
    padded = np.concatenate([np.ones(top + 1), np.zeros(top)])
    at_least = padded[top:]
    for part in parts:
        change = None
        for mw, chance in zip(part.mw.tolist(), part.probability.tolist(), strict=True):
            if shift := min(rounded(mw / step_mw), top):
                term = padded[top - shift : -shift] - at_least
                term *= chance
                change = term if change is None else np.add(change, term, out=change)
        if change is not None:
            at_least += change
    return at_least
