"""Common modes, turned into the independent sources that the tail and the lattice need.

Sources that modes tie together make one block, whose states are their joint ones. Where a block would have too
many, its widest mode is decided instead: it struck, or it did not. Those branches are followed likeliest first.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.mode_blocks import Block, Table
from riskuc.risk.tail import DEFAULT_WIDTH, Bracket, tail
from riskuc.risk.threshold import reached
from riskuc.system.base import Bools, Floats

_BLOCK_STATES = 256
# With so few sources every branch is followed. With more, at least and at most so many are.
_FEW_SOURCES, _LEAST_BRANCHES, _MOST_BRANCHES = 12, 16, 1024

# A mode's chance, and a bit for each source that it can still take out.
_Mode = tuple[float, int]


class Modes(NamedTuple):
    """The common modes at one time. One that takes out no source has no probability."""

    # Modes by sources.
    members: Bools
    probability: Floats

    def appended(self, by_source: Floats, by_mode: Floats) -> Floats:
        """A table of sources by outage states, with a row for each mode below. Row `sources + m` is mode m."""
        if not len(by_mode):
            return by_source
        rows = np.zeros((len(by_mode), by_source.shape[1]))
        rows[:, 0] = by_mode
        return np.vstack([by_source, rows])


class Branch(NamedTuple):
    chance: float
    # The sources that the decided modes took out, and what they supplied.
    gone: Bools
    taken_mw: float
    blocks: list[Block]
    # The chance of the branches that come later, and whether they may be left to a bracket.
    later: float
    may_stop: bool


def branches(
    loss_mw: Floats, probability: Floats, modes: Modes, ceiling_mw: float = np.inf, blocks: bool = True
) -> Iterator[Branch]:
    """Exclusive cases. No further mode matters once `ceiling_mw` is taken. Without `blocks`, all are decided."""
    supplying = loss_mw[:, 0] > 0
    states = (2 + (probability[:, 1:] * loss_mw[:, 1:] > 0).sum(axis=1)).tolist()
    rows = np.packbits(modes.members & supplying, axis=1, bitorder="little")
    every = [
        (q, int.from_bytes(row, "little")) for q, row in zip(modes.probability.tolist(), rows, strict=True)
    ]
    serial, given, few = count(), 0, supplying.sum() <= _FEW_SOURCES
    waiting: list[tuple[float, int, int, list[_Mode]]] = [(-1.0, next(serial), 0, every)]
    while waiting:
        negated, _, gone, undecided = heapq.heappop(waiting)
        taken_mw = float(loss_mw[_sources(gone), 0].sum())
        undecided = [
            (q, bits & ~gone) for q, bits in undecided if q and bits & ~gone and taken_mw < ceiling_mw
        ]
        tied = _tied(undecided)
        wide = [
            mode
            for bits, own in tied.items()
            if not blocks or math.prod(states[source] for source in _sources(bits)) > _BLOCK_STATES
            for mode in own
        ]
        if wide:
            # Among many, several are decided before the blocks are sought again.
            for widest in heapq.nlargest(max(len(wide) // 4, 1), wide, key=lambda mode: mode[1].bit_count()):
                undecided.remove(widest)
                heapq.heappush(
                    waiting, (negated * widest[0], next(serial), gone | widest[1], undecided.copy())
                )
                negated *= 1 - widest[0]
            heapq.heappush(waiting, (negated, next(serial), gone, undecided))
            continue
        given += 1
        struck = np.zeros(len(loss_mw), dtype=bool)
        struck[_sources(gone)] = True
        joined = [
            Block.of(_sources(bits), [(q, _sources(each)) for q, each in own], loss_mw, probability)
            for bits, own in tied.items()
        ]
        later = -sum(map(itemgetter(0), waiting))
        yield Branch(-negated, struck, taken_mw, joined, later, given >= _LEAST_BRANCHES and not few)
        if given >= _MOST_BRANCHES and not few:
            return


def _sources(bits: int) -> list[int]:
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found


def _tied(modes: list[_Mode]) -> dict[int, list[_Mode]]:
    """The sets of sources that share no mode, each with its modes."""
    tied: dict[int, list[_Mode]] = {}
    for mode in modes:
        bits, own = mode[1], [mode]
        for other in [other for other in tied if other & bits]:
            bits, own = bits | other, tied.pop(other) + own
        tied[bits] = own
    return tied


def bracket_over(
    cases: Iterator[Branch], chance: Callable[[Branch, float], Bracket], width: float
) -> Bracket:
    """A chance over all branches. Those not followed count as lost in the upper end, and take half the width."""
    lower = upper = later = 0.0
    for branch in cases:
        part = chance(branch, width / 2 if branch.later or upper else width)
        lower, upper, later = (
            lower + branch.chance * part.lower,
            upper + branch.chance * part.upper,
            branch.later,
        )
        if branch.may_stop and later <= width / 2 * lower:
            break
    return Bracket(lower, upper + later)


def tail_with_modes(
    loss_mw: Floats, probability: Floats, modes: Modes, threshold: Distribution, width: float = DEFAULT_WIDTH
) -> Bracket:
    """`tail`, where a mode puts each of its members in outage state 0."""
    if not modes.probability.any():
        return tail(loss_mw, probability, threshold, width)
    ceiling_mw = float(threshold.mw.max())

    def chance(branch: Branch, width: float) -> Bracket:
        if branch.taken_mw >= ceiling_mw:
            return Bracket(*[float(reached(threshold, np.array([ceiling_mw]))[0])] * 2)
        table = Table(loss_mw, probability, branch.gone, branch.blocks, ceiling_mw - branch.taken_mw)
        left = threshold.plus(Distribution.certain(-branch.taken_mw))
        return tail(table.loss_mw, table.probability, left, width)

    return bracket_over(branches(loss_mw, probability, modes, ceiling_mw), chance, width)
