"""Why a risk is what it is: the outages that contribute most, and the split by number of failures."""

import math
from typing import NamedTuple, Self

import numpy as np

from riskuc.risk.exposure import Exposure
from riskuc.risk.threshold import NormalThreshold, reached, shortfall_mw
from riskuc.system.base import TIE_MW, Bools, Floats, Ints

_MOST_FAILURES = 4
_MOST_SETS_COUNTED = 1 << 17
_MOST_SETS_SEARCHED = 1 << 14
_LONGEST_SET = 40


class Contribution(NamedTuple):
    """Outages (source, state), largest first, and the chance that they are the first to cost load.

    Common modes come before them, as the sources past the last.
    With no outage, a shock does it alone. Over all sets these chances total the risk.
    """

    outages: tuple[tuple[int, int], ...]
    probability: float
    shortfall_mw: float


class _Sets(NamedTuple):
    """Sets of as many outages each. `odds` has a row for each term of the area-risk sum."""

    loss_mw: Floats
    odds: Floats
    # Outages from this one on may extend the set.
    next_outage: Ints
    # Sets by the sources that are in any mode: whether a mode of the set has taken it out.
    gone: Bools

    def only(self, kept: Ints) -> Self:
        return type(self)(self.loss_mw[kept], self.odds[:, kept], self.next_outage[kept], self.gone[kept])


