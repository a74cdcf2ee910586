"""The loss of supply that costs load, where a normal load error blurs it; and what any threshold is asked."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.outages.normal import SURE, above, density, level
from riskuc.system.base import TIE_MW, Bools, Floats

_MOST_AT_ONCE = 1 << 20


@dataclass(frozen=True, slots=True)
class NormalThreshold(Distribution):
    """Under each shock, a centre less a normal error. Only an error between `low` and `high` deviations counts.

    `mw` lies `SURE` deviations past the centre, so that, as with any threshold, all larger losses are alike.
    """

    sigma_mw: float
    low: Floats
    high: Floats

    @classmethod
    def about(cls, centre: Distribution, sigma_mw: float, low: Floats | float = -np.inf) -> Self:
        every = np.zeros(len(centre))
        return cls(centre.mw + SURE * sigma_mw, centre.probability, sigma_mw, every + low, every + np.inf)

    @property
    def centre_mw(self) -> Floats:
        return self.mw - SURE * self.sigma_mw

    @property
    def is_smooth(self) -> bool:
        """Whether every error counts."""
        return bool((self.low <= -SURE).all() and np.isinf(self.high).all())

    def plus(self, other: Distribution) -> Self:
        total, runs = Distribution(self.mw, self.probability).plus(other), len(other)
        low, high = np.tile(self.low, runs), np.tile(self.high, runs)
        return replace(self, mw=total.mw, probability=total.probability, low=low, high=high)

    def only(self, kept: Bools) -> Self:
        return type(self)(
            self.mw[kept], self.probability[kept], self.sigma_mw, self.low[kept], self.high[kept]
        )

    def needed(self, loss_mw: Floats) -> Floats:
        """Shocks by losses: the least error that counts and costs load, in deviations."""
        spare = (self.centre_mw[:, None] - loss_mw) / self.sigma_mw
        return np.asarray(np.minimum(np.maximum(spare, self.low[:, None]), self.high[:, None]))

    def chance(self, loss_mw: Floats) -> Floats:
        """Shocks by losses: the chance of an error with which the loss costs load."""
        return np.asarray(above(self.needed(loss_mw)) - above(self.high)[:, None])

    def error_mw(self, loss_mw: Floats) -> Floats:
        """Shocks by losses: the integral of those errors."""
        return np.asarray(self.sigma_mw * (density(self.needed(loss_mw)) - density(self.high)[:, None]))

    def stairs(self, step: float, from_below: bool) -> Distribution:
        """Slices of about `step` deviations, each at its end of less risk if `from_below`, else of more."""
        step_mw = 2.0 ** np.floor(np.log2(step * self.sigma_mw))
        cells = np.arange(-np.ceil(12 * self.sigma_mw / step_mw), np.ceil(SURE * self.sigma_mw / step_mw) + 2)
        edges_mw = np.unique(np.floor(self.centre_mw / step_mw)[:, None] + cells) * step_mw
        edges_mw = np.append(min(edges_mw[0], 0.0) - step_mw, edges_mw)
        within = np.maximum.accumulate(reached(self, edges_mw))
        places_mw = edges_mw if from_below else np.append(edges_mw[0], edges_mw[:-1])
        return Distribution(places_mw + TIE_MW, np.diff(within, prepend=0.0)).merged()

    def drawn_mw(self, loss_mw: Floats, random: np.random.Generator) -> Floats:
        """For each loss, a random threshold among those that it reaches."""
        chance, samples = self.chance(loss_mw), np.arange(len(loss_mw))
        cumulative = (self.probability[:, None] * chance).cumsum(axis=0)
        shock = (cumulative < (1 - random.random(len(samples))) * cumulative[-1]).sum(axis=0)
        error = level(above(self.high)[shock] + chance[shock, samples] * random.random(len(samples)))
        return np.asarray(self.centre_mw[shock] - self.sigma_mw * error)


def reached(threshold: Distribution, loss_mw: Floats) -> Floats:
    """The chance that each loss costs load."""
    if not isinstance(threshold, NormalThreshold):
        return Distribution(-threshold.mw, threshold.probability).at_least(-loss_mw - TIE_MW)
    parts = np.array_split(loss_mw, len(loss_mw) * len(threshold) // _MOST_AT_ONCE + 1)
    return np.concatenate([threshold.probability @ threshold.chance(part) for part in parts])


def falling_short(threshold: Distribution, loss_mw: Floats) -> tuple[Floats, Floats]:
    """Shocks by losses: the chance of a shortfall, and the integral of a normal error over those cases."""
    if isinstance(threshold, NormalThreshold):
        return threshold.chance(loss_mw), threshold.error_mw(loss_mw)
    return (loss_mw > threshold.mw[:, None]).astype(float), np.broadcast_to(
        0.0, (len(threshold), len(loss_mw))
    )


def shortfall_mw(threshold: Distribution, loss_mw: Floats) -> Floats:
    """The expected shortfall with each loss."""
    if not isinstance(threshold, NormalThreshold):
        return np.asarray(threshold.probability @ np.maximum(loss_mw - threshold.mw[:, None], 0))
    chance, error_mw = falling_short(threshold, loss_mw)
    return np.asarray(threshold.probability @ (chance * (loss_mw - threshold.centre_mw[:, None]) + error_mw))
