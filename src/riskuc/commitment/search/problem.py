"""A formulated case with its criteria, and the step from a solver's point to a verified, safe schedule."""

from dataclasses import dataclass

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.search.state import Incumbent, SearchState
from riskuc.commitment.search.stepping import on_levels
from riskuc.commitment.solver.highs import Basis, Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.errors import OutOfTime
from riskuc.risk.exposure import leaves_no_load
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.schedule import Schedule

_MOST_CUT_ROUNDS = 200
_MOST_FAILURES = 16
FINAL_PRECISION = 1e-9


@dataclass(frozen=True)
class Problem:
    columns: Columns
    criteria: list[Criterion]
    state: SearchState

    def _cut(self, program: Program, values: Floats, precision: float) -> int:
        """`precision` is the share of the objective that the costs' tangents may miss."""
        known = min(len(values), program.column_count)
        tolerance = precision * abs(float(program.cost[:known] @ values[:known]))
        return sum(criterion.cut(program, values, tolerance) for criterion in self.criteria)

    def cut_at(self, program: Program, values: Floats) -> None:
        """The cheap valid rows that the point violates, or nearly does."""
        self._cut(program, values, self.state.gap / 20)
        for criterion in self.criteria:
            criterion.anticipate(program, values)

    def linearise(self, program: Program, values: Floats, periods: Ints | None = None) -> int:
        """Linearised rows at this point, safe or not."""
        failures = np.zeros(self.columns.case.periods, dtype=np.int64)
        periods = np.arange(len(failures)) if periods is None else periods
        return sum(criterion.linearise(program, values, periods, failures) for criterion in self.criteria)

    def tighten_unsafe(
        self, program: Program, values: Floats, failures: Ints, step: int = 1, surely: bool = False
    ) -> bool:
        """Linearises each unsafe period, and adds to its failures. False if all seem safe, or `surely` are."""
        schedule = self.columns.schedule(values)
        risks = [(c, c.risk(schedule) if surely else c.risk_so_far(schedule)) for c in self.criteria]
        unsafe = [(c, np.flatnonzero(risk > c.limits)) for c, risk in risks]
        unsafe = [(criterion, periods) for criterion, periods in unsafe if len(periods)]
        if unsafe:
            self.worst_ratio(schedule)
            failures[np.concatenate([periods for _, periods in unsafe])] += step
        for criterion, periods in unsafe:
            criterion.linearise(program, values, periods, failures)
        return bool(unsafe)

    def start_from(self, incumbent: Incumbent | None) -> tuple[Ints, Floats] | None:
        if incumbent is None:
            return None
        return (self.columns.on.ravel(), incumbent.schedule.on.ravel().astype(float))

    def settle(self, program: Program, relaxation: Relaxation, precision: float) -> Solution:
        """Solves the LP, and again with the cheap valid cuts, until they hold."""
        for _round in range(_MOST_CUT_ROUNDS):
            point = relaxation.solve(self.state.budget.seconds_left)
            if point.values is None or not self._cut(program, point.values, precision):
                break
            self.state.check_time()
        return point

    def worst_ratio(self, schedule: Schedule) -> float | None:
        """The highest risk as a multiple of its limit, which also is noted if it is the least so far."""
        risks = [(c, c.risk_so_far(schedule)) for c in self.criteria if c.name and c.limit < np.inf]
        if not risks:
            return None
        peaks = [(c, r, int((r / c.limits).argmax())) for c, r in risks]
        worst = max((float(r[t] / c.limit_in(t)), c.name, float(r[t]), t) for c, r, t in peaks)
        self.state.nearest = min(worst, self.state.nearest or worst)
        return worst[0]

    def is_safe(self, schedule: Schedule) -> bool:
        return not any((c.risk(schedule) > c.limits).any() for c in self.criteria)

    def fix_binaries(self, program: Program, values: Floats) -> None:
        columns, whole = self.columns, np.rint(values)
        # Rounding from an LP leaves the stores' modes open; each takes the way that it leans.
        whole[columns.charging] = values[columns.charge] > values[columns.discharge] + TIE_MW
        alone = leaves_no_load(values[columns.firm_pool], columns.case.load_mw)
        whole[columns.alone] = alone | (values[columns.alone] > 1 - 1e-5)
        for binary, column, level in columns.thresholds:
            # At the level itself, the binary's own side stands.
            if abs(values[column] - level) > TIE_MW:
                whole[binary] = values[column] > level
        binaries = np.flatnonzero(program.integer)
        # An outage that the LP leaves partly uncovered is for the oracle to judge.
        undecided = [column for criterion in self.criteria for column in criterion.undecided(values)]
        binaries = np.setdiff1d(binaries, undecided) if undecided else binaries
        program.fix(binaries, whole[binaries])

    def dispatch(self, program: Program, values: Floats, feasible: bool = False) -> Incumbent | None:
        """Rounds and fixes the binaries of `program`, which it changes, and moves the rest until it is safe.

        `feasible` says that the point itself meets every row and is whole.
        """
        return self.on_levels(self._free_dispatch(program, values), values if feasible else None)

    def on_levels(self, free: Incumbent | None, feasible: Floats | None) -> Incumbent | None:
        return on_levels(self, free, feasible) if free and self.columns.case.resolution_mw else free

    def _free_dispatch(self, program: Program, values: Floats) -> Incumbent | None:
        self.fix_binaries(program, values)
        relaxation, state = Relaxation(program), self.state
        rough = self._safe_dispatch(program, relaxation, state.gap / 20)
        if rough is None or (state.best and rough.cost > state.best.cost + state.gap / 20 * abs(rough.cost)):
            return rough
        # It may be the answer, so make its outputs and prices precise.
        for criterion in self.criteria:
            criterion.polish(program)
        try:
            fine = self._safe_dispatch(program, relaxation, FINAL_PRECISION)
        except OutOfTime:
            return rough
        return fine if fine and fine.cost <= rough.cost + state.gap / 10 * abs(rough.cost) else rough

    def as_it_is(self, program: Program, values: Floats) -> Incumbent | None:
        """The point's own dispatch, if the oracle accepts that. It changes `program`."""
        self.fix_binaries(program, values)
        program.fix(self.columns.above.ravel(), values[self.columns.above].ravel())
        point = self.settle(program, relaxation := Relaxation(program), FINAL_PRECISION)
        found = None if point.values is None else self.verified(point, program, relaxation.basis)
        return self.on_levels(found, values)

    def _safe_dispatch(self, program: Program, relaxation: Relaxation, precision: float) -> Incumbent | None:
        failures = np.zeros(self.columns.case.periods, dtype=np.int64)
        while failures.max() < _MOST_FAILURES:
            point = self.settle(program, relaxation, precision)
            if point.values is None:
                return None
            if not self.tighten_unsafe(program, point.values, failures):
                found = self.verified(point, program, relaxation.basis)
                if found or not self.tighten_unsafe(program, point.values, failures, surely=True):
                    return found
            self.state.check_time()
        return None

    def verified(self, point: Solution, program: Program, basis: Basis) -> Incumbent | None:
        """Of a point that seems safe. One that could become the best is made sure of. It may need `on_levels`."""
        assert point.values is not None
        case, schedule = self.columns.case, self.columns.schedule(point.values)
        if violations(case, schedule, on_levels=False):
            return None
        cost, custom_cost = schedule_cost(case, schedule).total, None
        if self.columns.custom_objective is not None:
            per_column, constant = self.columns.custom_objective
            above_mw = point.values[self.columns.above]
            curvature = (case.of_units("cost_quadratic") * above_mw**2).sum() * case.axis.step_h
            custom_cost = float(per_column @ point.values[: len(per_column)] + constant + curvature - cost)
        cost += (custom_cost or 0.0) + sum(c.cost(schedule) for c in self.criteria)
        best = self.state.best
        if (best is None or cost < best.cost) and not self.is_safe(schedule):
            return None
        prices = self.prices(point), self.prices(point, self.columns.requirement)
        return Incumbent(
            schedule, cost, point.values, prices[0], program.fork(), basis, prices[1], custom_cost
        )

    def prices(self, point: Solution, fixed: Ints | None = None) -> Floats:
        """Of the load, or of other columns with equal bounds."""
        assert point.reduced_cost is not None
        return (
            point.reduced_cost[self.columns.demand if fixed is None else fixed]
            / self.columns.case.axis.step_h
        )
