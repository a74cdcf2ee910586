"""The oracle's quantities as linear terms in the program's columns."""

from collections.abc import Callable

import numpy as np

from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Terms
from riskuc.risk.exposure import Exposure, exposures, outage_models
from riskuc.risk.supply import SupplyKind
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

_MOST_REMEMBERED = 20_000


class OracleTerms:
    """One kind of supply, reach or capacity, under the outage models of a case."""

    def __init__(self, case: Case, columns: Columns, kind: SupplyKind) -> None:
        self.case, self.columns, self._kind, self.supply = case, columns, kind, columns.supplies[kind]
        self.models = outage_models(case)
        self.shocks = [model.shocks(period) for period, model in enumerate(self.models)]
        # A unit's supply is never below its output, but a store may give more than it can sustain.
        self.least_margin_mw = -case.of_stores("power_mw").sum(axis=0)
        # For each period, the first in which the same supply and margin have the same risk.
        first: dict[tuple[int, float, float], int] = {}
        error_mw = case.load_mw * case.conditions.load_sigma
        wind_mw = case.wind_mw * (case.conditions.wind_drop is not None)
        keys = zip(map(id, self.models), error_mw, wind_mw, strict=True)
        self.like = [first.setdefault(key, period) for period, key in enumerate(keys)]

    def of_point(self, values: Floats) -> list[Exposure]:
        """`values` is a lifted point of the program, perhaps with fractional commitments."""
        supply_mw, margin_mw = self.supply.mw(values), values[self.supply.margin]
        wind_mw = values[self.columns.wind_pool].sum(axis=0)
        return [
            Exposure(model, t, supply_mw[:, t], margin_mw[t], wind_mw[t])
            for t, model in enumerate(self.models)
        ]

    def margin_terms(self, period: int, wind_share: float = 0.0) -> Terms:
        """The margin, less a share of the wind that is used."""
        wind = {int(column): -wind_share for column in self.columns.wind_pool[:, period] if wind_share}
        return {int(self.supply.margin[period]): 1.0, **wind}

    def assessor(self, index: Callable[[Exposure], float]) -> Callable[[Schedule], Floats]:
        """An index for every period of a schedule. Most periods recur from trial to trial, so it remembers."""
        known: dict[tuple[int, float, float, bytes], float] = {}

        def assess(schedule: Schedule) -> Floats:
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            found = []
            for e in exposures(self.case, schedule, self._kind, self.models):
                key = self.like[e.period], e.margin_mw, e.wind_used_mw, e.supply_mw.tobytes()
                value = known.get(key)
                found.append(value if value is not None else known.setdefault(key, index(e)))
            return np.array(found)

        return assess
