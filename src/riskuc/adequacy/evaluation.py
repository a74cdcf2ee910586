"""A fleet against a load whose forecast may be wrong."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskuc.adequacy.fleet import Fleet
from riskuc.adequacy.grid import capacity_table, grid_table
from riskuc.adequacy.loads import Indices, Load, LoadSeries
from riskuc.adequacy.table import CapacityTable
from riskuc.errors import InputError
from riskuc.outages.distribution import LOAD_STEPS, Distribution
from riskuc.system.base import Floats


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
        return Distribution.of([load.highest_net_mw for load in self._loads()], self.load_factors.probability)

    def lolp_by_period(self) -> Floats:
        return self._expected(
            [self.table.lolp(load.net_mw) for load in self._loads() if isinstance(load, LoadSeries)]
        )

    @cached_property
    def _timeless_load(self) -> Load:
        return self.load.by_size() if isinstance(self.load, LoadSeries) else self.load

    def _loads(self, scale: float = 1.0) -> list[Load]:
        return [self.load.scaled(scale * factor) for factor in self.load_factors.mw]

    def _expected(self, values: list[float] | list[Floats]) -> Floats:
        return np.asarray(self.load_factors.probability @ np.array(values))
