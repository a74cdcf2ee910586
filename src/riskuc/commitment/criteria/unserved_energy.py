"""Expected unserved energy, as a limit or at a price. It is convex in reach, so Benders cuts are valid."""

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.criteria.view import View
from riskuc.commitment.solver.program import Program, combined, value_of
from riskuc.risk.exposure import Exposure
from riskuc.system.base import Floats, Ints
from riskuc.system.schedule import Schedule

# Cuts approach the limit from outside, so they stop this share past it and `steer` does the rest.
_OVERSHOOT = 1e-8


class UnservedEnergy(Criterion):
    name = "expected unserved energy"

    def __init__(self, program: Program, view: View, limit_mwh: float | None, voll: float | None) -> None:
        self.limit = np.inf if limit_mwh is None else limit_mwh
        self._view, self._voll = view, voll or 0.0
        self._assess = view.assessor(Exposure.unserved_mwh)
        # The columns count thousandths of the limit, or dollars, to stay well clear of the solver's tolerances.
        self._unit_mwh = min(self.limit / 1e3, 1 / max(self._voll, 1.0))
        self._columns = program.add_columns(
            len(view.periods), self.limit / self._unit_mwh, self._voll * self._unit_mwh
        )

    def risk(self, schedule: Schedule) -> Floats:
        return self._assess(schedule)

    def cost(self, schedule: Schedule) -> float:
        return self._voll * float(self._assess(schedule).sum()) if self._voll else 0.0

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        values = self._view.supply.lifted(values)
        added = 0
        for exposure, column in zip(self._view.of_point(values), self._columns, strict=True):
            terms, constant_mwh = self._tangent(exposure)
            unserved_mwh = value_of(terms, values) + constant_mwh
            missed_cost = (unserved_mwh - values[column] * self._unit_mwh) * self._voll
            if unserved_mwh > self.limit * (1 + _OVERSHOOT) or missed_cost > max(
                cost_tolerance / len(self._columns), 1e-5
            ):
                row = combined((1, {column: 1.0}), (-1 / self._unit_mwh, terms))
                program.add_row(row, lower=constant_mwh / self._unit_mwh)
                added += 1
        return added

    def steer(self, program: Program, values: Floats, periods: Ints, pressure: Ints) -> int:
        if self.limit == np.inf:
            return 0
        found = self._view.of_point(self._view.supply.lifted(values))
        for period in periods:
            terms, constant_mwh = self._tangent(found[period])
            target_mwh = self.limit * (1 - min(_OVERSHOOT * 3.0 ** pressure[period], 0.5))
            if terms:
                program.add_row(
                    combined((1 / self._unit_mwh, terms)), upper=(target_mwh - constant_mwh) / self._unit_mwh
                )
        return len(periods)

    def _tangent(self, exposure: Exposure) -> tuple[dict[int, float], float]:
        """The expected shortfall over the states that fall short now: linear, and a lower bound everywhere."""
        view, period, shocks, threshold = self._view, exposure.period, exposure.shocks, exposure.threshold
        states = exposure.lattice(view.model.probability, threshold.mw.max())
        short = states.mw > threshold.mw[:, None]
        by_shock = threshold.probability * (short @ states.probability)
        if not by_shock.any():
            return {}, 0.0
        by_outage = states.expectation_by_outage(threshold.probability @ short)
        wind_falls = exposure.wind_used_mw > shocks.wind_left_mw
        terms = combined(
            (-by_shock.sum(), view.margin_terms(period, by_shock[wind_falls].sum() / by_shock.sum())),
            *(
                (
                    by_outage[source, state],
                    view.supply.terms(source, period, view.model.level_mw[source, state]),
                )
                for source, state in np.argwhere(by_outage)
            ),
        )
        return terms, float(by_shock @ (shocks.extra_load_mw - shocks.wind_left_mw * wind_falls))
