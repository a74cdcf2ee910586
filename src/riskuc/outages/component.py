"""The long-run model of one unit or wind farm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskuc.outages.chain import Chain
from riskuc.outages.distribution import Distribution
from riskuc.system.base import Floats


@dataclass(frozen=True)
class Component:
    """States of available capacity, rising, and where known the rates between them (row is from)."""

    name: str
    states: Distribution
    rates_per_h: Floats | None = None

    @classmethod
    def of(
        cls,
        name: str,
        mw: Sequence[float] | Floats,
        weight: Sequence[float] | Floats,
        repair_h: float | None = None,
    ) -> Self:
        """From states in any order, with weights in proportion to their probabilities.

        With `repair_h`, each lower state is entered from the top one, and returns to it after that mean time.
        """
        states = Distribution.of(mw, weight).merged()
        chance = states.probability / states.probability.sum()
        rates_per_h = None
        if repair_h is not None or len(chance) == 1:
            rates_per_h = np.zeros((len(chance), len(chance)))
            rates_per_h[:-1, -1] = 1 / (repair_h or 1.0)
            rates_per_h[-1, :-1] = rates_per_h[:-1, -1] * chance[:-1] / chance[-1]
        return cls(name, Distribution(states.mw, chance), rates_per_h)

    @classmethod
    def settled(cls, name: str, mw: Floats, rates_per_h: Floats) -> Self:
        """The long run of any Markov chain over rising capacities."""
        chance = Chain.settled(name, rates_per_h).initial
        kept = np.flatnonzero(chance)
        return cls(name, Distribution(mw[kept], chance[kept]), rates_per_h[np.ix_(kept, kept)])

    @property
    def top_mw(self) -> float:
        return float(self.states.mw[-1])

    @property
    def mean_mw(self) -> float:
        return float(self.states.mw @ self.states.probability)

    @property
    def has_rates(self) -> bool:
        return self.rates_per_h is not None

    def capped(self, ceiling_mw: float) -> Self:
        """The states at or above the ceiling become one, with the same flows to and from the others."""
        if ceiling_mw >= self.top_mw:
            return self
        mw, into = np.unique(np.minimum(self.states.mw, ceiling_mw), return_inverse=True)
        merging, rates_per_h = np.eye(len(mw))[into], np.zeros((1, 1)) if len(mw) == 1 else None
        chance = self.states.probability @ merging
        if self.rates_per_h is not None:
            flows = merging.T @ (self.states.probability[:, None] * self.rates_per_h) @ merging
            rates_per_h = flows * (1 - np.eye(len(mw))) / chance[:, None]
        return type(self)(self.name, Distribution(mw, chance), rates_per_h)

    def chain(self, kind: str, repair_shape: float = 1.0) -> Chain:
        """Met at a random moment of a long life."""
        chances = self.states.probability
        rates_per_h = np.zeros((len(chances),) * 2) if self.rates_per_h is None else self.rates_per_h
        return Chain(f"{kind} {self.name}", rates_per_h, chances, repair_shape=repair_shape)

    def increments_per_h(self) -> Floats:
        """Weights whose sum over the states below any level is the frequency of crossing that level."""
        assert self.rates_per_h is not None
        mw = self.states.mw
        rises = self.states.probability[:, None] * self.rates_per_h * (mw[:, None] < mw)
        return np.asarray(rises.sum(axis=1) - rises.sum(axis=0))

    def after(self, hours: float, started_down: bool = False) -> Self:
        """The probabilities that long after a start in the top state, or in the lowest."""
        assert self.rates_per_h is not None
        chain = Chain.known(self.name, self.rates_per_h, 0 if started_down else len(self.states) - 1)
        return replace(self, states=Distribution(self.states.mw, chain.chances(hours)))
