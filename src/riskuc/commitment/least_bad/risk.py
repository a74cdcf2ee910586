"""The least total excess of risk: by linearised steps on any case, and then exactly on a small one.

Each excess counts as a multiple of its limit, so that those of different criteria can be added.
"""

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW, COUNTING_TOLERANCE, Criterion
from riskuc.commitment.least_bad.model import Model
from riskuc.commitment.search.state import Budget
from riskuc.commitment.solver.program import Program, SparseRows
from riskuc.system.base import Floats, Ints
from riskuc.system.schedule import Schedule

# Each step aims at this share of the risk that is left, or at the limit if that is higher.
_AIMS = (0.0, 0.0, 0.1, 0.5, 0.5, 0.9, 0.9)
_TRIES_A_STEP, _STEP_GAP, _STEP_SHARE = 3, 0.01, 0.2
# Of a MW of margin that a period lacks: where it meets its limit, and the least where it does not.
_WEIGHT_WHEN_MET, _LEAST_WEIGHT = 10.0, 0.01
# Of a MW beyond that, so that the solver leaves none unused.
_MARGIN_REWARD = 1e-4
# Columns that count risk run up to about this, to stay clear of the solver's tolerances.
_MOST_COUNTED = 1e5


class LeastRisk:
    """`values` is the best point so far, and `risks` has its risk by period for each of `limits`."""

    def __init__(self, model: Model, values: Floats) -> None:
        self._model, self._columns = model, model.columns
        self._own = model.costless()
        every = [kind(self._own, model.columns, 1.0) for kind in model.risks]
        self._criteria = [criterion for criterion in every if criterion.limit < np.inf]
        self.limits = [criterion.limit for criterion in self._criteria]
        self.values, self.risks = values, self._risks(values)
        self._proven = False

    @property
    def excess(self) -> float:
        return self._excess(self.risks)

    @property
    def proven(self) -> bool:
        return self._proven or not self.excess

    def reached(self, leeway: float) -> dict[str, Floats]:
        """By criterion: the limit of each period, or where that is missed, the risk and this share more."""
        paired = zip(self._criteria, self.limits, self.risks, strict=True)
        return {c.name: np.where(risk > limit, risk * (1 + leeway), limit) for c, limit, risk in paired}

    def is_missed_by(self, schedule: Schedule) -> bool:
        return self._excess([criterion.risk(schedule) for criterion in self._criteria]) > 0

    def _risks(self, values: Floats) -> list[Floats]:
        schedule = self._columns.schedule(values)
        return [criterion.risk(schedule) for criterion in self._criteria]

    def _excess(self, risks: list[Floats]) -> float:
        return float(
            sum(np.maximum(r / limit - 1, 0).sum() for r, limit in zip(risks, self.limits, strict=True))
        )

    def _offer(self, values: Floats | None, tolerance: float = 0.0) -> bool:
        if values is None or self._excess(risks := self._risks(values)) >= self.excess + tolerance:
            return False
        self.values, self.risks = values[: self._model.program.column_count], risks
        return True

    def descend(self, budget: Budget) -> None:
        if self.excess:
            program = self._rewarding_margin()
            self._offer(self._model.solve(program, self.values, _STEP_GAP, budget.share(_STEP_SHARE)), 1e-9)
        if budget.seconds_left and any(np.isclose(risk, 1).any() for risk in self.risks):
            self._gather_shortage(budget.share(2 * _STEP_SHARE))
        improved = True
        for previous, aim in zip((None, *_AIMS), _AIMS, strict=False):
            if self.excess and budget.seconds_left and (improved or aim != previous):
                improved = self._step(aim, budget.share(2 * _STEP_SHARE))

    def _rewarding_margin(self) -> Program:
        program = self._model.costless()
        for supply in self._columns.supplies.values():
            program.cost[supply.margin] = -_MARGIN_REWARD
        return program

    def _gather_shortage(self, budget: Budget) -> None:
        """Into as few periods as can be, since one with no margin loses load for certain, however little."""
        program, case = self._rewarding_margin(), self._columns.case
        program.cost /= max(1.0, _MARGIN_REWARD * float(case.load_mw.sum()))
        lost = program.add_columns(case.periods, 1.0, cost=1.0, integer=True)
        for supply in self._columns.supplies.values():
            for margin, binary, load_mw in zip(supply.margin.tolist(), lost, case.load_mw, strict=True):
                program.add_row({margin: 1.0, binary: load_mw + CLEARANCE_MW}, lower=CLEARANCE_MW)
        self._offer(self._model.solve(program, self.values, _STEP_GAP, budget))

    def _step(self, aim: float, budget: Budget) -> bool:
        """Makes least the margin that the periods lack for their aims, as rows linearised at each try tell it."""
        program, periods = self._rewarding_margin(), self._columns.case.periods
        lacking = []
        for criterion, limit, risk in zip(self._criteria, self.limits, self.risks, strict=True):
            criterion.ease(self._own, np.maximum(aim * risk, limit))
            weight = np.maximum(np.sqrt(risk / max(risk.max(), limit)), _LEAST_WEIGHT) if aim else 1.0
            # Margin is wasted on a period that loses load for certain.
            wanted = np.flatnonzero(~np.isclose(risk, 1))
            columns = program.add_columns(periods, np.inf)
            program.cost[columns] = np.where(risk > limit, weight, _WEIGHT_WHEN_MET)
            lacking += [(criterion, t, columns[t]) for t in wanted.tolist()]
        point: Floats | None = self.values
        improved = False
        for _try in range(_TRIES_A_STEP):
            if point is None or not self.excess:
                break
            for criterion, period, column in lacking if budget.seconds_left else ():
                self._add_linearised(program, criterion, point, period, column)
            point = self._model.solve(program, self.values, _STEP_GAP, budget.share(0.6))
            improved |= self._offer(point)
        return improved

    def _add_linearised(
        self, program: Program, criterion: Criterion, point: Floats, period: int, lacking: int
    ) -> None:
        """The criterion's rows for this period, each eased by the column `lacking`."""
        none = np.zeros(0)
        scratch = Program(none, (none, none), none > 0, SparseRows.of([0], [], []), (none, none))
        criterion.linearise(
            scratch, point, np.array([period]), np.zeros(self._columns.case.periods, np.int64)
        )
        starts, columns, coefficients = (each.tolist() for each in scratch.rows)
        for first, end, lower, upper in zip(starts, starts[1:], *scratch.row_bounds, strict=False):
            stated = zip(columns[first:end], coefficients[first:end], strict=True)
            # A column by which a criterion marks its rows is not in this program.
            if not (terms := {c: value for c, value in stated if c < self._model.program.column_count}):
                continue
            scale = max(map(abs, terms.values())) if upper < np.inf else 1.0
            terms = {column: value / scale for column, value in terms.items()}
            program.add_row(terms | {lacking: -1.0 if upper < np.inf else 1.0}, lower / scale, upper / scale)

    def settle(self, budget: Budget) -> None:
        """The least excess, and then the cheapest way to spread it over the periods."""
        if not self.excess:
            return
        model, program, periods = self._model, self._model.costless(), self._columns.case.periods
        counting: list[tuple[Criterion, Ints, float]] = []
        total: dict[int, float] = {}
        for known, limit in zip(self._criteria, self.limits, strict=True):
            criterion = type(known)(program, self._columns, 1.0)
            most = limit * (1 + self.excess) * (1 + 1e-9)
            criterion.ease(program, np.full(periods, most))
            unit = max(limit, most / _MOST_COUNTED)
            columns = np.array(program.add_columns(periods, np.inf))
            program.lower[columns] = limit / unit
            counting.append((criterion, columns, unit))
            total |= dict.fromkeys(columns.tolist(), unit / limit)
        scale = max(total.values())
        total = {column: weight / scale for column, weight in total.items()}

        def cut(values: Floats) -> int:
            self._offer(values)
            return sum(c.count_risk(program, values, columns, unit) for c, columns, unit in counting)

        program.cost = np.zeros(program.column_count)
        program.cost[list(total)] = list(total.values())
        share = budget.share(0.6)
        point = model.solve(program, self.values, 0.0, share, cut)
        tolerance = 2 * COUNTING_TOLERANCE * len(total)
        least = (self.excess + len(total)) / scale
        if not share.seconds_left or (point is not None and program.cost @ point < least - tolerance):
            return
        self._proven = True
        if periods * len(counting) > 1:
            program.add_row(total, upper=least + COUNTING_TOLERANCE)
            added = program.column_count - model.program.column_count
            program.cost, program.offset = np.pad(model.program.cost, (0, added)), model.program.offset
            self._offer(
                model.solve(program, self.values, max(budget.gap, 1e-7), budget, cut), tolerance * scale
            )
