"""The oracle's quantities as linear terms in the program's columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskuc.commitment.formulation.layout import Layout, Supply
from riskuc.commitment.solver.program import Terms
from riskuc.risk.exposure import Exposure, exposures
from riskuc.risk.outage_model import OutageModel, Shocks
from riskuc.risk.supply import capacity_mw, reach_mw
from riskuc.system.base import Floats
from riskuc.system.schedule import Schedule

_MOST_REMEMBERED = 20_000


@dataclass(frozen=True)
class View:
    """One kind of supply, reach or capacity, under one outage model."""

    model: OutageModel
    layout: Layout
    kind: str

    @property
    def supply(self) -> Supply:
        return self.layout.supplies[self.kind]

    @property
    def periods(self) -> range:
        return range(self.layout.case.periods)

    @cached_property
    def shocks(self) -> list[Shocks]:
        return [self.model.shocks(period) for period in self.periods]

    @cached_property
    def least_margin_mw(self) -> float:
        """A unit's supply is never below its output, but a store may give more than it can sustain."""
        return -sum(store.power_mw for store in self.layout.case.system.storage)

    def of_point(self, values: Floats) -> list[Exposure]:
        """`values` is a lifted point of the program, perhaps with fractional commitments."""
        supply_mw, margin_mw = self.supply.mw(values), values[self.supply.margin]
        wind_mw = values[self.layout.wind_pool].sum(axis=0)
        return [Exposure(self.model, t, supply_mw[:, t], margin_mw[t], wind_mw[t]) for t in self.periods]

    def margin_terms(self, period: int, wind_share: float = 0.0) -> Terms:
        """The margin, less a share of the wind that is used."""
        wind = {int(column): -wind_share for column in self.layout.wind_pool[:, period] if wind_share}
        return {int(self.supply.margin[period]): 1.0, **wind}

    def assessor(self, index: Callable[[Exposure], float]) -> Callable[[Schedule], Floats]:
        """An index for every period of a schedule. Most periods recur from trial to trial, so it remembers."""
        known: dict[tuple[int, float, float, bytes], float] = {}

        def assess(schedule: Schedule) -> Floats:
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            supply_mw = (reach_mw if self.kind == "reach" else capacity_mw)(self.layout.case, schedule)
            found = []
            for e in exposures(self.model, schedule, supply_mw):
                key = e.period, e.margin_mw, e.wind_used_mw, e.supply_mw.tobytes()
                value = known.get(key)
                found.append(value if value is not None else known.setdefault(key, index(e)))
            return np.array(found)

        return assess
