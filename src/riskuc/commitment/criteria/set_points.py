"""A resolution of set-points. The program is a relaxation without its steps, so they are added only when needed."""

from copy import copy
from typing import Self

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.formulation.steps import Steps, mismatch_range_mw
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Limits, Method
from riskuc.system.set_points import Levels, off_level_mw


class SetPoints(Criterion):
    treats_twins_alike = True

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return bool(case.resolution_mw)

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        self._columns, case = columns, columns.case
        self._steps = range(0)
        if not case.resolution_mw:
            return
        if case.elastic:
            self._add_steps(program)
        elif np.isfinite(program.upper[columns.demand]).all():
            # A diagnosis frees the load, and then any mismatch can arise.
            least_mw, most_mw = mismatch_range_mw(Levels.of(case), len(columns.on), case.load_mw)
            program.lower, program.upper = program.lower.copy(), program.upper.copy()
            program.lower[columns.mismatch], program.upper[columns.mismatch] = least_mw, most_mw

    def under(self, limits: Limits) -> Self:
        fresh = copy(self)
        fresh._steps = self._steps if self._columns.case.elastic else range(0)
        return fresh

    def complete(self, master: Program, values: Floats) -> int:
        case = self._columns.case
        if self._steps or not off_level_mw(case, self._columns.schedule(values)).any():
            return 0
        return self._add_steps(master)

    def _add_steps(self, program: Program) -> int:
        before = program.row_count
        self._steps = Steps(program, self._columns, Levels.of(self._columns.case), switched=True).columns
        return program.row_count - before

    def undecided(self, values: Floats) -> list[int]:
        """Prices come from a dispatch that is free between the levels."""
        return list(self._steps)
