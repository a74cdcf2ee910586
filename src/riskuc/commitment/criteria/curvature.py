"""Quadratic costs, from below: perspective tangents, refined where the solution lies, so a bound stays valid."""

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.layout import Layout
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats

_MOST_FIRST_TANGENTS = 6
# $/h: ten times the solver's row tolerance, so that a tangent is never added twice.
_FINEST_ERROR = 1e-6


class Curvature(Criterion):
    """The part cost_quadratic × (output − minimum)², which the formulation leaves out."""

    def __init__(self, program: Program, layout: Layout, gap: float) -> None:
        units = layout.case.system.units
        curved = [g for g, unit in enumerate(units) if unit.cost_quadratic and unit.p_max_mw > unit.p_min_mw]
        self._quadratic = np.array([units[g].cost_quadratic for g in curved])
        self._on, self._above = layout.on[curved], layout.above[curved]
        self._cost = np.array(program.add_columns(self._on.size, np.inf, cost=1.0), dtype=np.int64).reshape(
            self._on.shape
        )
        for row, g in enumerate(curved):
            unit = units[g]
            span_mw = unit.p_max_mw - unit.p_min_mw
            # Tangents h apart fall short by at most quadratic × h² / 4.
            allowed = max(gap, 1e-4) / 2 * abs(float(unit.running_cost(np.array([unit.p_max_mw]))[0])) + 1e-9
            count = int(
                np.clip(
                    np.ceil(span_mw / np.sqrt(4 * allowed / unit.cost_quadratic)), 1, _MOST_FIRST_TANGENTS
                )
            )
            for period in range(layout.case.periods):
                for step in range(1, count + 1):
                    self._add_tangent(program, row, period, span_mw * step / count)

    def _add_tangent(self, program: Program, row: int, period: int, at_mw: float) -> None:
        quadratic, place = self._quadratic[row], (row, period)
        terms = {
            self._cost[place]: 1.0,
            self._above[place]: -2 * quadratic * at_mw,
            self._on[place]: quadratic * at_mw**2,
        }
        program.add_row(terms, lower=0)

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        on, above_mw = values[self._on], values[self._above]
        at_mw = np.where(on > 1e-6, above_mw / np.maximum(on, 1e-6), 0)
        true_cost = self._quadratic[:, None] * at_mw * above_mw
        error = true_cost - values[self._cost]
        if error.sum() <= cost_tolerance:
            return 0
        coarse = np.argwhere(
            error > np.maximum(cost_tolerance / error.size, _FINEST_ERROR + 1e-10 * true_cost)
        )
        for row, period in coarse:
            self._add_tangent(program, row, period, at_mw[row, period])
        return len(coarse)
