"""What can fail in a period on the network, and the states that those events make, likeliest first.

The *supplies* are the sources of risk/supply.py, then the firm renewables of each bus: the others, then the wind.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.network.grid import Grid
from riskuc.risk.outage_model import OutageModel
from riskuc.risk.supply import source_rows
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.common_mode import taken_out

_MOST_STATES = 400_000
_FIRST_CHANCE, _NEXT_CHANCE = 1e-6, 1 / 8

# A drop of the wind, and events in rising order.
StateKey = tuple[int, tuple[int, ...]]


class Supplies:
    def __init__(self, case: Case, grid: Grid) -> None:
        system, rows, buses = case.system, source_rows(case), len(grid.bus_names)
        bus = np.array([grid.bus_index(each.bus) for each in system.scheduled])
        renewables = len(system.units) + np.arange(len(system.renewables))
        self.sources = len(rows)
        self.bus = np.concatenate([bus[rows], np.arange(buses), np.arange(buses)])
        # The supply that each renewable is, or is part of.
        self.of_renewable = len(rows) + buses * case.is_wind + bus[renewables]
        self.of_renewable[~case.is_firm] = np.flatnonzero(np.isin(rows, renewables))
        self.is_wind = np.isin(np.arange(len(self.bus)), self.of_renewable[case.is_wind])
        self.available_mw = self._totals(case.renewable_max_mw, np.ones_like(case.is_firm))
        self.at_buses = (self.bus[:, None] == np.arange(buses)).astype(float)
        self.fed = np.isin(np.arange(buses), bus[: len(bus) - len(system.bids)])
        self._is_firm = case.is_firm

    def _totals(self, renewable_mw: Floats, which: Bools) -> Floats:
        total_mw = np.zeros((len(self.bus), renewable_mw.shape[1]))
        np.add.at(total_mw, self.of_renewable[which], renewable_mw[which])
        return total_mw

    def mw(self, source_mw: list[Floats], renewable_mw: Floats) -> Floats:
        """Supplies by periods, from the sources of each period."""
        supply_mw = self._totals(renewable_mw, self._is_firm)
        supply_mw[: self.sources] = np.transpose(source_mw)
        return np.maximum(supply_mw, 0)


@dataclass(frozen=True)
class States:
    """Each has one drop of the wind and some events; `Events.none` fills its row."""

    drop: Ints
    events: Ints
    probability: Floats

    def __len__(self) -> int:
        return len(self.drop)

    def keys(self, none: int) -> list[StateKey]:
        rows = zip(self.drop.tolist(), np.sort(self.events).tolist(), strict=True)
        return [(drop, tuple(event for event in events if event < none)) for drop, events in rows]

    def __getitem__(self, which: slice | Ints | Bools) -> Self:
        return type(self)(self.drop[which], self.events[which], self.probability[which])


class Events:
    """First the outages of sources, then those of lines, then common modes, and last the one that is none."""

    def __init__(self, model: OutageModel, period: int, grid: Grid, supplies: Supplies) -> None:
        system, lines = model.case.system, len(grid.line_names)
        self.source, self.state = np.nonzero(model.probability)
        failing = np.flatnonzero(model.line_probability * ~grid.branches.is_open)
        modes = np.flatnonzero(model.mode_probability)
        self.first_line = len(self.source)
        self.first_mode = self.first_line + len(failing)
        self.none = self.first_mode + len(modes)
        self.chance = np.concatenate(
            [
                model.probability[self.source, self.state],
                model.line_probability[failing],
                model.mode_probability[modes],
            ]
        )
        # Events of one owner exclude one another.
        self._owner = np.append(self.source, supplies.sources + np.arange(len(failing) + len(modes)))
        # The most that each supply gives after each event.
        self.level_mw = np.full((self.none + 1, len(supplies.bus)), np.inf)
        self.level_mw[np.arange(self.first_line), self.source] = model.level_mw[self.source, self.state]
        struck = taken_out(system.common_modes, system.scheduled)[modes][:, source_rows(model.case)]
        self.level_mw[self.first_mode : self.none, : supplies.sources][struck] = 0.0
        cut = np.zeros((self.none + 1, lines), dtype=bool)
        cut[self.first_line + np.arange(len(failing)), failing] = True
        cut[self.first_mode : self.none] = (
            taken_out(system.common_modes, system.lines)[modes] & ~grid.branches.is_open
        )
        self._lines = np.sort(np.where(cut, np.arange(lines), lines))[:, : max(int(cut.sum(axis=1).max()), 1)]
        self._no_line = lines
        self.names = [model.names[source] for source in self.source]
        self.names += [grid.line_names[line] for line in failing] + [
            system.common_modes[m].name for m in modes
        ]
        self.drops = model.drops(period)
        kept = (1 - self.drops.mw)[:, None] * supplies.available_mw[:, period]
        # Drops by supplies.
        self.wind_left_mw = np.where(supplies.is_wind, kept, np.inf)

    def telling(self, supply_mw: Floats) -> Bools:
        """The events that take anything away. The others make no state of their own."""
        takes = (self.level_mw[:-1] < supply_mw).any(axis=1)
        return np.asarray(takes | (np.arange(self.none) >= self.first_line))

    def none_of(self, events: Bools) -> float:
        return float(np.prod(np.maximum(1 - np.bincount(self._owner, self.chance * events), 1e-16)))

    def count_of(self, events: Bools) -> float:
        """How many states they make."""
        return len(self.drops) * float(
            np.exp(np.log1p(np.bincount(self._owner, events)).sum().clip(0, 99)).round()
        )

    def odds_among(self, events: Bools) -> Floats:
        """The odds of each, where only these events make states; 0 for the others."""
        up = np.maximum(1 - np.bincount(self._owner, self.chance * events), 1e-16)
        return np.append(self.chance * events / up[self._owner], 1.0)

    def stated(self, rows: list[StateKey], telling: Bools) -> States:
        """Drops with their events, each with the chance that of the `telling` events just those occur."""
        depth = max([1, *(len(events) for _, events in rows)])
        events = np.array([each + (self.none,) * (depth - len(each)) for _, each in rows], dtype=np.int64)
        drop, events = np.array([each for each, _ in rows], dtype=np.int64), events.reshape(-1, depth)
        chance = self.none_of(telling) * self.odds_among(telling)[events].prod(axis=1)
        return States(drop, events, chance * self.drops.probability[drop])

    def lines_out(self, states: States) -> Ints:
        """For each state its lines in rising order, filled with the number of lines."""
        lines = np.sort(self._lines[states.events].reshape(-1, states.events.shape[1] * self._lines.shape[1]))
        if self.none > self.first_mode:
            lines[:, 1:][lines[:, 1:] == lines[:, :-1]] = self._no_line
            lines.sort()
        return np.asarray(lines[:, : max(int((lines < self._no_line).sum(axis=1).max(initial=0)), 1)])

    def likelier_than(self, least: float, events: Bools) -> States:
        """Every state of these events with at least this chance, likeliest first."""
        odds = self.odds_among(events)
        order = np.flatnonzero(events)[np.argsort(-odds[:-1][events], kind="stable")]
        all_up, falling = self.none_of(events), odds[order]
        # Events that are likelier than not can raise the chance of a state.
        least_odds = least / max(
            all_up * self.drops.probability.max() * np.maximum(falling, 1).prod(), 1e-300
        )
        levels, paths = [], np.zeros((1, 0), dtype=np.int64)
        path_odds, last = np.ones(1), np.full(1, -1)
        while len(paths):
            levels.append((paths, path_odds))
            counts = np.maximum((-falling).searchsorted(-least_odds / path_odds, side="right") - last - 1, 0)
            parent = np.repeat(np.arange(len(paths)), counts)
            last = np.arange(len(parent)) - np.repeat(counts.cumsum() - counts - last - 1, counts)
            apart = (self._owner[paths[parent]] != self._owner[order[last], None]).all(axis=1)
            parent, last = parent[apart], last[apart]
            paths, path_odds = (
                np.column_stack([paths[parent], order[last]]),
                path_odds[parent] * falling[last],
            )
        depth = max(len(levels) - 1, 1)
        paths = np.vstack(
            [np.pad(p, ((0, 0), (0, depth - p.shape[1])), constant_values=self.none) for p, _ in levels]
        )
        chance = np.outer(self.drops.probability, all_up * np.concatenate([each for _, each in levels]))
        drop, path = np.nonzero(chance >= max(least, 1e-300))
        return States(drop, paths[path], chance[drop, path])[np.argsort(-chance[drop, path], kind="stable")]


class Listing:
    """The states of some events, listed as deep as anyone has asked."""

    def __init__(self, events: Events, telling: Bools) -> None:
        self._events, self._telling = events, telling
        self.count = events.count_of(telling)
        self._listed = self._down_to(_FIRST_CHANCE)

    def _down_to(self, least: float) -> tuple[float, States, Floats]:
        states = self._events.likelier_than(least, self._telling)
        rest = np.maximum(1 - np.append(0.0, states.probability.cumsum()), 0)
        rest[-1] *= len(states) < self.count and least > 0
        return least, states, rest

    def all_but(self, mass: float) -> tuple[States, float]:
        """The likeliest states, and the chance of the rest: no more than `mass`, unless they are too many."""
        least, states, rest = self._listed
        while (rest[-1] > mass or (not mass and least)) and len(states) < _MOST_STATES / 4 and least > 0:
            if least <= 1e-30 and self.count > _MOST_STATES:
                break
            least = least * _NEXT_CHANCE if mass and least > 1e-30 else 0.0
            least, states, rest = self._listed = self._down_to(least)
        count = min(int((-rest).searchsorted(-mass)), len(states)) if mass else len(states)
        return states[:count], float(rest[count])
