"""Quadratic costs, from below: perspective tangents, refined where the solution lies, so a bound stays valid."""

from itertools import product

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Method

_MOST_FIRST_TANGENTS = 6
# Dollars: ten times the solver's row tolerance, so that a tangent is never added twice.
_FINEST_ERROR = 1e-6


class Curvature(Criterion):
    """The part cost_quadratic × (output − minimum)², which the formulation leaves out."""

    treats_twins_alike = True

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return True

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        case = columns.case
        quadratic, span_mw = case.of_units("cost_quadratic"), case.p_max_mw - case.p_min_mw
        curved = np.flatnonzero((quadratic * span_mw).any(axis=1))
        self._quadratic = quadratic[curved] * case.axis.step_h
        self._on, self._above = columns.on[curved], columns.above[curved]
        added = program.add_columns(self._on.size, np.inf, cost=1.0, name="quadratic_cost")
        self._cost = np.array(added, dtype=np.int64).reshape(self._on.shape)
        for row, g in enumerate(curved):
            unit = case.system.units[g]
            # Tangents h apart fall short by at most quadratic × h² / 4.
            allowed = max(gap, 1e-4) / 2 * abs(float(unit.running_cost(np.array([unit.p_max_mw]))[0])) + 1e-9
            spacing_mw = np.sqrt(4 * allowed / unit.cost_quadratic)
            count = int(np.clip(np.ceil(span_mw[g].max() / spacing_mw), 1, _MOST_FIRST_TANGENTS))
            for period, step in product(range(case.periods), range(1, count + 1)):
                self._add_tangent(program, row, period, span_mw[g, period] * step / count)

    def _add_tangent(self, program: Program, row: int, period: int, at_mw: float) -> None:
        quadratic, place = self._quadratic[row, period], (row, period)
        tangent = {self._above[place]: -2 * quadratic * at_mw, self._on[place]: quadratic * at_mw**2}
        program.add_row({self._cost[place]: 1.0, **tangent}, lower=0, name="cost_tangent")

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        on, above_mw = values[self._on], values[self._above]
        at_mw = np.where(on > 1e-6, above_mw / np.maximum(on, 1e-6), 0)
        true_cost = self._quadratic * at_mw * above_mw
        error = true_cost - values[self._cost]
        if error.sum() <= cost_tolerance:
            return 0
        allowed = np.maximum(cost_tolerance / error.size, _FINEST_ERROR + 1e-10 * true_cost)
        coarse = np.argwhere(error > allowed)
        for row, period in coarse:
            self._add_tangent(program, row, period, at_mw[row, period])
        return len(coarse)
