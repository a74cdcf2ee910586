"""The capacity outage probability table, with the frequency of crossing each level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskuc.outages.component import Component
from riskuc.outages.distribution import MERGE_MW, Distribution
from riskuc.system.base import Floats, Ints

# Limits of the exact table: states held at once, and states handled in all (a few seconds).
_MOST_STATES = 3_000_000
_MOST_WORK = 20_000_000


class Deficits(NamedTuple):
    """For each load L: P(C < L), E[max(L − C, 0)], and how often C falls below a constant L."""

    lolp: Floats
    shortfall_mw: Floats
    frequency_per_h: Floats | None


@dataclass(frozen=True)
class CapacityTable:
    """The distribution of available capacity C. Load L is lost when C < L, strictly.

    `increments` holds signed weights, p·(λ₊ − λ₋) an hour, in place of probabilities. It is None
    where some component's rates are not known.
    """

    capacity: Distribution
    increments: Distribution | None = None
    # The grid that outages are on; None where the table is exact.
    step_mw: float | None = None

    def lolp(self, load_mw: Floats) -> Floats:
        """P(C < L) for each load."""
        return self._below[_states_below(self.capacity, load_mw)]

    def deficits(self, load_mw: Floats) -> Deficits:
        count = _states_below(self.capacity, load_mw)
        lolp, nearest = self._below[count], np.maximum(count - 1, 0)
        # The expected shortfall is the area under P(C < x) up to the load.
        shortfall_mw = self._area[nearest] + lolp * np.maximum(load_mw - self.capacity.mw[nearest], 0.0)
        if self.increments is None:
            return Deficits(lolp, shortfall_mw, None)
        if self.increments.mw is not self.capacity.mw:
            count = _states_below(self.increments, load_mw)
        crossings = _running_sum(self.increments.probability)
        crossings[-1] = 0.0  # The increments sum to nothing but rounding.
        return Deficits(lolp, shortfall_mw, np.maximum(crossings, 0.0)[count])

    @cached_property
    def _below(self) -> Floats:
        return np.minimum(_running_sum(self.capacity.probability), 1.0)

    @cached_property
    def _area(self) -> Floats:
        return _running_sum(self._below[1:-1] * np.diff(self.capacity.mw))


def exact_table(components: Sequence[Component]) -> CapacityTable | None:
    """The table of independent components, or None if it has too many states to build."""
    capacity = Distribution.certain()
    increments = Distribution.of([], []) if all(part.has_rates for part in components) else None
    work = 0
    for done, part in enumerate(sorted(components, key=_narrow_and_large_first)):
        size = len(capacity) * len(part.states)
        if size > _MOST_STATES or work + size * (len(components) - done) > _MOST_WORK:
            return None
        work += size
        if increments is not None:
            # The product rule: either the table so far changes state, or the new component does.
            old = increments.plus(part.states)
            new = capacity.plus(Distribution(part.states.mw, part.increments_per_h()))
            both = Distribution(np.append(old.mw, new.mw), np.append(old.probability, new.probability))
            increments = _merged(both)
        capacity = _merged(capacity.plus(part.states))
    return CapacityTable(capacity, increments)


def _narrow_and_large_first(part: Component) -> tuple[int, float]:
    """Large units leave gaps that small ones fill, so in this order the table stays short for longest."""
    return len(part.states), -part.top_mw


def _merged(parts: Distribution) -> Distribution:
    """Rounding keeps the error of long sums from growing past the merging distance."""
    if not parts.probability.any():
        return Distribution.of([], [])
    merged = parts.merged()
    return Distribution(merged.mw.round(9), merged.probability)


def _states_below(states: Distribution, load_mw: Floats) -> Ints:
    return states.mw.searchsorted(load_mw - MERGE_MW)


def _running_sum(values: Floats) -> Floats:
    return np.append(0.0, values.cumsum())
