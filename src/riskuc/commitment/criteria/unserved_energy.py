"""Expected unserved energy an hour, as a limit or at a price. It is convex in reach: Benders cuts are valid."""

import numpy as np

from riskuc.commitment.criteria.criterion import COUNTING_TOLERANCE, Criterion
from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.criteria.scenarios import unproven
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, combined, value_of
from riskuc.risk.exposure import Exposure
from riskuc.risk.limits import ceiling
from riskuc.risk.supply import SupplyKind
from riskuc.risk.threshold import falling_short
from riskuc.system.base import Floats, Ints
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule

# Cuts approach the limit from outside, so they stop this share past it and `linearise` does the rest.
_OVERSHOOT = 1e-8


class UnservedEnergy(Criterion):
    name = "expected unserved energy"
    supply: SupplyKind = "reach"
    treats_twins_alike = True

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return method == "optimal" and bool(case.limits.max_eens_mwh or case.limits.voll_per_mwh)

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        case, limits = columns.case, columns.case.limits
        self._oracle = OracleTerms(case, columns, self.supply)
        self.unproven = unproven(self._oracle.models, chance=False)
        self.limit = ceiling("max_eens", limits.max_eens_mwh or np.inf)
        # The cost of a MW that is short for one period.
        self._price = (limits.voll_per_mwh or 0.0) * case.axis.step_h
        self._unserved_mw = self._oracle.remembering(Exposure.unserved_mw)
        # The columns count thousandths of the limit, or dollars, to stay well clear of the solver's tolerances.
        self._unit_mw = min(self.limit / 1e3, 1 / max(self._price, 1.0))
        self._columns = program.add_columns(
            case.periods, self.limit / self._unit_mw, self._price * self._unit_mw, name="unserved_energy"
        )

    def risk(self, schedule: Schedule) -> Floats:
        return self._oracle.assessed(self._unserved_mw, schedule)

    def ease(self, program: Program, limits: Floats) -> None:
        super().ease(program, limits)
        program.upper = program.upper.copy()
        program.upper[self._columns] = limits / self._unit_mw

    def count_risk(self, master: Program, values: Floats, counted: Ints, unit: float) -> int:
        values, before = self._oracle.supply.lifted(values), master.row_count
        for exposure, column in zip(self._oracle.of_point(values), counted.tolist(), strict=True):
            terms, constant_mw = self._tangent(exposure)
            if (value_of(terms, values) + constant_mw) / unit > values[column] + COUNTING_TOLERANCE:
                master.add_row(combined((1, {column: 1.0}), (-1 / unit, terms)), lower=constant_mw / unit)
        return master.row_count - before

    def cost(self, schedule: Schedule) -> float:
        return self._price * float(self.risk(schedule).sum()) if self._price else 0.0

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        values = self._oracle.supply.lifted(values)
        added, allowed_cost = 0, max(cost_tolerance / len(self._columns), 1e-5)
        for exposure, column in zip(self._oracle.of_point(values), self._columns, strict=True):
            terms, constant_mw = self._tangent(exposure)
            unserved_mw = value_of(terms, values) + constant_mw
            missed_cost = (unserved_mw - values[column] * self._unit_mw) * self._price
            if unserved_mw > self.limit_in(exposure.period) * (1 + _OVERSHOOT) or missed_cost > allowed_cost:
                self._hold_above(program, column, terms, constant_mw)
                added += 1
        return added

    def touch(self, master: Program, values: Floats) -> None:
        if self._oracle.case.conditions.load_error != "normal":
            return
        found = self._oracle.of_point(self._oracle.supply.lifted(values))
        for exposure, column in zip(found, self._columns, strict=True):
            self._hold_above(master, column, *self._tangent(exposure))

    def _hold_above(self, program: Program, column: int, terms: dict[int, float], constant_mw: float) -> None:
        row = combined((1, {column: 1.0}), (-1 / self._unit_mw, terms))
        program.add_row(row, lower=constant_mw / self._unit_mw)

    def linearise(self, program: Program, values: Floats, periods: Ints, failures: Ints) -> int:
        if self.limit == np.inf:
            return 0
        found = self._oracle.of_point(self._oracle.supply.lifted(values))
        for period in periods:
            terms, constant_mw = self._tangent(found[period])
            target_mw = self.limit_in(period) * (1 - min(_OVERSHOOT * 3.0 ** failures[period], 0.5))
            if terms:
                program.add_row(
                    combined((1 / self._unit_mw, terms)), upper=(target_mw - constant_mw) / self._unit_mw
                )
        return len(periods)

    def _tangent(self, exposure: Exposure) -> tuple[dict[int, float], float]:
        """The expected shortfall over the states that fall short now: linear, and a lower bound everywhere."""
        oracle, period, shocks = self._oracle, exposure.period, exposure.shocks
        by_shock, by_outage = np.zeros(len(shocks.probability)), np.zeros(exposure.loss_mw.shape)
        standby_mw = error_mw = 0.0
        for sign, availability, threshold in exposure.signed_thresholds(once=False):
            states = exposure.lattice(availability, threshold.mw.max())
            short, errors_mw = falling_short(threshold, states.mw)
            error_mw += sign * float(threshold.probability @ errors_mw @ states.probability)
            chance = (sign * threshold.probability * (short @ states.probability)).reshape(-1, len(by_shock))
            by_shock += chance.sum(axis=0)
            standby_mw += float(availability.standby.mw @ chance.sum(axis=1))
            by_outage += sign * states.expectation_by_outage(threshold.probability @ short)
        if by_shock.sum() <= 0:
            return {}, 0.0
        wind_falls = exposure.wind_used_mw > shocks.wind_left_mw
        margin = oracle.margin_terms(exposure, by_shock[wind_falls].sum() / by_shock.sum())
        lost = (
            (by_outage[j, state], oracle.supply.terms(j, period, exposure.model.level_mw[j, state]))
            for j, state in np.argwhere(by_outage)
        )
        error_mw += float(by_shock @ shocks.extra_load_mw)
        error, fixed_mw = oracle.load_error_terms(period, error_mw, float(by_shock.sum()))
        terms = combined((-by_shock.sum(), margin), (1, error), *lost)
        wind_left_mw = float(by_shock @ (shocks.wind_left_mw * wind_falls))
        return terms, fixed_mw - wind_left_mw - standby_mw
