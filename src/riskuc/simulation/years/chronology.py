"""The periods of a block of years, and the search for those in which load is shed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.network.states import LinesOut, States, by_lines_out
from riskuc.outages.chain import DOWN
from riskuc.simulation.core.sampler import Block, StateMatrix, sample_paths, sample_states, spread
from riskuc.simulation.core.tally import Shortages
from riskuc.simulation.years.model import BulkModel, Generator
from riskuc.system.base import Bools, Floats, Ints

# Preparing a screen costs about as much as evaluating this many periods.
_WORTH_A_SCREEN = 1000
# Periods times buses evaluated at once: few enough to stay in the processor's cache.
_CHUNK_NUMBERS = 50_000

# In batches: periods of the block, and what each sheds at the buses with load.
ShedPeriods = list[tuple[Ints, Floats]]


@dataclass(frozen=True)
class InService:
    """Some stretches of a chronology, with what is in service in each."""

    stretches: Ints
    # (stretches, buses)
    capacity_mw: Floats
    failed_at: Bools
    # (lines, stretches)
    lines_down: Bools


class Chronology:
    """Equipment is read as each hour begins; load changes every period. Periods count on through the block."""

    def __init__(self, model: BulkModel, block: Block) -> None:
        self.model, self.years, self.year = model, block.trials, model.demand.time.over(model.demand.periods)
        self.evaluator = model.evaluator()
        sample = sample_states if model.state_sampling else sample_paths
        paths = sample(model.chains, self.year.hours, block)
        length = paths.periods(self.year.step_min)
        seen = np.flatnonzero(length)
        self.states, self._length = paths.states.take(seen, axis=1), length[seen]
        self._first = self._length.cumsum() - self._length
        if len(changes := model.cap_changes):
            first = np.union1d(self._first, np.add.outer(np.arange(self.years) * self.year.periods, changes))
            self.states = self.states.take(self._first.searchsorted(first, side="right") - 1, axis=1)
            self._first, self._length = first, np.diff(first, append=self._length.sum())

        struck = self.states[len(self.states) - len(model.modes) :] == DOWN
        self._modes = list(zip(model.modes, struck, strict=True))
        self._load_mw = model.demand.load_mw
        total_mw = self._load_mw.sum(axis=1)
        self._load_share = self._load_mw[total_mw > 0] / total_mw[total_mw > 0, None]
        self._total_mw = np.tile(total_mw, self.years)
        self._peak_mw = np.maximum.reduceat(self._total_mw, self._first)
        self._wind_mw = model.wind.output_mw(self.year, block)
        self._screens: dict[LinesOut, Callable[[Floats], Floats]] = {}

    def outages(self) -> InService:
        grid, count = self.model.grid, len(self._first)
        capacity_mw = np.zeros((len(grid.bus_names), count))
        failed_at = np.zeros(capacity_mw.shape, dtype=bool)
        for generator, states in zip(self.model.generators, self.states, strict=False):
            capacity_mw[generator.bus] += self.available_mw(generator, states)
            failed_at[generator.bus] |= states < len(generator.level_mw) - 1
        lines_down = np.zeros((len(grid.line_names), count), dtype=bool)
        first, lines = len(self.model.generators), list(self.model.line_chains)
        lines_down[lines] = self.states[first : first + len(lines)] == DOWN
        for mode, struck in self._modes:
            failed_at[[g.bus for g in self.model.generators if g.name in mode.resources]] |= struck
            lines_down[list(mode.lines)] |= struck
        return InService(np.arange(count), capacity_mw.T.copy(), failed_at.T.copy(), lines_down)

    def available_mw(self, generator: Generator, states: StateMatrix) -> Floats:
        """In each stretch."""
        mw = self._spared(generator.name, generator.level_mw.take(states))
        return (
            mw
            if generator.cap_mw is None
            else np.minimum(mw, generator.cap_mw[self._first % self.year.periods])
        )

    def _spared(self, name: str, mw: Floats, stretches: Ints | slice = slice(None)) -> Floats:
        """Nothing, in the stretches in which a common mode has taken this resource out."""
        for mode, struck in self._modes:
            if name in mode.resources:
                mw = mw * ~struck[stretches]
        return mw

    def search(self, outages: InService, skipped: Bools | None = None) -> tuple[ShedPeriods, Ints]:
        """The periods that shed load, and the periods in which each line is overloaded before redispatch."""
        grid, found = self.model.grid, []
        overloads = np.zeros(len(grid.line_names), dtype=np.int64)
        for lines_out, group in by_lines_out(np.arange(len(overloads)), outages.lines_down):
            for rows, periods in self._doubtful(outages, lines_out, group, skipped):
                curtailment = self.evaluator.shed(lines_out, self._bus_states(outages, rows, periods))
                short = curtailment.shed_mw.any(axis=1)
                found.append((periods[short], curtailment.shed_mw[short][:, grid.load_buses]))
                overloads += curtailment.overloads
        return found, overloads

    def shortages(self, found: ShedPeriods) -> Shortages:
        nothing = np.zeros(0, dtype=np.int64), np.zeros((0, len(self.model.grid.load_buses)))
        periods, shed_mw = (np.concatenate(batches) for batches in zip(nothing, *found, strict=True))
        duration_h = np.full(len(periods), self.year.step_h)
        return Shortages.of(self.years, periods // self.year.periods, periods, duration_h, shed_mw)

    def leaving_per_h(self, periods: Ints) -> Floats:
        """The sum of all rates out of the state of each period."""
        states = self.states[:, self._first.searchsorted(periods, side="right") - 1]
        rates = [chain.leaving_per_h[row] for chain, row in zip(self.model.chains, states, strict=True)]
        return np.asarray(np.sum(rates, axis=0))

    def _doubtful(
        self, outages: InService, lines_out: LinesOut, group: Ints, skipped: Bools | None
    ) -> Iterator[tuple[Ints, Ints]]:
        """Rows of `outages` and periods that the screen cannot clear. It counts on no wind, to be safe."""
        stretches, safe_mw = outages.stretches[group], np.zeros(len(group))
        worthwhile = lines_out in self._screens or self._length[stretches].sum() > _WORTH_A_SCREEN
        if worthwhile and not self.model.must_take_wind:
            if lines_out not in self._screens:
                self._screens[lines_out] = self.evaluator.screen(lines_out, self._load_share)
            safe_mw = self._screens[lines_out](outages.capacity_mw[group])
        length = self._length[stretches] * (self._peak_mw[stretches] > safe_mw)
        run, periods = spread(self._first[stretches], length)
        doubtful = self._total_mw[periods] > safe_mw[run]
        if skipped is not None:
            doubtful &= ~skipped[periods]
        rows, periods = group[run[doubtful]], periods[doubtful]
        size = 1 + _CHUNK_NUMBERS // self._load_mw.shape[1]
        for start in range(0, len(rows), size):
            yield rows[start : start + size], periods[start : start + size]

    def _bus_states(self, outages: InService, rows: Ints, periods: Ints) -> States:
        model, capacity_mw = self.model, outages.capacity_mw[rows]
        if model.renewable_mw is not None:
            capacity_mw += model.renewable_mw[periods % self.year.periods]
        must_take_mw = np.zeros(capacity_mw.shape) if model.must_take_wind else None
        receiving_mw = capacity_mw if must_take_mw is None else must_take_mw
        for farm, output_mw in zip(model.wind.farms, self._wind_mw, strict=True):
            mw = self._spared(farm.name, output_mw[periods], outages.stretches[rows])
            receiving_mw[:, model.grid.bus_index(farm.bus)] += mw
        failed_at = outages.failed_at[rows] if model.policy.follows_outages else None
        return States(capacity_mw, self._load_mw[periods % self.year.periods], must_take_mw, failed_at)
