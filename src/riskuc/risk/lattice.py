"""The distribution of the total loss, kept so that one can ask who failed in any part of it."""

import numpy as np

from riskuc.outages.distribution import MERGE_MW
from riskuc.system.base import Floats, Ints

_MOST_STATES = 1 << 12
# The total of so many is smooth, and needs fewer cells.
_MANY_SOURCES = 200


class Lattice:
    """States of the total loss, each with its probability and its mean loss.

    States merge when their losses are equal or lie past `ceiling_mw`; once they are many, also when they share
    one of 2,048 cells. A merged state keeps its mean, so any expectation that is linear within it stays exact.
    """

    def __init__(self, loss_mw: Floats, probability: Floats, ceiling_mw: float) -> None:
        self._shape = loss_mw.shape
        self._steps: list[tuple[int, Floats, Floats, Ints]] = []
        self.mw, self.probability = np.zeros(1), np.ones(1)
        ceiling_mw = max(ceiling_mw, MERGE_MW)
        chances = np.column_stack([1 - probability.sum(axis=1), probability])
        losses_mw = np.column_stack([np.zeros(len(loss_mw)), loss_mw])
        largest_first = np.argsort(-loss_mw[:, 0], kind="stable")
        coarse, most_states = False, _MOST_STATES // (4 if len(loss_mw) > _MANY_SOURCES else 1)
        # One source may have many more states than the others.
        widths = (chances.shape[1] - (chances[:, ::-1] > 0).argmax(axis=1)).tolist()
        for source in largest_first[probability[largest_first].sum(axis=1) > 0].tolist():
            own = chances[source, : widths[source]]
            sums_mw = (losses_mw[source, : len(own), None] + self.mw).ravel()
            masses = (own[:, None] * self.probability).ravel()
            coarse = coarse or 2 * len(self.mw) > most_states
            capped_mw = np.minimum(sums_mw, ceiling_mw)
            if coarse:
                state = (capped_mw * (most_states // 2 / ceiling_mw)).astype(np.int64)
            else:
                state = np.unique(np.rint(capped_mw / MERGE_MW), return_inverse=True)[1]
            self._steps.append((source, own, self.probability, state))
            self.probability = np.bincount(state, masses).astype(float, copy=False)
            self.mw = np.bincount(state, masses * sums_mw) / np.maximum(self.probability, 1e-300)

    def expectation_by_outage(self, value: Floats) -> Floats:
        """Entry (j, s) is the expectation of `value`, given per state, over the cases with j in outage s."""
        joint = np.zeros(self._shape)
        for source, chances, before, state in reversed(self._steps):
            onward = value[state].reshape(len(chances), -1)
            joint[source, : len(chances) - 1] = (onward[1:] @ before) * chances[1:]
            value = chances @ onward
        return joint
