"""A discrete distribution of power, and the sum of independent ones. The capacity table is one of these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.system.base import Floats

# Values closer than this are one state.
MERGE_MW = 1e-9


@dataclass(frozen=True, slots=True)
class Distribution:
    """Probabilities of values in MW. `merged` puts the values in rising order, each once."""

    mw: Floats
    probability: Floats

    @classmethod
    def of(cls, mw: Sequence[float] | Floats, probability: Sequence[float] | Floats) -> Self:
        return cls(np.asarray(mw, dtype=float), np.asarray(probability, dtype=float))

    @classmethod
    def certain(cls, mw: float = 0.0) -> Self:
        return cls(np.array([mw]), np.ones(1))

    @classmethod
    def total(cls, parts: Iterable[Self]) -> Self:
        """The merged distribution of the sum of independent parts."""
        total = cls.certain()
        for part in parts:
            total = total.plus(part).merged()
        return total

    def __len__(self) -> int:
        return len(self.mw)

    def plus(self, other: Self) -> Self:
        """The sum with an independent quantity, unmerged: a sorted run for each of the other's values."""
        return type(self)(
            (other.mw[:, None] + self.mw).ravel(), (other.probability[:, None] * self.probability).ravel()
        )

    def merged(self) -> Self:
        possible = np.flatnonzero(self.probability)
        order = possible[self.mw[possible].argsort(kind="stable")]
        mw = self.mw[order]
        firsts = np.flatnonzero(np.diff(mw, prepend=-np.inf) > MERGE_MW)
        return type(self)(mw[firsts], np.add.reduceat(self.probability[order], firsts))

    def capped(self, ceiling_mw: float) -> Self:
        return type(self)(np.minimum(self.mw, ceiling_mw), self.probability)

    def at_least(self, threshold_mw: Floats) -> Floats:
        """P(value >= threshold) for each threshold, summed from the small end of the tail."""
        order = self.mw.argsort(kind="stable")
        tail = np.zeros(len(order) + 1)
        tail[-2::-1] = self.probability[order[::-1]].cumsum()
        return tail[self.mw[order].searchsorted(threshold_mw)]


# The customary seven steps of a normal forecast error, in deviations, with their customary rounded weights.
LOAD_STEPS = Distribution.of([-3, -2, -1, 0, 1, 2, 3], [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006])
