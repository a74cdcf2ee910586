"""Well-being states: whether the capacity left would survive the loss of its largest source too."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.risk.exposure import Exposure
from riskuc.risk.modes import Branch, bracket_over, branches, tail_with_modes
from riskuc.risk.tail import DEFAULT_WIDTH, Bracket, source_losses, tail
from riskuc.system.base import TIE_MW, Floats

# A state rarer than this is not followed; its chance widens the bracket.
_NEGLIGIBLE = 1e-18
_STATES_PER_TAIL = 256
# What is left of 1 − P when P is 1.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class States:
    """Healthy, marginal and at risk total 1. At risk is the UCR: capacity at the load, or below it."""

    healthy: float
    marginal: float
    emergency: float
    extreme: float

    @property
    def at_risk(self) -> float:
        return self.emergency + self.extreme


def operating_states(exposure: Exposure) -> States:
    """The four states of an exposure whose supply is capacity."""
    at_risk = exposure.risk().upper
    ties_spared = replace(exposure, margin_mw=exposure.margin_mw + 2 * TIE_MW)
    extreme = at_risk if exposure.shocks.sigma_mw else min(ties_spared.risk().upper, at_risk)
    return States(*healthy_and_marginal(exposure, at_risk), at_risk - extreme, extreme)


def healthy_and_marginal(exposure: Exposure, at_risk: float) -> tuple[float, float]:
    """Stand-by resources change neither state directly: the risk that they remove is shared out."""
    alone = at_risk
    if exposure.model.case.system.standby:
        model = exposure.model
        alone = tail_with_modes(exposure.loss_mw, model.probability, model.modes, exposure.threshold).upper
        alone = min(alone, 1.0)
    healthy = 1 - max(unhealthy(exposure).upper, alone)
    healthy = healthy if healthy > _ROUNDING else 0.0
    # The area-risk sum can exceed the risk without stand-by; that takes nothing from the healthy state.
    relief = max(alone - at_risk, 0.0)
    healthy = min(healthy * (1 + relief) + alone * relief, 1 - at_risk)
    return healthy, 1 - at_risk - healthy


def unhealthy(exposure: Exposure, width: float = DEFAULT_WIDTH) -> Bracket:
    """1 − P(healthy) for the committed sources alone: P(loss + largest source left >= threshold)."""
    model = exposure.model
    if not model.modes.probability.any():
        return _unhealthy(exposure, width)

    def chance(branch: Branch, width: float) -> Bracket:
        left_mw, margin_mw = exposure.supply_mw * ~branch.gone, exposure.margin_mw - branch.taken_mw
        return _unhealthy(replace(exposure, supply_mw=left_mw, margin_mw=margin_mw), width)

    ceiling_mw = float(exposure.threshold.mw.max())
    cases = branches(exposure.loss_mw, model.probability, model.modes, ceiling_mw, blocks=False)
    lower, upper = bracket_over(cases, chance, width)
    return Bracket(min(lower, 1.0), min(upper, 1.0))


def _unhealthy(exposure: Exposure, width: float) -> Bracket:
    ties_pass = exposure.model.case.conditions.healthy_tie == "healthy" and not exposure.shocks.sigma_mw
    spared_mw = 2 * TIE_MW if ties_pass else 0.0
    order = np.argsort(-exposure.supply_mw, kind="stable")[: np.count_nonzero(exposure.supply_mw)]
    loss_mw, probability = exposure.loss_mw[order], exposure.model.probability[order]
    leaders = _Leaders(exposure.supply_mw[order], loss_mw, probability, spared_mw)
    lower = upper = 0.0
    for count, taken in leaders.settle(float(exposure.threshold.mw.max())):
        threshold = exposure.threshold.plus(Distribution(-taken.mw, taken.probability))
        part = tail(loss_mw[count:], probability[count:], threshold, width)
        lower, upper = lower + part.lower, upper + part.upper
    return Bracket(min(lower, 1.0), min(upper + leaders.unfollowed, 1.0))


class _Leaders:
    """Follows the sources from the largest down, until it is known which is the largest left."""

    def __init__(self, supply_mw: Floats, loss_mw: Floats, probability: Floats, spared_mw: float) -> None:
        self._supply_mw = [*supply_mw.tolist(), 0.0]
        self._loss_mw, self._probability, self._spared_mw = loss_mw, probability, spared_mw
        self.unfollowed = 0.0

    def settle(self, ceiling_mw: float) -> Iterator[tuple[int, Distribution]]:
        """Exclusive cases: a count of leading sources, and their loss plus the largest source left."""
        # Chance by (loss so far, largest supply left so far), while a later source may still be larger.
        undecided = {(0.0, 0.0): 1.0}
        settled = Distribution.of([], [])
        for count, next_mw in enumerate(self._supply_mw):
            taken_mw, chances = [], []
            for loss_mw, left_mw in list(undecided):
                if left_mw >= next_mw or loss_mw >= ceiling_mw:
                    taken_mw.append(loss_mw + max(left_mw - self._spared_mw, 0.0))
                    chances.append(undecided.pop((loss_mw, left_mw)))
                elif undecided[loss_mw, left_mw] < _NEGLIGIBLE:
                    self.unfollowed += undecided.pop((loss_mw, left_mw))
            settled = Distribution(np.append(settled.mw, taken_mw), np.append(settled.probability, chances))
            if len(settled) and (not undecided or len(settled) > _STATES_PER_TAIL):
                yield count, settled.capped(ceiling_mw).merged()
                settled = Distribution.of([], [])
            if not undecided:
                return
            source = source_losses(self._loss_mw[count], self._probability[count])
            settled, undecided = settled.plus(source), _joined(undecided, source, next_mw)


def _joined(
    states: dict[tuple[float, float], float], source: Distribution, supply_mw: float
) -> dict[tuple[float, float], float]:
    joined: dict[tuple[float, float], float] = defaultdict(float)
    for lost_mw, chance in zip(source.mw.tolist(), source.probability.tolist(), strict=True):
        for (loss_mw, left_mw), before in states.items():
            joined[loss_mw + lost_mw, max(left_mw, supply_mw - lost_mw)] += before * chance
    return joined
