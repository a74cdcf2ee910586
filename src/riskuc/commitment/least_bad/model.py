"""The elastic model of a case, and the least that each kind of its slacks can total."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.criteria.discovery import called_for
from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.formulation.slacks import KINDS
from riskuc.commitment.search.state import Budget
from riskuc.commitment.solver.highs import MilpRequest, Options, Relaxation, solve_milp
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats, Ints
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# Less is the solver's rounding.
_NOTHING = 1e-7
_FIRST_GAP, _GAP = 0.01, 1e-6
# In the first solve, each kind of slack weighs this much more than the next.
_WEIGHT_STEP = 8.0
_KIND_SHARE = 0.4
_UNLIMITED_SECONDS = 1e6
# A binary's own tolerance, times a unit's size, must stay below the clearance.
_OPTIONS: Options = {"mip_feasibility_tolerance": 1e-8, "mip_abs_gap": 1e-8}


class Model:
    """`program` has the case's costs and the criteria in `held`. The `risks` are left to each use of it."""

    def __init__(self, case: Case, method: Method, budget: Budget) -> None:
        kinds = called_for(case, method)
        formulation = Formulation(
            replace(case, elastic=True), dict.fromkeys(k.supply for k in kinds if k.supply)
        )
        alike = all(kind.treats_twins_alike for kind in kinds)
        self.program, self.columns = formulation.compile(alike, budget.keeps_model)
        self.slacks = [self.columns.slacks[kind] for kind in KINDS if kind in self.columns.slacks]
        self.risks = [kind for kind in kinds if kind.name]
        self.held = [self._held(kind, budget.gap) for kind in kinds if not kind.name]
        # Whether every slack is proven least.
        self.proven = True

    def _held(self, kind: type[Criterion], gap: float) -> Criterion:
        """A rule on the margin, such as N-1, sees the true one and a slack."""
        program, columns = self.program, self.columns
        if kind.supply:
            supply, periods = columns.supplies[kind.supply], columns.case.periods
            slack = np.array(program.add_columns(periods, np.inf, name="slack_margin"))
            margin = np.array(program.add_columns(periods, np.inf, name="eased_margin"))
            program.lower[margin] = -np.inf
            for own, true, more in zip(margin.tolist(), supply.margin.tolist(), slack.tolist(), strict=True):
                program.add_row({own: 1.0, true: -1.0, more: -1.0}, 0.0, 0.0, "eased_margin")
            self.slacks.append(slack)
            columns = replace(columns, supplies={kind.supply: replace(supply, margin=margin)})
        return kind(program, columns, gap)

    def costless(self) -> Program:
        program = self.program.fork()
        program.cost, program.offset = np.zeros(program.column_count), 0.0
        return program

    def cap_slacks(self, budget: Budget) -> Floats | None:
        """Holds each kind to its least total, in turn. A point within them all, unless stopped or there is none."""
        program = self.costless()
        for rank, columns in enumerate(reversed(self.slacks)):
            program.cost[columns] = _WEIGHT_STEP**rank
        values = self.solve(program, None, _FIRST_GAP, budget.share(_KIND_SHARE))
        if values is None:
            return None
        for columns in self.slacks:
            if values[columns].sum() > _NOTHING:
                program, share = self.costless(), budget.share(_KIND_SHARE)
                program.cost[columns] = 1.0
                found = self.solve(program, values, _GAP, share)
                self.proven &= found is not None and share.seconds_left > 0
                if found is not None and found[columns].sum() <= values[columns].sum():
                    values = found
            self._cap(columns, float(values[columns].sum()))
        return values

    def _cap(self, columns: Ints, total: float) -> None:
        if total <= _NOTHING:
            self.program.fix(columns, np.zeros(len(columns)))
        else:
            self.program.add_row(dict.fromkeys(columns.tolist(), 1.0), upper=total, name="least_slack")

    def solve(
        self,
        program: Program,
        start: Floats | None,
        gap: float,
        budget: Budget,
        cut: Callable[[Floats], int] = lambda _: 0,
    ) -> Floats | None:
        """The best point in the time, within the held criteria. With no `start`, it goes on until it has one.

        `cut` may add rows that the point violates.
        """
        while start is None or budget.seconds_left:
            values = self._solve_once(program, start, gap, budget)
            if values is None:
                break
            # Only a program with the true costs needs their tangents.
            tolerance = gap / 10 * abs(float(program.cost @ values)) if self._has_costs(program) else np.inf
            if not sum(c.cut(program, values, tolerance) for c in self.held) + cut(values):
                return values
            for criterion in self.held:
                criterion.anticipate(program, values)
                criterion.anticipate(self.program, values)
        return None

    def _has_costs(self, program: Program) -> bool:
        return np.array_equal(program.cost[: self.program.column_count], self.program.cost)

    def _solve_once(
        self, program: Program, start: Floats | None, gap: float, budget: Budget
    ) -> Floats | None:
        points: list[float] = []
        on = self.columns.on.ravel()
        request = MilpRequest(
            _UNLIMITED_SECONDS if start is None else budget.seconds_left,
            gap,
            None if start is None else (on, np.rint(start[on])),
            _OPTIONS,
            lambda _: budget.stop.is_set() or (bool(points) and not budget.seconds_left),
            lambda _, objective: points.append(objective),
        )
        values = solve_milp(program, request).values
        if values is None:
            return None
        # With whole binaries, no total gains by the solver's tolerance.
        fixed, binaries = program.fork(), np.flatnonzero(program.integer)
        fixed.fix(binaries, np.rint(values[binaries]))
        exact = Relaxation(fixed).solve(_UNLIMITED_SECONDS).values
        return values if exact is None else exact
