"""All that serves load in the long run, against a load whose forecast may be wrong."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskuc.capacity_tables.grid import capacity_table, grid_table
from riskuc.capacity_tables.loads import Indices, Load, LoadSeries
from riskuc.capacity_tables.table import CapacityTable
from riskuc.errors import InputError
from riskuc.outages.component import Component
from riskuc.outages.distribution import LOAD_STEPS, Distribution
from riskuc.system.base import Floats


@dataclass(frozen=True)
class Fleet:
    independent: tuple[Component, ...]
    # Output in each period of the load, by name.
    in_step_with_load: Mapping[str, Floats] = field(default_factory=dict)
    # Outputs measured side by side. Their sum is one component, which keeps their correlation.
    measured_together: Mapping[str, Floats] = field(default_factory=dict)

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
        )

    def net(self, load: Load) -> Load:
        """The load that is left for the components."""
        if not isinstance(load, LoadSeries):
            return load
        return replace(load, supplied_mw=sum(self.in_step_with_load.values(), np.zeros(1)))


@dataclass(frozen=True)
class Evaluation:
    """A forecast error scales the whole year's load, by one of `load_factors`."""

    fleet: Fleet
    table: CapacityTable
    load: Load
    load_factors: Distribution

    @classmethod
    def of(cls, fleet: Fleet, load: Load, load_sigma: float = 0.0, step_mw: float | None = None) -> Self:
        largest_mw = max(part.top_mw for part in fleet.components)
        if step_mw is not None and step_mw > largest_mw:
            raise InputError(f"step: {step_mw:g} MW is coarser than the largest unit, of {largest_mw:g} MW")
        steps = LOAD_STEPS if load_sigma else Distribution.certain()
        factors = Distribution(1 + load_sigma * steps.mw, steps.probability)
        return cls(fleet, capacity_table(fleet.components, step_mw), fleet.net(load), factors)

    def without(self, names: Collection[str]) -> Self:
        fleet = self.fleet.without(names)
        table = capacity_table(fleet.components, self.table.step_mw)
        return replace(self, fleet=fleet, table=table, load=fleet.net(self.load))

    def indices(self, scale: float = 1.0) -> Indices:
        by_index = zip(*(vars(load.indices(self.table)).values() for load in self._loads(scale)), strict=True)
        return Indices(*(None if None in values else float(self._expected([*values])) for values in by_index))

    def lole(self, scale: float = 1.0) -> float:
        """In hours, or in days where the load is daily peaks."""
        loads = (self._timeless_load.scaled(scale * factor) for factor in self.load_factors.mw)
        return float(self._expected([load.lole(self.table) for load in loads]))

    def lole_bounds(self) -> tuple[float, float] | None:
        """Where the table is on a grid, the range that holds the exact LOLE."""
        if (step_mw := self.table.step_mw) is None:
            return None
        low, high = (grid_table(self.fleet.components, step_mw, way) for way in ("down", "up"))
        return replace(self, table=low).lole(), replace(self, table=high).lole()

    def peak_loads(self) -> Distribution:
        return Distribution.of([load.net_mw.max() for load in self._loads()], self.load_factors.probability)

    def lolp_by_period(self) -> Floats:
        return self._expected([self.table.lolp(load.net_mw) for load in self._loads()])

    @cached_property
    def _timeless_load(self) -> Load:
        return self.load.by_size() if isinstance(self.load, LoadSeries) else self.load

    def _loads(self, scale: float = 1.0) -> list[Load]:
        return [self.load.scaled(scale * factor) for factor in self.load_factors.mw]

    def _expected(self, values: list[float] | list[Floats]) -> Floats:
        return np.asarray(self.load_factors.probability @ np.array(values))
