"""A schedule as Markov providers at their buses."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from riskuc.network.grid import Grid
from riskuc.outages.chain import DOWN, Chain
from riskuc.outages.common_mode import Mode
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.time import TimeAxis


@dataclass(frozen=True)
class Source:
    """Its capacity is the product of its chains' levels: a unit has one chain, a wind farm has two."""

    name: str
    bus: int
    chains: tuple[Chain, ...]
    levels: tuple[Floats, ...]
    # For each period, the most that may be used: capacity that was not scheduled is of no help.
    cap_mw: Floats

    @property
    def begins_h(self) -> float:
        return self.chains[0].begins_h

    @property
    def top_mw(self) -> float:
        return float(np.prod([level.max() for level in self.levels]))

    def usable_mw(self, start_h: Floats, period: Ints) -> Floats:
        """The cap in the spans that start at these times, within these periods."""
        return np.where(start_h >= self.begins_h, self.cap_mw[period], 0.0)

    def states_at(self, time_h: float) -> tuple[Floats, Floats]:
        """Each capacity and its chance."""
        chances = [chain.chances(time_h) for chain in self.chains]
        return reduce(np.outer, self.levels).ravel(), reduce(np.outer, chances).ravel()


@dataclass(frozen=True)
class Provider:
    """Sources at one bus that together give no more than was sold. Arrays are by period; inf is no cap."""

    name: str
    sources: tuple[Source, ...]
    cap_mw: Floats
    energy_mw: Floats


@dataclass(frozen=True)
class Plan:
    axis: TimeAxis
    grid: Grid
    providers: tuple[Provider, ...]
    # The chains of the lines that can be out, and their indices in the grid.
    line_chains: tuple[Chain, ...]
    lines: Ints
    # (periods, buses)
    load_mw: Floats
    certain_mw: Floats
    # For each period, what the schedule expects of the Markov wind farms.
    scheduled_wind_mw: Floats
    notices: tuple[str, ...] = ()
    modes: tuple[Mode, ...] = ()

    @property
    def sources(self) -> list[Source]:
        return [source for provider in self.providers for source in provider.sources]

    @property
    def chains(self) -> list[Chain]:
        own = [chain for source in self.sources for chain in source.chains]
        return [*own, *(mode.chain for mode in self.modes), *self.line_chains]

    def struck(self, chain_states: NDArray[np.int16]) -> list[tuple[Mode, Bools]]:
        """Each common mode, and the states of the chains in which it has struck."""
        first = len(chain_states) - len(self.line_chains) - len(self.modes)
        return [(mode, chain_states[row] == DOWN) for row, mode in enumerate(self.modes, first)]

    @cached_property
    def ends_h(self) -> Floats:
        """Of each period."""
        return np.arange(1, self.axis.periods + 1) * self.axis.step_min / 60

    @cached_property
    def edges_h(self) -> Floats:
        """The ends of periods and every arrival. In the span between two of them nothing scheduled changes."""
        arrivals_h = [source.begins_h for source in self.sources if source.begins_h < self.axis.hours]
        return np.union1d(self.ends_h, [0.0, *arrivals_h])

    @cached_property
    def period_of_span(self) -> Ints:
        return self.ends_h.searchsorted(self.edges_h[1:])
