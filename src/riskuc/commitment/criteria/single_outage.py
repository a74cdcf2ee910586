"""The deterministic N-1 rule: the margin covers the loss of any one source, in capacity or in reach."""

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW, Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, combined
from riskuc.risk.supply import SupplyKind
from riskuc.system.case import Case
from riskuc.system.criteria import Method


class SingleOutage(Criterion):
    supply: SupplyKind = "capacity"
    treats_twins_alike = True

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return method == "n-1"

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        self._supply = columns.supplies[self.supply]
        self._require(program, spare_mw=0.0)

    def _require(self, program: Program, spare_mw: float) -> None:
        supply = self._supply
        for period, source in np.ndindex(supply.top_mw.T.shape):
            spare = combined((1, {int(supply.margin[period]): 1.0}), (-1, supply.terms(source, period)))
            program.add_row(spare, lower=spare_mw)

    def polish(self, program: Program) -> None:
        """The rule allows a tie, but the oracle counts one as a loss: a hair more keeps the comparison fair."""
        self._require(program, CLEARANCE_MW)


class SingleOutageInReach(SingleOutage):
    supply = "reach"

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return method == "n-1-response"
