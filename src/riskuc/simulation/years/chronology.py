"""The hours of a block of years, and the search for those in which load is shed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.network.states import LinesOut, States
from riskuc.outages.chain import DOWN
from riskuc.simulation.core.sampler import Block, by_lines_out, sample_paths, sample_states, spread
from riskuc.simulation.core.tally import Shortages
from riskuc.simulation.years.model import BulkModel
from riskuc.system.base import Bools, Floats, Ints

# Preparing a screen costs about as much as evaluating this many hours.
_WORTH_A_SCREEN_H = 1000
# Hours times buses evaluated at once: few enough to stay in the processor's cache.
_CHUNK_NUMBERS = 50_000


@dataclass(frozen=True)
class Outages:
    """Some stretches of a chronology, with what is in service in each."""

    stretches: Ints
    # (stretches, buses)
    capacity_mw: Floats
    failed_at: Bools
    # (lines, stretches)
    lines_down: Bools


@dataclass(frozen=True)
class Found:
    """Hours of the block, and what each sheds at the buses with load."""

    hours: Ints
    shed_mw: Floats

    @classmethod
    def joined(cls, parts: list["Found"], points: int) -> "Found":
        return cls(
            np.concatenate([np.zeros(0, dtype=np.int64), *(part.hours for part in parts)]),
            np.concatenate([np.zeros((0, points)), *(part.shed_mw for part in parts)]),
        )


class Chronology:
    """A state holds for every hour that begins within its stretch. Hours count on through the block."""

    def __init__(self, model: BulkModel, block: Block) -> None:
        self.model, self.years, self.year_h = model, block.trials, model.demand.hours
        self.evaluator = model.evaluator()
        paths = (sample_states if model.state_sampling else sample_paths)(model.chains, self.year_h, block)
        seen = np.flatnonzero(paths.hours())
        self.states, self._length_h = paths.states.take(seen, axis=1), paths.hours()[seen]
        self._first = self._length_h.cumsum() - self._length_h

        self._load_mw = model.demand.load_mw
        total_mw = self._load_mw.sum(axis=1)
        self._load_share = self._load_mw[total_mw > 0] / total_mw[total_mw > 0, None]
        self._total_mw = np.tile(total_mw, self.years)
        self._peak_mw = np.maximum.reduceat(self._total_mw, self._first)
        self._wind_mw = model.wind.output_mw(self.year_h, block)
        self._screens: dict[LinesOut, Callable[[Floats], Floats]] = {}

    def outages(self) -> Outages:
        grid, count = self.model.grid, len(self._first)
        capacity_mw = np.zeros((len(grid.bus_names), count))
        failed_at = np.zeros(capacity_mw.shape, dtype=bool)
        for generator, states in zip(self.model.generators, self.states, strict=False):
            capacity_mw[generator.bus] += generator.level_mw.take(states)
            failed_at[generator.bus] |= states < len(generator.level_mw) - 1
        lines_down = np.zeros((len(grid.line_names), count), dtype=bool)
        lines_down[list(self.model.line_chains)] = self.states[len(self.model.generators) :] == DOWN
        return Outages(np.arange(count), capacity_mw.T.copy(), failed_at.T.copy(), lines_down)

    def search(self, outages: Outages, skipped: Bools | None = None) -> tuple[Found, Ints]:
        """The hours that shed load, and the hours in which each line is overloaded before redispatch."""
        grid, found = self.model.grid, []
        overloads = np.zeros(len(grid.line_names), dtype=np.int64)
        for lines_out, group in by_lines_out(np.arange(len(overloads)), outages.lines_down):
            for rows, hours in self._doubtful(outages, lines_out, group, skipped):
                curtailment = self.evaluator.shed(lines_out, self._bus_states(outages, rows, hours))
                short = curtailment.shed_mw.any(axis=1)
                found.append(Found(hours[short], curtailment.shed_mw[short][:, grid.load_buses]))
                overloads += curtailment.overloads
        return Found.joined(found, len(grid.load_buses)), overloads

    def shortages(self, found: Found) -> Shortages:
        year, duration_h = found.hours // self.year_h, np.ones(len(found.hours))
        return Shortages.of(self.years, year, found.hours, duration_h, found.shed_mw)

    def leaving_per_h(self, hours: Ints) -> Floats:
        """The sum of all rates out of the state of each hour."""
        states = self.states[:, self._first.searchsorted(hours, side="right") - 1]
        rates = [chain.leaving_per_h[row] for chain, row in zip(self.model.chains, states, strict=True)]
        return np.asarray(np.sum(rates, axis=0))

    def _doubtful(
        self, outages: Outages, lines_out: LinesOut, group: Ints, skipped: Bools | None
    ) -> Iterator[tuple[Ints, Ints]]:
        """Rows of `outages` and hours that the screen cannot clear. It counts on no wind, to be safe."""
        stretches, safe_mw = outages.stretches[group], np.zeros(len(group))
        worthwhile = lines_out in self._screens or self._length_h[stretches].sum() > _WORTH_A_SCREEN_H
        if worthwhile and not self.model.must_take_wind:
            if lines_out not in self._screens:
                self._screens[lines_out] = self.evaluator.screen(lines_out, self._load_share)
            safe_mw = self._screens[lines_out](outages.capacity_mw[group])
        run, hours = spread(
            self._first[stretches], self._length_h[stretches] * (self._peak_mw[stretches] > safe_mw)
        )
        doubtful = self._total_mw[hours] > safe_mw[run]
        if skipped is not None:
            doubtful &= ~skipped[hours]
        rows, hours = group[run[doubtful]], hours[doubtful]
        size = 1 + _CHUNK_NUMBERS // self._load_mw.shape[1]
        for start in range(0, len(rows), size):
            yield rows[start : start + size], hours[start : start + size]

    def _bus_states(self, outages: Outages, rows: Ints, hours: Ints) -> States:
        model, capacity_mw = self.model, outages.capacity_mw[rows]
        if model.renewable_mw is not None:
            capacity_mw += model.renewable_mw[hours % self.year_h]
        must_take_mw = np.zeros(capacity_mw.shape) if model.must_take_wind else None
        receiving_mw = capacity_mw if must_take_mw is None else must_take_mw
        for farm, output_mw in zip(model.wind.farms, self._wind_mw, strict=True):
            receiving_mw[:, model.grid.bus_index(farm.bus)] += output_mw[hours]
        failed_at = outages.failed_at[rows] if model.policy.follows_outages else None
        return States(capacity_mw, self._load_mw[hours % self.year_h], must_take_mw, failed_at)