class _Outages:
    """Every outage that takes something away, those of the largest source first; before them, the modes."""

    def __init__(self, exposure: Exposure) -> None:
        terms = exposure.signed_thresholds()
        model, modes, sources = exposure.model, exposure.model.modes, len(exposure.supply_mw)
        mode_mw = modes.members @ exposure.supply_mw
        by_size = [np.argsort(-mw, kind="stable") for mw in (mode_mw, exposure.supply_mw)]
        order = np.append(sources + by_size[0], by_size[1])
        loss_mw = modes.appended(exposure.loss_mw, mode_mw)[order]
        chance = np.array([model.event_probability(at)[order] * (loss_mw > 0) for _, at, _ in terms])
        up = np.maximum(1 - chance.sum(axis=2), 1e-15)
        rank, self.state = np.nonzero(chance.any(axis=0))
        self.source = order[rank]
        self._loss_mw = loss_mw[rank, self.state]
        self._odds = chance[:, rank, self.state] / up[:, rank]
        self._next_outage = rank.searchsorted(rank, side="right")
        signs = np.array([[sign] for sign, _, _ in terms], dtype=float)
        # Signed. Column n is the chance that the sources of the first n outages are all up.
        self.all_up = np.hstack([signs, signs * up.cumprod(axis=1)[:, rank]])
        # By term: what each outage's source being up costs a set, in logarithms, stated at its last outage.
        self._log_up = np.log(up[:, rank]) * (self._next_outage == np.arange(len(rank)) + 1)
        self._thresholds = [threshold for _, _, threshold in terms]
        self.ceiling_mw = max(float(threshold.mw.max()) for _, _, threshold in terms) - TIE_MW
        tied = np.flatnonzero(modes.members.any(axis=0))
        nothing = np.zeros((1, len(tied)), dtype=bool)
        self.none = _Sets(np.zeros(1), np.ones_like(signs), np.zeros(1, dtype=np.int64), nothing)
        # Outages by those sources: which it takes out as a mode, and what it takes from each.
        self._strikes = np.vstack([nothing.repeat(sources, axis=0), modes.members[:, tied]])[self.source]
        self._takes_mw = self._strikes * exposure.supply_mw[tied]
        self._takes_mw += (self.source[:, None] == tied) * self._loss_mw[:, None]

    def __len__(self) -> int:
        return len(self.source)

    def extended(self, sets: _Sets) -> tuple[_Sets, Ints, Ints]:
        """Each set with each later outage added; and for each of those, the set and the outage."""
        counts = len(self) - sets.next_outage
        parent = np.repeat(np.arange(len(counts)), counts)
        added = np.arange(len(parent)) - np.repeat(counts.cumsum() - len(self), counts)
        odds = sets.odds.take(parent, axis=1) * self._odds.take(added, axis=1)
        further_mw, gone = self._loss_mw[added], sets.gone[parent] | self._strikes[added]
        if sets.gone.any():
            further_mw = further_mw - (sets.gone @ self._takes_mw.T)[parent, added]
        return _Sets(sets.loss_mw[parent] + further_mw, odds, self._next_outage[added], gone), parent, added

    def needed_extensions(self, sets: _Sets) -> tuple[_Sets, Ints, Ints]:
        """The same, but what a set's modes have taken out is never added: its states belong to the set anyway."""
        extended, parent, added = self.extended(sets)
        if not sets.gone.any():
            return extended, parent, added
        moot = sets.gone @ self._takes_mw.T >= self._loss_mw * (1 - 1e-12)
        passed = np.pad((self._log_up[:, None] * moot).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        odds = extended.odds * np.exp(passed[:, parent, sets.next_outage[parent]] - passed[:, parent, added])
        kept = np.flatnonzero(~moot[parent, added])
        return extended._replace(odds=odds).only(kept), parent[kept], added[kept]

    def reached(self, loss_mw: Floats) -> Floats:
        """By term, the chance that each loss costs load."""
        return np.array([reached(threshold, loss_mw) for threshold in self._thresholds])

    def shortfall_mw(self, before_mw: float, loss_mw: float) -> float:
        """The mean shortfall under the shocks with which this loss costs load and the one before did not."""
        if isinstance(self._thresholds[0], NormalThreshold):
            both_mw = np.array([before_mw if before_mw > -np.inf else -1e30, loss_mw])
            before, now = self.reached(both_mw).sum(axis=0)
            short_mw = np.sum([shortfall_mw(threshold, both_mw) for threshold in self._thresholds], axis=0)
            added_mw = short_mw[1] - short_mw[0] - before * (loss_mw - both_mw[0])
            return float(np.clip(added_mw / max(now - before, 1e-300), 0, loss_mw - both_mw[0]))
        threshold_mw = np.concatenate([threshold.mw for threshold in self._thresholds])
        chance = np.concatenate([threshold.probability for threshold in self._thresholds])
        chance = chance * ((before_mw < threshold_mw - TIE_MW) & (threshold_mw - TIE_MW <= loss_mw))
        return max(float(chance @ (loss_mw - threshold_mw) / max(chance.sum(), 1e-300)), 0.0)


def countable_failures(outages: int) -> int:
    """Up to how many failures it is quick to count every set of this many possible outages."""
    orders = range(2, _MOST_FAILURES + 1)
    return max((order for order in orders if math.comb(outages, order) <= _MOST_SETS_COUNTED), default=1)


def risk_by_failures(exposure: Exposure, risk: float, counted: int) -> tuple[float, ...]:
    """The parts of `risk` with exactly 0 to `counted` failures, and then the rest. A mode is one failure."""
    outages = _Outages(exposure)
    sets, parts = outages.none, []
    for failures in range(counted + 1):
        if failures:
            sets = outages.extended(sets)[0]
        by_term = (sets.odds * outages.reached(sets.loss_mw)).sum(axis=1)
        parts.append(max(float(by_term @ outages.all_up[:, -1]), 0.0))
    return (*parts, max(risk - sum(parts), 0.0))


def top_contributions(exposure: Exposure, count: int) -> list[Contribution]:
    """The largest contributions. Where sets are too many to follow, those nearest to a loss are."""
    outages = _Outages(exposure)
    sets, members = outages.none, np.zeros((1, 0), dtype=np.int64)
    before_mw = np.array([-np.inf])
    found: list[Contribution] = []
    while len(members) and members.shape[1] <= _LONGEST_SET:
        begins = sets.odds * outages.all_up[:, sets.next_outage]
        chance = (begins * (outages.reached(sets.loss_mw) - outages.reached(before_mw))).sum(axis=0)
        for index in _largest(chance, count):
            named = zip(
                outages.source[members[index]].tolist(), outages.state[members[index]].tolist(), strict=True
            )
            shortfall_mw = outages.shortfall_mw(before_mw[index], sets.loss_mw[index])
            found.append(Contribution(tuple(named), min(float(chance[index]), 1.0), shortfall_mw))
        found = sorted(found, key=lambda contribution: -contribution.probability)[:count]
        least = found[-1].probability if len(found) == count else 0.0
        promising = (sets.loss_mw < outages.ceiling_mw) & (np.abs(begins).sum(axis=0) > least)
        kept = _largest((sets.loss_mw + 1) * promising, _MOST_SETS_SEARCHED // (len(outages) + 1) + 1)
        sets, members = sets.only(kept), members[kept]
        extended, parent, added = outages.needed_extensions(sets)
        sets, before_mw, members = extended, sets.loss_mw[parent], np.column_stack([members[parent], added])
    return found


def _largest(values: Floats, count: int) -> Ints:
    """Where the largest positive values are, in the order in which they stand."""
    positive = np.flatnonzero(values > 0)
    if len(positive) <= count:
        return positive
    return np.sort(positive[np.argpartition(-values[positive], count)[:count]])
