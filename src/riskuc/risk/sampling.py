"""The CGRR by importance sampling, as a check that shares no sum with the oracle.

The case with no failure is taken as it is. Every sample has at least one, and large outages are made likelier
by an exponential tilt that the weights undo. With stand-by resources, each term of the area-risk sum has samples
of its own.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.exposure import Exposure
from riskuc.risk.modes import Modes
from riskuc.risk.outage_model import Availability
from riskuc.risk.successive import Fleet, loses_load
from riskuc.risk.threshold import NormalThreshold, reached
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.estimate import Estimate

_BATCH = 1 << 15
# Tilts to try, as the exponent at the largest threshold.
_TILTS = np.append(0.0, np.geomspace(0.25, 200, 40))
# Successive failures follow every source, so beyond this many they take fewer samples in proportion.
_SOURCES_AT_FULL_SAMPLES = 16
_Z_95 = 1.959964
_UNSEEN_95 = 3.0


@dataclass
class _Tally:
    """Sums of weighted samples, as shares of the largest weight that a loss can have."""

    sign: int
    certain: float
    largest: float
    samples: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, weights: Floats) -> None:
        shares = weights / self.largest
        self.samples += len(shares)
        self.total += float(shares.sum())
        self.squares += float((shares * shares).sum())

    @property
    def mean(self) -> float:
        return self.sign * (self.certain + self.largest * self.total / self.samples)

    @property
    def stderr(self) -> float:
        # One sample's worth is added for what no sample showed, so the error is never 0.
        spread = max(self.squares - self.total**2 / self.samples, 0.0) + 1
        return self.largest * math.sqrt(spread) / self.samples


def _estimate(terms: Sequence[_Tally]) -> Estimate:
    """The terms are independent, so their variances add, whatever their signs."""
    mean, stderr = min(max(sum(t.mean for t in terms), 0.0), 1.0), math.hypot(*(t.stderr for t in terms))
    reach = math.hypot(*((_Z_95 if term.total else _UNSEEN_95) * term.stderr for term in terms))
    low, high = max(mean - reach, 0.0), min(mean + reach, 1.0)
    return Estimate(mean=mean, stderr=stderr, low=low, high=high, samples=sum(t.samples for t in terms))


def simulate_cgrr(
    exposure: Exposure,
    fleet: Fleet,
    samples: int,
    random: np.random.Generator,
    should_stop: Callable[[], bool] = lambda: False,
) -> tuple[Estimate, Estimate]:
    """The chance of a loss with failures taken together, and with failures that come one after another."""
    terms = exposure.signed_thresholds()
    shares = np.diff(np.linspace(0, max(samples, len(terms)), len(terms) + 1).round()).astype(int).tolist()
    tallies = [
        _sampled(exposure, fleet, term, share, random, should_stop)
        for term, share in zip(terms, shares, strict=True)
    ]
    together, successive = zip(*tallies, strict=True)
    return _estimate(together), _estimate(successive)


def _sampled(
    exposure: Exposure,
    fleet: Fleet,
    term: tuple[int, Availability, Distribution],
    samples: int,
    random: np.random.Generator,
    should_stop: Callable[[], bool],
) -> tuple[_Tally, _Tally]:
    sign, at, threshold = term
    chance = at.probability * (fleet.capacity_mw[:, None] > exposure.model.level_mw)
    modes = exposure.model.modes_within(at.minutes)
    chance = modes.appended(chance, modes.probability * (modes.members @ fleet.capacity_mw > 0))
    sampler = _Sampler(exposure.loss_mw, modes, chance, threshold)
    together, successive = (_Tally(sign, sampler.without_failures, sampler.largest_weight) for _ in range(2))
    followed = min(1.0, _SOURCES_AT_FULL_SAMPLES / max(int((fleet.capacity_mw > 0).sum()), 1))
    while together.samples < samples and not (together.samples and should_stop()):
        count = min(_BATCH, samples - together.samples)
        source, state, weight, loss_mw = sampler.draw(count, random)
        together.add(weight)
        weight = weight[: math.ceil(count * followed)].copy()
        # A response in between can only help, so only the losses need to be followed.
        lost = np.flatnonzero(weight)
        threshold_mw = sampler.drawn_mw(loss_mw[lost], random)
        weight[lost] *= loses_load(exposure, fleet, at, source[lost], state[lost], threshold_mw, random)
        successive.add(weight)
    return together, successive


class _Sampler:
    def __init__(self, loss_mw: Floats, modes: Modes, chance: Floats, threshold: Distribution) -> None:
        """`chance` has a row for each mode too. The tilt counts a loss for each event, overlap or not."""
        self._normal = threshold if isinstance(threshold, NormalThreshold) else None
        # The staircase of a normal error only serves to choose the tilt.
        threshold = threshold.merged() if self._normal is None else self._normal.stairs(0.25, False)
        if not len(threshold):
            threshold = Distribution.certain()
        self.threshold_mw, self.cumulative = threshold.mw, threshold.probability.cumsum()
        up = np.maximum(1 - chance.sum(axis=1, keepdims=True), 1e-16)
        self.without_failures = float(up.prod() * self._reached(np.zeros(1))[0])
        self._loss_mw, self._members = modes.appended(loss_mw, modes.members @ loss_mw[:, 0]), modes.members
        # Losses beyond every threshold are alike, so they are tilted alike.
        ceiling_mw = max(float(threshold.mw[-1]), TIE_MW)
        self._capped_mw = np.minimum(self._loss_mw, ceiling_mw)
        self._tilt, self._log_scale, self.largest_weight = 0.0, 0.0, 1.0
        if chance.any():
            self._choose_tilt(chance / up, _TILTS / ceiling_mw)
        self._odds = (chance / up * np.exp(self._tilt * self._capped_mw)).cumsum(axis=1)
        self._hazard = np.log1p(self._odds[:, -1]).cumsum()

    def _reached(self, loss_mw: Floats) -> Floats:
        """The chance of a shock under which each loss costs load."""
        if self._normal is not None:
            return reached(self._normal, loss_mw)
        return np.append(0.0, self.cumulative)[self.threshold_mw.searchsorted(loss_mw + TIE_MW, side="right")]

    def drawn_mw(self, loss_mw: Floats, random: np.random.Generator) -> Floats:
        """For each loss, a random threshold among those that it reaches."""
        if self._normal is not None:
            return self._normal.drawn_mw(loss_mw, random)
        share = random.random(len(loss_mw)) * self._reached(loss_mw)
        return self.threshold_mw[self.cumulative.searchsorted(share, side="right")]

    def _choose_tilt(self, odds: Floats, tilts: Floats) -> None:
        """The tilt with the smallest largest weight, which bounds the variance."""
        hazard = np.log1p((odds * np.exp(tilts[:, None, None] * self._capped_mw)).sum(axis=2)).sum(axis=1)
        log_scale = hazard - hazard[0] + np.log(-np.expm1(-hazard))
        least_mw = np.maximum(self.threshold_mw - TIE_MW, self._capped_mw[odds > 0].min())
        log_largest = log_scale + (np.log(self.cumulative) - tilts[:, None] * least_mw).max(axis=1)
        best = log_largest.argmin()
        self._tilt, self._log_scale = float(tilts[best]), float(log_scale[best])
        self.largest_weight = math.exp(log_largest[best])

    def draw(self, count: int, random: np.random.Generator) -> tuple[Ints, Ints, Floats, Floats]:
        """By sample: failed sources (then -1), their states, the weight if lost, and the loss."""
        sources, states = [], []
        loss_mw, capped_mw = np.zeros(count), np.zeros(count)
        # Skipping from one failure to the next along the summed hazard passes over the others.
        rows, position = np.arange(count), -np.log1p(random.random(count) * np.expm1(-self._hazard[-1]))
        while (within := position < self._hazard[-1]).any():
            rows, source = rows[within], self._hazard.searchsorted(position[within], side="right")
            state = np.zeros_like(source)
            if self._odds.shape[1] > 1:
                odds = self._odds[source]
                state = (odds < random.random((len(rows), 1)) * odds[:, -1:]).sum(axis=1)
            loss_mw[rows] += self._loss_mw[source, state]
            capped_mw[rows] += self._capped_mw[source, state]
            sources.append(np.full(count, -1))
            states.append(np.zeros(count, dtype=np.int64))
            sources[-1][rows], states[-1][rows] = source, state
            position = self._hazard[source] + random.standard_exponential(len(rows))
        failed, failed_state = (np.array(v, dtype=np.int64).reshape(-1, count).T for v in (sources, states))
        struck = np.flatnonzero((failed >= self._members.shape[1]).any(axis=1))
        loss_mw[struck] = self._union_mw(failed[struck], failed_state[struck])
        chance = self._reached(loss_mw) * bool(sources)
        weight = np.exp(np.minimum(self._log_scale - self._tilt * capped_mw, 700)) * chance
        return failed, failed_state, weight, loss_mw

    def _union_mw(self, failed: Ints, state: Ints) -> Floats:
        """What each sample loses, with each source counted once."""
        sources = self._members.shape[1]
        lost_mw = np.zeros((len(failed), sources))
        for event, outage in zip(failed.T, state.T, strict=True):
            own, struck = (event >= 0) & (event < sources), event >= sources
            lost_mw[own, event[own]] = self._loss_mw[event[own], outage[own]]
            # Modes are drawn last.
            members = self._members[event[struck] - sources]
            lost_mw[struck] = np.where(members, self._loss_mw[:sources, 0], lost_mw[struck])
        return np.asarray(lost_mw.sum(axis=1))
