"""A limit on the chance of losing load (CGRR, UCR), or of not being healthy, in every period."""

from collections.abc import Callable
from copy import copy
from typing import Self

import numpy as np

from riskuc.commitment.criteria.criterion import COUNTING_TOLERANCE, Criterion, clearance_mw
from riskuc.commitment.criteria.margin_hull import MarginHull
from riskuc.commitment.criteria.normal_need import Need
from riskuc.commitment.criteria.normal_tree import NormalTree
from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.criteria.outage_tree import OutageTree
from riskuc.commitment.criteria.quantile import loss_quantile, needed_margin_mw
from riskuc.commitment.criteria.scenarios import Scenarios, unproven
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, Terms, combined, value_of
from riskuc.risk.exposure import Exposure
from riskuc.risk.limits import ceiling
from riskuc.risk.operating_states import unhealthy
from riskuc.risk.supply import SupplyKind
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.criteria import Limits, Method
from riskuc.system.schedule import Schedule

# A source is worth a row in advance if its loss would take this share of the margin.
_NEARLY = 0.7
_MOST_ROWS_A_PERIOD = 40
_MOST_REMEMBERED = 5000
# Up to here, prices under a normal error come from tangents that all but touch.
_FEW_UNIT_PERIODS = 100


class ChanceLimit(Criterion):
    supply: SupplyKind
    treats_twins_alike = True
    # The field of `Limits` that sets it.
    _setting = ""
    # Whether the largest source that is left counts as lost too.
    _then_largest = False
    _credits_standby = True

    @staticmethod
    def _index(exposure: Exposure) -> float:
        return exposure.risk().upper

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return method == "optimal" and bool(getattr(case.limits, cls._setting, None))

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        case = columns.case if self._credits_standby else columns.case.with_system(standby=())
        self._oracle = oracle = OracleTerms(case, columns, self.supply)
        self.unproven = unproven(oracle.models, chance=True)
        self._first_row = program.row_count
        self._chance = oracle.remembering(self._index)
        ties_pass = self._then_largest and case.conditions.healthy_tie == "healthy"
        self._scenarios = [
            [Scenarios.of(stage, model.shocks(t)) for stage in model.stages]
            for t, model in enumerate(oracle.models)
        ]
        sigmas_mw = [stages[0].sigma_mw for stages in self._scenarios]
        self._clearance_mw = [0.0 if ties_pass and not mw else clearance_mw(mw) for mw in sigmas_mw]
        # Tangents miss a curved need, so a heuristic row asks for as much more as the gap can well afford.
        self._spare_mw = [max(clearance_mw(mw), min(gap, 0.01) * mw / 2) for mw in sigmas_mw]
        # The plain tail of one sum, which the hull and the quantile's slopes assume.
        self._plain = not self._then_largest and not any(model.has_standby for model in oracle.models)
        self._need = Need(oracle, self._index, self._plain)
        self._with_limit(case.limits)

    def _with_limit(self, limits: Limits) -> Self:
        self.limit = ceiling(self._setting, getattr(limits, self._setting))
        self._hull = MarginHull(self._oracle, [stages[0] for stages in self._scenarios], self.limit_in)
        self._trees: dict[tuple[int, bool], OutageTree] = {}
        self._needs: dict[tuple[int, int, float, bytes], tuple[float, float, Floats, float]] = {}
        return self

    def _scenarios_of(self, exposure: Exposure) -> list[Scenarios]:
        if exposure.renewables_alone:
            return [Scenarios.of(stage, exposure.shocks) for stage in exposure.model.stages]
        return self._scenarios[exposure.period]

    def _tree(self, exposure: Exposure, limit: float | None = None) -> OutageTree:
        rule = (
            limit or self.limit_in(exposure.period),
            self._clearance_mw[exposure.period],
            self._then_largest,
        )
        return (NormalTree if exposure.shocks.sigma_mw else OutageTree)(
            self._oracle, self._scenarios_of(exposure), exposure, *rule
        )

    def risk(self, schedule: Schedule) -> Floats:
        return self._oracle.assessed(self._chance, schedule)

    def under(self, limits: Limits) -> Self:
        return copy(self)._with_limit(limits)

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        values = self._oracle.supply.lifted(values)
        return sum(self._cover_likely(program, values, e, 1.0) for e in self._oracle.of_point(values))

    def anticipate(self, program: Program, values: Floats) -> int:
        values = self._oracle.supply.lifted(values)
        return sum(self._cover_likely(program, values, e, _NEARLY) for e in self._oracle.of_point(values))

    def _cover_likely(self, program: Program, values: Floats, exposure: Exposure, share: float) -> int:
        """Rows for no outage, single ones and modes, with the shocks that are too likely to leave uncovered."""
        oracle, period = self._oracle, exposure.period
        scenarios = self._scenarios_of(exposure)[0]
        failure = scenarios.stage.end.probability[:, 0]
        modes = exposure.model.modes_within(scenarios.stage.end.minutes)
        # The last entry is that of no outage. The healthy state loses any one source for certain.
        chance = np.hstack(
            [np.ones_like(failure) if self._then_largest else failure, modes.probability, 1.0]
        )[:, None]
        size_mw = exposure.supply_mw if share == 1 else oracle.supply.top_mw[:, period]
        size_mw, added = np.hstack([size_mw, modes.members @ size_mw, 0.0]), 0
        for without_wind in {False, bool(scenarios.wind_falls(oracle.case.wind_mw[period]).any())}:
            margin = oracle.margin_terms(exposure, float(without_wind))
            floor_mw = (
                scenarios.must_cover_mw(chance, without_wind, self.limit_in(period))
                + self._clearance_mw[period]
            )
            short_mw = size_mw + floor_mw - value_of(margin, values) + (1 - share) * exposure.margin_mw
            for source in np.argsort(-short_mw, kind="stable")[:_MOST_ROWS_A_PERIOD].tolist():
                key = self.name, period, exposure.renewables_alone, source, without_wind, floor_mw[source]
                if short_mw[source] > TIE_MW and program.is_new(key):
                    lost = oracle.event_terms(source, period) if source < len(size_mw) - 1 else {}
                    name = (
                        f"must_cover[{''.join(exposure.model.event_names[source : source + 1])},{period + 1}]"
                    )
                    program.add_row(combined((1, margin), (-1, lost)), lower=floor_mw[source], name=name)
                    added += 1
        return added

    def strengthen(self, program: Program, values: Floats, check_time: Callable[[], None]) -> int:
        return self._hull.cut(program, self._oracle.supply.lifted(values), check_time) if self._plain else 0

    def exclude(self, master: Program, values: Floats) -> int:
        oracle, added = self._oracle, 0
        values = oracle.supply.lifted(values)
        on = values[oracle.supply.on]
        whole = bool(np.abs(on - np.rint(on)).max() < 1e-5)
        for exposure in oracle.of_point(values):
            if (risk := self._index(exposure)) > self.limit_in(exposure.period):
                added += self._kept_tree(exposure).exclude(master, exposure, whole, risk)
        return added

    def touch(self, master: Program, values: Floats) -> None:
        if any(isinstance(tree, NormalTree) for tree in self._trees.values()):
            for exposure in self._oracle.of_point(self._oracle.supply.lifted(values)):
                if isinstance(
                    tree := self._trees.get((exposure.period, exposure.renewables_alone)), NormalTree
                ):
                    tree.touch(master, exposure)

    def _kept_tree(self, exposure: Exposure) -> OutageTree:
        if (key := (exposure.period, exposure.renewables_alone)) not in self._trees:
            self._trees[key] = self._tree(exposure)
        return self._trees[key]

    def count_risk(self, master: Program, values: Floats, counted: Ints, unit: float) -> int:
        added = 0
        for e, column in zip(self._oracle.of_point(self._oracle.supply.lifted(values)), counted, strict=True):
            if (risk := self._chance(e)) > (values[column] + COUNTING_TOLERANCE) * unit:
                added += self._kept_tree(e).count(master, e, risk, int(column), unit)
        return added

    def release(self, program: Program) -> None:
        starts, columns, _ = program.rows.from_row(self._first_row)
        entries = np.flatnonzero(np.isin(columns, self._oracle.supply.margin))
        program.retire_rows((self._first_row + starts.searchsorted(entries, side="right") - 1).tolist())

    def hold(self, program: Program, values: Floats, safe: Floats, cost_tolerance: float) -> int:
        values, safe = map(self._oracle.supply.lifted, (values, safe))
        unsafe = [e for e in self._oracle.of_point(values) if self._chance(e) > self.limit_in(e.period)]
        return sum(self._keep_safe(program, values, e, safe, self.limit_in(e.period)) for e in unsafe)

    def _keep_safe(
        self, program: Program, values: Floats, exposure: Exposure, safe: Floats, limit: float
    ) -> int:
        period = exposure.period
        if not exposure.shocks.sigma_mw:
            return self._tree(exposure, limit).keep_covered(program, exposure, safe)
        few = self._oracle.case.unit_periods <= _FEW_UNIT_PERIODS
        return self._need.hold(
            program, values, safe, period, limit, (self._clearance_mw if few else self._spare_mw)[period]
        )

    def linearise(self, program: Program, values: Floats, periods: Ints, failures: Ints) -> int:
        values = self._oracle.supply.lifted(values)
        found = self._oracle.of_point(values)
        for period in periods.tolist():
            exposure = found[period]
            if self.eased is not None and self.limit_in(period) >= 1:
                continue
            limit = self._left_for_margin(program, values, exposure, int(failures[period]))
            if exposure.shocks.sigma_mw and (exposure.renewables_alone or not self._plain):
                needed_mw, terms = self._need.tangent(exposure, limit)
            elif self._plain:
                needed_mw, terms = self._linearised(exposure, values, limit)
            else:
                needed_mw = needed_margin_mw(exposure, self._index, limit)
                terms = self._oracle.margin_terms(exposure)
            lacking_mw = needed_mw - exposure.margin_mw
            if failures[period]:
                # The oracle has refused the point, and it has the last word.
                lacking_mw = max(lacking_mw, 0)
            spare_mw = self._spare_mw[period] * 2.0 ** failures[period]
            program.add_row(terms, lower=value_of(terms, values) + lacking_mw + spare_mw)
        return len(periods)

    def _left_for_margin(self, program: Program, values: Floats, exposure: Exposure, failures: int) -> float:
        """The part of the limit that a linearised row may spend. It may add rows for the rest."""
        return self.limit_in(exposure.period)

    def _linearised(self, exposure: Exposure, values: Floats, limit: float) -> tuple[float, Terms]:
        """The margin that is needed, and the margin less the change in that need, up to a constant.

        It is right for a small change of supply, and for any one unit that starts or stops.
        """
        oracle, supply, period = self._oracle, self._oracle.supply, exposure.period
        on = values[supply.on[:, period]].clip(0, 1)
        # Most periods recur from round to round, and often within their hour.
        point = np.hstack([on, exposure.supply_mw, exposure.wind_used_mw, exposure.renewables_alone])
        key = period // oracle.case.axis.periods_in(1), oracle.like[period], limit, point.round(7).tobytes()
        if len(self._needs) > _MOST_REMEMBERED:
            self._needs.clear()
        if (tangent := self._needs.get(key)) is None:
            quantile = loss_quantile(exposure, on, limit)
            ends_mw = supply.base_mw[:, period], supply.top_mw[:, period]
            tangent = self._needs[key] = *quantile.tangent(*ends_mw), quantile.error_mw
        needed_mw, wind_slope, slopes, error_mw = tangent
        error = oracle.load_error_terms(period, error_mw)[0] if exposure.shocks.sigma_mw else {}
        need = zip(np.append(supply.on[:, period], supply.varying[:, period]), slopes, strict=True)
        lessened = ((-mw, {int(column): 1.0}) for column, mw in need if mw)
        return needed_mw, combined((1, oracle.margin_terms(exposure, wind_slope)), (-1, error), *lessened)


class Cgrr(ChanceLimit):
    name, supply, _setting = "CGRR", "reach", "max_cgrr"


class Ucr(ChanceLimit):
    name, supply, _setting = "UCR", "capacity", "max_ucr"


class Healthy(ChanceLimit):
    name, supply, _setting, _then_largest = "chance of not being healthy", "capacity", "min_healthy", True
    _credits_standby = False

    @staticmethod
    def _index(exposure: Exposure) -> float:
        return unhealthy(exposure).upper
