"""A limit on the chance of losing load (CGRR, UCR), or of not being healthy, in every period."""

from collections.abc import Callable

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW, Criterion
from riskuc.commitment.criteria.margin_hull import MarginHull
from riskuc.commitment.criteria.outage_tree import OutageTree
from riskuc.commitment.criteria.quantile import LossQuantile, needed_margin_mw
from riskuc.commitment.criteria.scenarios import Scenarios
from riskuc.commitment.criteria.view import View
from riskuc.commitment.solver.program import Program, Terms, combined, value_of
from riskuc.risk.exposure import Exposure
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.criteria import Limits
from riskuc.system.schedule import Schedule

# A source is worth a row in advance if its loss would take this share of the margin.
_NEARLY = 0.7
_MOST_ROWS_A_PERIOD = 40


class ChanceLimit(Criterion):
    def __init__(
        self,
        name: str,
        view: View,
        limit: float,
        index: Callable[[Exposure], float] = lambda exposure: exposure.risk().upper,
        then_largest: bool = False,
        clearance_mw: float = CLEARANCE_MW,
    ) -> None:
        """With `then_largest`, the largest source that is left counts as lost too."""
        self.name, self.limit = name, limit
        self._view, self._index, self._assess = view, index, view.assessor(index)
        self._then_largest, self._clearance_mw = then_largest, clearance_mw
        self._scenarios = [
            [Scenarios.of(stage, shocks) for stage in view.model.stages] for shocks in view.shocks
        ]
        # The plain tail of one sum, which the hull and the quantile's slopes assume.
        self._plain = not then_largest and not view.model.has_standby
        self._hull = MarginHull(view, [stages[0] for stages in self._scenarios], limit)
        self._trees: dict[int, OutageTree] = {}

    def risk(self, schedule: Schedule) -> Floats:
        return self._assess(schedule)

    def under(self, limits: Limits) -> "ChanceLimit":
        limit = {"CGRR": limits.max_cgrr, "UCR": limits.max_ucr}.get(self.name) or self.limit
        return ChanceLimit(self.name, self._view, limit, self._index, self._then_largest, self._clearance_mw)

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        values = self._view.supply.lifted(values)
        return sum(
            self._cover_likely(program, values, e, e.supply_mw, 1.0) for e in self._view.of_point(values)
        )

    def anticipate(self, program: Program, values: Floats) -> int:
        values, top_mw = self._view.supply.lifted(values), self._view.supply.top_mw
        return sum(
            self._cover_likely(program, values, e, top_mw, _NEARLY) for e in self._view.of_point(values)
        )

    def _cover_likely(
        self, program: Program, values: Floats, exposure: Exposure, size_mw: Floats, share: float
    ) -> int:
        """Rows for no outage and for single ones, with the shocks that are too likely to leave uncovered."""
        view, period = self._view, exposure.period
        scenarios = self._scenarios[period][0]
        failure = scenarios.stage.end.probability[:, 0]
        # The last entry is that of no outage. The healthy state loses any one source for certain.
        chance = np.append(np.ones_like(failure) if self._then_largest else failure, 1.0)[:, None]
        size_mw, added = np.append(size_mw, 0.0), 0
        for without_wind in {False, bool(scenarios.wind_falls(view.model.case.wind_mw[period]).any())}:
            margin = view.margin_terms(period, float(without_wind))
            floor_mw = scenarios.must_cover_mw(chance, without_wind, self.limit) + self._clearance_mw
            short_mw = size_mw + floor_mw - value_of(margin, values) + (1 - share) * exposure.margin_mw
            for source in np.argsort(-short_mw, kind="stable")[:_MOST_ROWS_A_PERIOD].tolist():
                if short_mw[source] > TIE_MW and program.is_new(
                    (self.name, period, source, without_wind, floor_mw[source])
                ):
                    lost = view.supply.terms(source, period) if source < len(failure) else {}
                    program.add_row(combined((1, margin), (-1, lost)), lower=floor_mw[source])
                    added += 1
        return added

    def strengthen(self, program: Program, values: Floats, check_time: Callable[[], None]) -> int:
        return self._hull.cut(program, self._view.supply.lifted(values), check_time) if self._plain else 0

    def exclude(self, master: Program, values: Floats) -> int:
        view, added = self._view, 0
        values = view.supply.lifted(values)
        on = values[view.supply.on]
        whole = bool(np.abs(on - np.rint(on)).max() < 1e-5)
        for exposure in view.of_point(values):
            period = exposure.period
            if self._index(exposure) > self.limit:
                if period not in self._trees:
                    self._trees[period] = OutageTree(
                        view,
                        self._scenarios[period],
                        exposure,
                        self.limit,
                        self._clearance_mw,
                        self._then_largest,
                    )
                added += self._trees[period].exclude(master, exposure, whole)
        return added

    def steer(self, program: Program, values: Floats, periods: Ints, pressure: Ints) -> int:
        values = self._view.supply.lifted(values)
        found = self._view.of_point(values)
        for period in periods.tolist():
            exposure = found[period]
            if self._plain:
                needed_mw, terms = self._linearised(exposure, values)
            else:
                needed_mw, terms = (
                    needed_margin_mw(exposure, self._index, self.limit),
                    self._view.margin_terms(period),
                )
            lacking_mw = needed_mw - exposure.margin_mw
            if pressure[period]:
                # The oracle has refused the point, and it has the last word.
                lacking_mw = max(lacking_mw, 0)
            spare_mw = CLEARANCE_MW * 2.0 ** pressure[period]
            program.add_row(terms, lower=value_of(terms, values) + lacking_mw + spare_mw)
        return len(periods)

    def _linearised(self, exposure: Exposure, values: Floats) -> tuple[float, Terms]:
        """The margin that is needed, and the margin less the change in that need, up to a constant.

        It is right for a small change of supply, and for any one unit that starts or stops.
        """
        view, supply, period = self._view, self._view.supply, exposure.period
        quantile = LossQuantile(exposure, values[supply.on[:, period]].clip(0, 1), self.limit)
        running, span_mw = quantile.size_mw > 0, supply.top_mw - supply.base_mw
        at_base_mw, at_top_mw = quantile.switch_mw(supply.base_mw), quantile.switch_mw(supply.top_mw)
        slope = np.where(
            running, quantile.supply_slope(), (at_top_mw - at_base_mw) / np.maximum(span_mw, 1e-9)
        )
        slope = np.where((span_mw > 0) & (slope > 1e-4), np.minimum(slope, 1), 0)
        per_on_mw = at_base_mw - slope * running * (quantile.size_mw - supply.base_mw)
        need = [
            *zip(supply.on[:, period], per_on_mw, strict=True),
            *zip(supply.varying[:, period], slope, strict=True),
        ]
        terms = combined(
            (1, view.margin_terms(period, quantile.wind_slope)),
            *((-mw, {int(c): 1.0}) for c, mw in need if mw),
        )
        return quantile.mw, terms
