"""The oracle's quantities as linear terms in the program's columns."""

from collections.abc import Callable

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Terms, combined
from riskuc.outages.normal import SURE
from riskuc.risk.exposure import Exposure, exposures, leaves_no_load, outage_models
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
        # Where the renewables carry the whole load, this much more margin lifts every row for a period in which
        # they do not. The rows for one in which they do face smaller shocks, and so hold either way.
        possible = leaves_no_load(case.renewable_max_mw[case.is_firm], case.load_mw)
        shocks = (model.shocks(t) for t, model in enumerate(self.models))
        worst_mw = [
            s.loss_mw(mw).max() + SURE * s.sigma_mw for s, mw in zip(shocks, case.wind_mw, strict=True)
        ]
        self._lift_mw = possible * (np.array(worst_mw) + CLEARANCE_MW)
        # A unit's supply is never below its output, but a store may give more than it can sustain.
        self.least_margin_mw = -case.of_stores("power_mw").sum(axis=0) - case.elastic * case.load_mw
        self.least_margin_mw -= case.resolution_mw / 2
        # For each period, the first in which the same supply and margin have the same risk.
        first: dict[tuple[int, float, float, int], int] = {}
        error_mw = case.load_mw * case.conditions.load_sigma
        wind_mw = case.wind_mw * (case.conditions.wind_drop is not None)
        apart = [t if possible[t] else -1 for t in range(case.periods)]
        keys = zip(map(id, self.models), error_mw, wind_mw, apart, strict=True)
        self.like = [first.setdefault(key, period) for period, key in enumerate(keys)]

    def of_point(self, values: Floats) -> list[Exposure]:
        """`values` is a lifted point of the program, perhaps with fractional commitments."""
        supply_mw = self.supply.mw(values)
        alone = leaves_no_load(values[self.columns.firm_pool], values[self.columns.demand].sum(axis=0))
        margin_mw = values[self.supply.margin] + ~alone * self._lift_mw * values[self.columns.alone]
        wind_mw = values[self.supply.wind].sum(axis=0)
        return [
            Exposure(model, t, supply_mw[:, t], margin_mw[t], wind_mw[t], bool(alone[t]))
            for t, model in enumerate(self.models)
        ]

    def margin_terms(self, exposure: Exposure, wind_share: float = 0.0) -> Terms:
        """The margin of the exposure's period, less a share of the wind that is used."""
        period = exposure.period
        terms = {int(self.supply.margin[period]): 1.0}
        terms |= {int(column): -wind_share for column in self.supply.wind[:, period] if wind_share}
        if self._lift_mw[period] and not exposure.renewables_alone:
            terms[int(self.columns.alone[period])] = float(self._lift_mw[period])
        return terms

    def event_terms(self, event: int, period: int) -> Terms:
        """What the outage of a source takes away, or a common mode."""
        if (mode := event - len(self.supply.on)) < 0:
            return self.supply.terms(event, period)
        members = np.flatnonzero(self.models[period].modes.members[mode]).tolist()
        return combined(*((1, self.supply.terms(source, period)) for source in members))

    def load_error_terms(self, period: int, error_mw: float, chance: float = 1.0) -> tuple[Terms, float]:
        """A load error as terms and a constant, so that prices see it grow. The clearance within it does not.

        `error_mw` may be an integral over cases of this `chance`.
        """
        conditions, load_mw = self.case.conditions, float(self.case.load_mw[period])
        spread_mw = error_mw - chance * conditions.clearance_mw
        if not (conditions.load_sigma and abs(spread_mw) > 1e-12 * abs(error_mw) and load_mw):
            return {}, error_mw
        growth = spread_mw / (load_mw + conditions.clearance_mw)
        return dict.fromkeys(self.columns.demand[:, period].tolist(), growth), error_mw - growth * load_mw

    def remembering(self, index: Callable[[Exposure], float]) -> Callable[[Exposure], float]:
        """Most periods recur from trial to trial."""
        known: dict[tuple[int, float, float, bool, bytes], float] = {}

        def remembered(e: Exposure) -> float:
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            key = self.like[e.period], e.margin_mw, e.wind_used_mw, e.renewables_alone, e.supply_mw.tobytes()
            value = known.get(key)
            return value if value is not None else known.setdefault(key, index(e))

        return remembered

    def assessed(self, index: Callable[[Exposure], float], schedule: Schedule) -> Floats:
        return np.array([index(e) for e in exposures(self.case, schedule, self._kind, self.models)])
