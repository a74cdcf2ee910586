"""All that serves load in the long run, against a load whose forecast may be wrong."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from riskuc.capacity_tables.common_modes import table_with_modes
from riskuc.capacity_tables.grid import capacity_table, grid_table
from riskuc.capacity_tables.loads import Indices, Load, LoadSeries
from riskuc.capacity_tables.periods import PeriodTables
from riskuc.capacity_tables.table import CapacityTable
from riskuc.errors import InputError
from riskuc.outages.common_mode import Mode
from riskuc.outages.component import Component
from riskuc.outages.distribution import LOAD_STEPS, Distribution
from riskuc.system.base import Floats, Ints


@dataclass(frozen=True)
class Fleet:
    independent: tuple[Component, ...]
    # Output in each period of the load, by name.
    in_step_with_load: Mapping[str, Floats] = field(default_factory=dict)
    # Outputs measured side by side. Their sum is one component, which keeps their correlation.
    measured_together: Mapping[str, Floats] = field(default_factory=dict)
    # The most that a component gives in each period of the load, where that varies.
    caps_mw: Mapping[str, Floats] = field(default_factory=dict)
    # But for these, the components are independent.
    modes: tuple[Mode, ...] = ()

    @cached_property
    def components(self) -> tuple[Component, ...]:
        if not self.measured_together:
            return self.independent
        total_mw = np.sum(list(self.measured_together.values()), axis=0)
        wind = Component.of(" + ".join(self.measured_together), total_mw, np.ones(len(total_mw)))
        return (*self.independent, wind)

    @property
    def highest_mw(self) -> dict[str, float]:
        series = {**self.in_step_with_load, **self.measured_together}
        tops_mw = {part.name: part.top_mw for part in self.independent}
        return tops_mw | {name: float(mw.max()) for name, mw in series.items()}

    def without(self, names: Collection[str]) -> "Fleet":
        return Fleet(
            tuple(part for part in self.independent if part.name not in names),
            {name: mw for name, mw in self.in_step_with_load.items() if name not in names},
            {name: mw for name, mw in self.measured_together.items() if name not in names},
            {name: mw for name, mw in self.caps_mw.items() if name not in names},
            self.modes,
        )

    def at(self, period: int) -> Sequence[Component]:
        caps_mw = self.caps_mw
        return [p.capped(caps_mw[p.name][period]) if p.name in caps_mw else p for p in self.components]

    @cached_property
    def distinct_periods(self) -> tuple[Ints, Ints]:
        """The first period with each set of caps, and for each period the number of its set."""
        _, firsts, which = np.unique([*self.caps_mw.values()], axis=1, return_index=True, return_inverse=True)
        return firsts, which.ravel()

    def net(self, load: Load) -> Load:
        """The load that is left for the components."""
        if not isinstance(load, LoadSeries):
            return load
        return replace(load, supplied_mw=sum(self.in_step_with_load.values(), np.zeros(1)))


@dataclass(frozen=True)
class Evaluation:
    """A forecast error scales the whole year's load, by one of `load_factors`."""

    fleet: Fleet
    load: Load
    load_factors: Distribution
    tabulate: Callable[[Sequence[Component]], CapacityTable]

    @classmethod
    def of(cls, fleet: Fleet, load: Load, load_sigma: float = 0.0, step_mw: float | None = None) -> Self:
        largest_mw = max(part.top_mw for part in fleet.components)
        if step_mw is not None and step_mw > largest_mw:
            raise InputError(f"step: {step_mw:g} MW is coarser than the largest unit, of {largest_mw:g} MW")
        steps = LOAD_STEPS if load_sigma else Distribution.certain()
        factors = Distribution(1 + load_sigma * steps.mw, steps.probability)
        return cls(fleet, fleet.net(load), factors, partial(capacity_table, step_mw=step_mw))

    @property
    def at_peak(self) -> Sequence[Component]:
        """The components as they stand at the highest net load."""
        return self.fleet.at(int(self.load.net_mw.argmax()))

    @cached_property
    def table(self) -> CapacityTable:
        """That of the peak."""
        return self._table_of(self.at_peak)

    def _table_of(self, components: Sequence[Component]) -> CapacityTable:
        return table_with_modes(components, self.fleet.modes, self.tabulate)

    @cached_property
    def _tables(self) -> CapacityTable | PeriodTables:
        if not self.fleet.caps_mw:
            return self.table
        firsts, which = self.fleet.distinct_periods
        return PeriodTables(tuple(self._table_of(self.fleet.at(period)) for period in firsts.tolist()), which)

    @property
    def step_mw(self) -> float | None:
        """The coarsest grid of any table."""
        tables = self._tables.tables if isinstance(self._tables, PeriodTables) else (self._tables,)
        return max((table.step_mw for table in tables if table.step_mw), default=None)

    def without(self, names: Collection[str]) -> Self:
        fleet, tabulate = self.fleet.without(names), partial(capacity_table, step_mw=self.step_mw)
        return replace(self, fleet=fleet, load=fleet.net(self.load), tabulate=tabulate)

    def indices(self, scale: float = 1.0) -> Indices:
        each = (
            load.indices(self._tables) if isinstance(load, LoadSeries) else load.indices(self.table)
            for load in self._loads(scale)
        )
        by_index = zip(*(vars(indices).values() for indices in each), strict=True)
        return Indices(*(None if None in values else float(self._expected([*values])) for values in by_index))

    def lole(self, scale: float = 1.0) -> float:
        """In hours, or in days where the load is daily peaks."""
        loads = (self._timeless_load.scaled(scale * factor) for factor in self.load_factors.mw)
        each = [x.lole(self._tables) if isinstance(x, LoadSeries) else x.lole(self.table) for x in loads]
        return float(self._expected(each))

    def lole_bounds(self) -> tuple[float, float] | None:
        """Where a table is on a grid, the range that holds the exact LOLE."""
        if (step_mw := self.step_mw) is None:
            return None
        low = replace(self, tabulate=lambda parts: grid_table(parts, step_mw, "down"))
        high = replace(self, tabulate=lambda parts: grid_table(parts, step_mw, "up"))
        return low.lole(), high.lole()

    def peak_loads(self) -> Distribution:
        return Distribution.of([load.net_mw.max() for load in self._loads()], self.load_factors.probability)

    def lolp_by_period(self) -> Floats:
        return self._expected([self._tables.lolp(load.net_mw) for load in self._loads()])

    @cached_property
    def _timeless_load(self) -> Load:
        return (
            self.load.by_size() if isinstance(self.load, LoadSeries) and not self.fleet.caps_mw else self.load
        )

    def _loads(self, scale: float = 1.0) -> list[Load]:
        return [self.load.scaled(scale * factor) for factor in self.load_factors.mw]

    def _expected(self, values: list[float] | list[Floats]) -> Floats:
        return np.asarray(self.load_factors.probability @ np.array(values))
