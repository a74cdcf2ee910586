"""The one tail computation: P(total loss >= threshold) for independent outages.

The largest sources are summed exactly, dropping the states that are already a loss. The rest are too while
their states stay few, and the two halves meet in a sorted search. Otherwise the rest are convolved on a grid,
rounded down and rounded up, which brackets the answer.
"""

import math
from collections import Counter, deque
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.tail_grid import NEGLIGIBLE, grid_bracket
from riskuc.risk.tail_normal import summed, transformed
from riskuc.risk.threshold import NormalThreshold
from riskuc.system.base import TIE_MW, Floats

DEFAULT_WIDTH = 0.005

_EXACT_GROUPS = 40
_EXACT_STATES = 1 << 17
_MERGE_ABOVE_STATES = 1 << 12
_OUTER_BLOCK_STATES, _INNER_BLOCK_STATES = 512, 16
_HEAD_STATES, _HEAD_SOURCES = 512, 32
_ALMOST_SURE = 1 - 1e-16
# Under a normal error: sources and states that are summed, and the slices of a staircase in deviations.
_SUMMED_SOURCES, _SUMMED_STATES = 10, 1 << 14
_STAIRS = (1 / 64, 1 / 512, 1 / 4096)

# Like two-state sources: the loss and the chance of each, and how many they are.
_Group = tuple[tuple[float, float], int]


class Bracket(NamedTuple):
    """The true value lies between the two. A limit is met only if `upper` meets it."""

    lower: float
    upper: float


class _Head:
    """The sources summed so far: the chance that they make a loss, and what each other state still needs."""

    __slots__ = ("lost", "needed_mw", "weight")

    def __init__(self, threshold: Distribution) -> None:
        self.needed_mw, self.weight, self.lost = threshold.mw - TIE_MW, threshold.probability, 0.0

    def add(self, part: Distribution) -> None:
        needed_mw = (self.needed_mw - part.mw[:, None]).ravel()
        weight = (self.weight * part.probability[:, None]).ravel()
        still_open = needed_mw > 0
        self.lost += float(weight[~still_open].sum())
        self.needed_mw, self.weight = needed_mw[still_open], weight[still_open]

    def merge(self) -> None:
        merged = Distribution(self.needed_mw, self.weight).merged()
        self.needed_mw, self.weight = merged.mw, merged.probability

    def reached_by(self, rest: Distribution) -> float:
        """The chance of an open state whose need the other sources' loss meets."""
        by_need, by_loss = self.needed_mw.argsort(), rest.mw.argsort()
        met = np.zeros(len(by_need) + 1)
        self.weight[by_need].cumsum(out=met[1:])
        # Sorted keys make the search several times quicker.
        found = self.needed_mw[by_need].searchsorted(rest.mw[by_loss], side="right")
        return float((met[found] * rest.probability[by_loss]).sum())


def tail(
    loss_mw: Floats, probability: Floats, threshold: Distribution, width: float = DEFAULT_WIDTH
) -> Bracket:
    """The chance that the total loss reaches a threshold, itself uncertain. Equality counts.

    Row j of `loss_mw` and `probability` holds source j's outage states, which exclude one another.
    A bracket is refined until it is no wider than `width` times its upper end, or lies below 1e-18.
    A finer one lies within a rougher one.
    """
    if isinstance(threshold, NormalThreshold):
        return _under_normal(loss_mw, probability, threshold, width)
    parts = _few_parts(loss_mw, probability, len(threshold))
    exact = None if parts is None else _exact(parts, threshold)
    return _bracket(loss_mw, probability, threshold, width) if exact is None else Bracket(exact, exact)


def _under_normal(loss_mw: Floats, probability: Floats, threshold: NormalThreshold, width: float) -> Bracket:
    probability = probability * (loss_mw > 0)
    failing = probability.any(axis=1)
    loss_mw, probability = loss_mw[failing], probability[failing]
    lower, upper = 0.0, float(threshold.probability.sum())
    if len(loss_mw) > _SUMMED_SOURCES and threshold.is_smooth:
        lower, upper = transformed(loss_mw, probability, threshold) or (lower, upper)
        if upper - lower <= min(width, DEFAULT_WIDTH) * upper or upper < NEGLIGIBLE:
            return Bracket(lower, upper)
    if (exact := summed(loss_mw, probability, threshold, _SUMMED_STATES)) is not None:
        return Bracket(exact, exact)
    for step in _STAIRS:
        lower = max(lower, _bracket(loss_mw, probability, threshold.stairs(step, True), width / 3).lower)
        upper = min(upper, _bracket(loss_mw, probability, threshold.stairs(step, False), width / 3).upper)
        if upper - lower <= width * upper or upper < NEGLIGIBLE:
            break
    return Bracket(min(lower, upper), upper)


