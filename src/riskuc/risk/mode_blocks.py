"""Sources that common modes tie together, as one source with many outage states."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from riskuc.outages.distribution import MERGE_MW
from riskuc.system.base import Bools, Floats, Ints

_UP = -1


class Block(NamedTuple):
    """The joint states in which some source has failed."""

    sources: list[int]
    # Joint states by sources: the outage state of each, or -1.
    states: Ints
    probability: Floats
    loss_mw: Floats

    @classmethod
    def of(
        cls, sources: list[int], modes: list[tuple[float, list[int]]], loss_mw: Floats, probability: Floats
    ) -> Self:
        """Each mode is a chance and some of the `sources`."""
        own_mw = loss_mw[sources]
        states, chance = _joint(
            tuple(map(tuple, (probability[sources] * (own_mw > 0)).tolist())),
            tuple((q, tuple(map(sources.index, members))) for q, members in modes),
        )
        return cls(
            sources, states, chance, (own_mw[np.arange(len(sources)), states] * (states != _UP)).sum(axis=1)
        )


@lru_cache(maxsize=4096)
def _joint(
    own: tuple[tuple[float, ...], ...], modes: tuple[tuple[float, tuple[int, ...]], ...]
) -> tuple[Ints, Floats]:
    """A mode only moves probability between the joint states of the sources' own outages."""
    # Along each axis: up, out, and then the derated states that can occur.
    axes = [np.array([_UP, 0, *(s for s in range(1, len(row)) if row[s])]) for row in own]
    chance = np.ones(())
    for row, axis in zip(own, axes, strict=True):
        chance = np.multiply.outer(chance, np.array([*row, 1 - sum(row)])[axis])
    for q, members in modes:
        struck = q * chance.sum(axis=members)
        chance *= 1 - q
        chance[tuple(1 if source in members else slice(None) for source in range(len(own)))] += struck
    states = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(own))
    possible = np.flatnonzero(chance.ravel()[1:]) + 1
    return states[possible], chance.ravel()[possible]


class Table:
    """Independent rows of outage states: the sources, and then the blocks, which empty their sources' rows.

    A block's states are one where their losses are equal, or reach `ceiling_mw`. Its largest loss comes first.
    """

    def __init__(
        self,
        loss_mw: Floats,
        probability: Floats,
        gone: Bools,
        blocks: list[Block],
        ceiling_mw: float = np.inf,
    ) -> None:
        self._blocks, self._shape, alone = blocks, loss_mw.shape, ~gone
        capped_mw = [np.minimum(block.loss_mw, ceiling_mw) for block in blocks]
        self._places = [np.unique(np.rint(-mw / MERGE_MW), return_inverse=True)[1] for mw in capped_mw]
        sources, states = self._shape
        shape = sources + len(blocks), max([states, *(place.max(initial=0) + 1 for place in self._places)])
        self.loss_mw, self.probability = np.zeros(shape), np.zeros(shape)
        for row, (block, mw, place) in enumerate(zip(blocks, capped_mw, self._places, strict=True), sources):
            alone[block.sources] = False
            self.loss_mw[row, place] = mw
            self.probability[row] = np.bincount(place, block.probability, shape[1])
        self.loss_mw[:sources, :states] = loss_mw * alone[:, None]
        self.probability[:sources, :states] = probability * (self.loss_mw[:sources, :states] > 0)

    def by_outage(self, by_row: Floats) -> Floats:
        """From an expectation over each state of each row, that over each outage state of each source."""
        sources, states = self._shape
        joint = by_row[:sources, :states].copy()
        for row, (block, place) in enumerate(zip(self._blocks, self._places, strict=True), sources):
            share = by_row[row, place] * (block.probability / self.probability[row, place])
            joint[block.sources] = np.tensordot(share, block.states[:, :, None] == np.arange(states), axes=1)
        return joint
