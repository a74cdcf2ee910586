"""The long-run model of one unit or wind farm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskuc.risk.distribution import Distribution
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.unit import Unit


@dataclass(frozen=True)
class Component:
    """States of available capacity, rising. Each lower state is entered from the top one and returns to it.

    `repair_h` is the mean stay in a lower state; it is None where that is not known.
    """

    name: str
    states: Distribution
    repair_h: float | None = None

    @classmethod
    def of(
        cls,
        name: str,
        mw: Sequence[float] | Floats,
        weight: Sequence[float] | Floats,
        repair_h: float | None = None,
    ) -> Self:
        """From states in any order, with weights in proportion to their probabilities."""
        states = Distribution.of(mw, weight).merged()
        return cls(name, Distribution(states.mw, states.probability / states.probability.sum()), repair_h)

    @property
    def top_mw(self) -> float:
        return float(self.states.mw[-1])

    @property
    def mean_mw(self) -> float:
        return float(self.states.mw @ self.states.probability)

    @property
    def has_rates(self) -> bool:
        return self.repair_h is not None or len(self.states) == 1

    @property
    def increments_per_h(self) -> Floats:
        """For each state, how much more often it is left upward than downward: p·(λ₊ − λ₋)."""
        repairs = self.states.probability[:-1] / (self.repair_h or math.inf)
        return np.append(repairs, -repairs.sum())

    def after(self, hours: float, started_down: bool = False) -> Self:
        """The probabilities that long after a start in the top state, or in the lowest. Needs `has_rates`."""
        if self.repair_h is None or len(self.states) == 1:
            return self
        top, lower = self.states.probability[-1], self.states.probability[:-1]
        settled = -math.expm1(-hours / (self.repair_h * top))
        if started_down:
            still_down = math.exp(-hours / self.repair_h)
            lower = lower / lower.sum() * max(1 - top * settled - still_down, 0.0)
            lower[0] += still_down
        else:
            lower = lower * settled
        return replace(self, states=Distribution(self.states.mw, np.append(lower, max(1 - lower.sum(), 0.0))))


def mean_repair_h(unit: Unit) -> float | None:
    """The stated repair time, or the one that the outage rate and the failure rate imply."""
    outage_rate, failures = unit.forced_outage_rate, unit.failure_rate_per_yr
    if unit.repair_h is None and outage_rate and outage_rate < 1 and failures:
        return outage_rate / (1 - outage_rate) * HOURS_PER_YEAR / failures
    return unit.repair_h


def unit_component(unit: Unit) -> Component | None:
    """The unit with its derated states; None if data is missing. A given outage rate is used as it is."""
    repair_h = mean_repair_h(unit)
    outage_rate = unit.forced_outage_rate
    rates = [rate for _, rate in unit.derated_states]
    if outage_rate is None:
        if unit.failure_rate_per_yr is None:
            return None
        rates.append(unit.failure_rate_per_yr)
    if repair_h is None and any(rates):
        return None
    weights = [1.0, *(rate * (repair_h or 0.0) / HOURS_PER_YEAR for rate in rates)]
    if outage_rate is not None:
        running = (1 - outage_rate) / sum(weights)
        weights = [*(weight * running for weight in weights), outage_rate]
    levels_mw = [unit.p_max_mw, *(mw for mw, _ in unit.derated_states), 0.0]
    return Component.of(unit.name, levels_mw, weights, repair_h)