def source_losses(loss_mw: Floats, probability: Floats) -> Distribution:
    """One source's loss, from its row of each table."""
    states = [state for state in zip(loss_mw.tolist(), probability.tolist(), strict=True) if min(state) > 0]
    return Distribution(*np.array([(0.0, 1 - sum(chance for _, chance in states)), *states]).T)


def _few_parts(loss_mw: Floats, probability: Floats, thresholds: int) -> deque[Distribution] | None:
    """Independent parts of the total loss, the largest sources first; None where they are too many."""
    derated_mw = derated_chance = loss_mw[:0]
    if loss_mw.shape[1] > 1:
        derated = (probability[:, 1:] * loss_mw[:, 1:]).any(axis=1)
        derated_mw, derated_chance = loss_mw[derated], probability[derated]
        loss_mw, probability = loss_mw[~derated], probability[~derated]
    counts = Counter(zip(loss_mw[:, 0].tolist(), probability[:, 0].tolist(), strict=True))
    groups = deque(sorted([group for group in counts.items() if min(group[0]) > 0], reverse=True))
    if len(groups) + len(derated_mw) > _EXACT_GROUPS:
        return None
    parts = deque([_block(groups, _OUTER_BLOCK_STATES // thresholds)])
    parts.extend(map(source_losses, derated_mw, derated_chance))
    groups.reverse()
    smallest = _block(groups, _OUTER_BLOCK_STATES)
    groups.reverse()
    while groups:
        parts.append(_block(groups, _INNER_BLOCK_STATES))
    parts.append(smallest)
    return parts


def _block(groups: deque[_Group], most_states: int) -> Distribution:
    """Takes groups from the front, and gives all their joint states by one product of matrices."""
    counts: list[int] = []
    each_mw, log_odds, log_all_up, states = [], [], 0.0, 1
    while groups and (not counts or states * (groups[0][1] + 1) <= most_states):
        (mw, chance), count = groups.popleft()
        log_up = math.log1p(-min(chance, _ALMOST_SURE))
        counts.append(count)
        each_mw.append(mw)
        log_odds.append(math.log(chance) - log_up)
        log_all_up += count * log_up
        states *= count + 1
    sums = np.array([[*each_mw, 0.0, 0.0], [*log_odds, log_all_up, 1.0]]).dot(_failure_counts(tuple(counts)))
    return Distribution(sums[0], np.exp(sums[1]))


@lru_cache(maxsize=512)
def _failure_counts(counts: tuple[int, ...]) -> Floats:
    """A column for each state: how many of each group fail, then 1, then the log of its number of ways."""
    shape = [count + 1 for count in counts]
    failed = np.indices(shape).reshape(len(counts), math.prod(shape))
    log_ways = np.zeros(failed.shape[1])
    for count, row in zip(counts, failed, strict=True):
        steps = np.log(np.arange(count, 0, -1) / np.arange(1, count + 1))
        log_ways += np.append(0.0, steps.cumsum())[row]
    return np.vstack([failed, np.ones_like(log_ways), log_ways])


def _exact(parts: deque[Distribution], threshold: Distribution) -> float | None:
    """Each half grows from its own end of the parts; None where they would grow too large."""
    head, rest = _Head(threshold), parts.pop()
    head.add(parts.popleft())
    merging = True
    while parts and len(head.weight):
        states = len(head.weight) + len(rest)
        if merging and states > _MERGE_ABOVE_STATES:
            head.merge()
            rest = rest.capped(float(threshold.mw.max())).merged()
            # Where sums seldom coincide, merging is not worth its sort.
            merging = len(head.weight) + len(rest) < 0.9 * states
        head_states, rest_states = len(head.weight) * len(parts[0]), len(rest) * len(parts[-1])
        if min(head_states, rest_states) > _EXACT_STATES:
            return None
        if head_states <= rest_states:
            head.add(parts.popleft())
        else:
            rest = rest.plus(parts.pop())
    return head.lost + head.reached_by(rest)


def _bracket(loss_mw: Floats, probability: Floats, threshold: Distribution, width: float) -> Bracket:
    probability = probability * (loss_mw > 0)
    order = np.argsort(-loss_mw.max(axis=1), kind="stable")
    order = order[probability[order].any(axis=1)]
    head, taken = _Head(threshold), 0
    head.add(Distribution.certain())
    most_states = min(_HEAD_STATES * len(threshold), _MERGE_ABOVE_STATES)
    while taken < min(len(order), _HEAD_SOURCES) and 0 < len(head.weight) < most_states:
        head.add(source_losses(loss_mw[order[taken]], probability[order[taken]]))
        if len(head.weight) >= most_states:
            head.merge()
        taken += 1
    rest = order[taken:]
    if not len(rest) or not len(head.weight):
        return Bracket(head.lost, head.lost)
    needed = Distribution(head.needed_mw, head.weight)
    return Bracket(*grid_bracket(loss_mw[rest], probability[rest], needed, head.lost, width))
