"""The dispatch of a safe point's commitment, under exact rows alone, and the prices that go with it.

The search's own rows for a chance limit are approximate or follow from a branch, so their duals are not costs.
They give way to a row for each outage that the point covers and that the oracle shows to be needed.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.search.problem import FINAL_PRECISION, Problem
from riskuc.commitment.search.state import Incumbent
from riskuc.commitment.solver.highs import Basis, Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.errors import OutOfTime
from riskuc.system.base import TIE_MW, Floats, Ints

_MOST_ROUNDS = 100
# Far enough past a corner to uncover an outage that was only just covered.
_NUDGE_MW = 2 * CLEARANCE_MW
# Up to so many periods times columns, each period is also nudged by itself; beyond, some that show a corner.
_SMALL, _MOST_NUDGES, _CORNER_PER_MWH = 5_000, 48, 0.01
# A share of the cost that is more than rounding.
_REAL_GAIN = 1e-6


class FinalDispatch:
    def __init__(self, problem: Problem, fixed: Program, safe: Floats, basis: Basis | None = None) -> None:
        """`fixed` has the binaries of the point `safe`."""
        self._problem, self._columns, self._safe = problem, problem.columns, safe
        self._program = program = fixed.fork()
        for criterion in problem.criteria:
            criterion.release(program)
        self._relaxation = Relaxation(program) if basis is None else Relaxation.from_basis(program, basis)

    def cheapest(self) -> Incumbent | None:
        return self._problem.on_levels(self._verified(self._settle()), self._safe)

    def priced(self, best: Incumbent) -> Incumbent:
        """With the cost of one more MW; and with a cheaper dispatch, if the search's rows had hidden one."""
        rounding = _REAL_GAIN * max(abs(best.cost), 1.0)
        self._open_modes()
        point = self._settle()
        while (
            point.values is not None
            and point.objective < best.cost - rounding
            and self._bar_waste(point.values)
        ):
            point = self._settle()
        if point.values is None:
            return best
        is_free = not self._columns.case.resolution_mw
        if is_free and point.objective < best.cost - rounding and (found := self._verified(point)):
            best = min(best, found, key=lambda incumbent: incumbent.cost)
        return replace(
            best,
            price_per_mwh=self._prices(point),
            reserve_price_per_mwh=self._reserve_prices(point),
            margin_cost_per_mw=self._margin_cost(point),
        )

    def _margin_cost(self, point: Solution) -> float:
        """From the duals of the rows that define the margins, which are the first to hold them."""
        assert point.row_dual is not None
        starts, columns, _ = self._program.rows
        margins = [column for supply in self._columns.supplies.values() for column in supply.margin]
        entries = np.flatnonzero(np.isin(columns, margins))
        first = entries[np.unique(columns[entries], return_index=True)[1]]
        return float(np.abs(point.row_dual[starts.searchsorted(first, side="right") - 1]).sum())

    def _settle(self) -> Solution:
        problem, program = self._problem, self._program
        for _round in range(_MOST_ROUNDS):
            point = self._relaxation.solve(problem.state.budget.seconds_left)
            if point.values is None:
                break
            tolerance = FINAL_PRECISION * abs(point.objective)
            if not sum(c.hold(program, point.values, self._safe, tolerance) for c in problem.criteria):
                return point
            problem.state.check_time()
        return Solution("stopped")

    def _verified(self, point: Solution) -> Incumbent | None:
        if point.values is None:
            return None
        schedule = self._columns.schedule(point.values)
        if (self._problem.worst_ratio(schedule) or 0) > 1 and not self._problem.is_safe(schedule):
            return None
        return self._problem.verified(point, self._program, self._relaxation.basis)

    def _open_modes(self) -> None:
        """An idle store may go either way."""
        columns, program, safe = self._columns, self._program, self._safe
        idle = np.abs(safe[columns.charge] - safe[columns.discharge]) <= TIE_MW
        # The user's own rules may hang on the mode.
        opened = columns.charging[idle & (columns.case.customize is None)]
        program.lower, program.upper = program.lower.copy(), program.upper.copy()
        program.lower[opened], program.upper[opened] = 0, 1

    def _bar_waste(self, values: Floats) -> bool:
        """Where energy is worth less than nothing, a store with an open mode would burn it. Whether any did."""
        columns, case = self._columns, self._columns.case
        charge_mw, discharge_mw = values[columns.charge], values[columns.discharge]
        lossy = case.of_stores("charge_efficiency") * case.of_stores("discharge_efficiency") < 1
        both = lossy & (np.minimum(charge_mw, discharge_mw) > TIE_MW)
        self._program.fix(columns.charging[both], np.rint(self._safe[columns.charging[both]]))
        return bool(both.any())

    def _prices(self, point: Solution) -> Floats:
        """At a corner the duals could be those of one MW less, so they are read at a slightly higher load."""
        first = self._problem.prices(point)
        price, periods = first.copy(), np.arange(first.shape[1])
        small = len(periods) * self._program.column_count <= _SMALL
        with suppress(OutOfTime):
            self._nudge(periods, price, cutting=True)
            # Ramps and stores let the nudge of one period decide the corner of another.
            at_corner = np.abs(price - first).max(axis=0) > _CORNER_PER_MWH
            for period in periods[(at_corner | small) & (len(periods) > 1)][:_MOST_NUDGES]:
                self._nudge(np.array([period]), price, cutting=small)
        return price

    def _reserve_prices(self, point: Solution) -> Floats:
        """Each is read at a slightly higher requirement, where that can be met."""
        problem, program, requirement = self._problem, self._program, self._columns.requirement
        price, lower, upper = problem.prices(point, requirement), program.lower, program.upper
        periods = requirement.shape[1]
        each = [slice(t, t + 1) for t in range(periods)]
        with suppress(OutOfTime):
            for number, columns in enumerate(requirement):
                parts = [*each] if periods * program.column_count <= _SMALL else [slice(None)]
                for part in parts:
                    problem.state.check_time()
                    program.lower, program.upper = lower.copy(), upper.copy()
                    program.lower[columns[part]] += _NUDGE_MW
                    program.upper[columns[part]] += _NUDGE_MW
                    if (nudged := self._settle()).values is not None:
                        price[number, part] = problem.prices(nudged, columns[part])
                    elif part == slice(None):
                        parts += each[:_MOST_NUDGES]
        program.lower, program.upper = lower, upper
        return price

    def _nudge(self, periods: Ints, price: Floats, cutting: bool) -> None:
        """Updates the prices of these periods, unless they can take no more load."""
        problem, program, case = self._problem, self._program, self._columns.case
        problem.state.check_time()
        demand, lower, upper = self._columns.demand[:, periods], program.lower, program.upper
        total_mw = lower[demand].sum(axis=0)
        share = np.where(total_mw > 0, lower[demand] / np.maximum(total_mw, TIE_MW), 1 / len(demand))
        # Where renewables carry the load, the next MW may be left to others; it must where they have no more.
        alone = self._columns.alone[periods]
        spent = (case.renewable_max_mw[case.is_firm].sum(axis=0) - case.load_mw)[periods] < _NUDGE_MW
        points = []
        for ended in [alone[spent], *([alone] if upper[alone[~spent]].any() else [])]:
            program.lower, program.upper = lower.copy(), upper.copy()
            for bound in (program.lower, program.upper):
                bound[demand] += _NUDGE_MW * share
                bound[ended] = 0
            points.append(
                self._settle() if cutting else self._relaxation.solve(problem.state.budget.seconds_left)
            )
        program.lower, program.upper = lower, upper
        if (nudged := min(points, key=lambda point: point.objective)).values is not None:
            price[:, periods] = problem.prices(nudged)[:, periods]
