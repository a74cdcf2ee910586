"""The deterministic N-1 rule: the margin covers the loss of any one source, in capacity or in reach."""

from riskuc.commitment.criteria.criterion import CLEARANCE_MW, Criterion
from riskuc.commitment.formulation.layout import Supply
from riskuc.commitment.solver.program import Program, combined


class SingleOutage(Criterion):
    def __init__(self, program: Program, supply: Supply) -> None:
        self._supply = supply
        self._require(program, spare_mw=0.0)

    def _require(self, program: Program, spare_mw: float) -> None:
        supply = self._supply
        for period, margin in enumerate(supply.margin):
            for source in range(len(supply.top_mw)):
                program.add_row(
                    combined((1, {margin: 1.0}), (-1, supply.terms(source, period))), lower=spare_mw
                )

    def polish(self, program: Program) -> None:
        """The rule allows a tie, but the oracle counts one as a loss: a hair more keeps the comparison fair."""
        self._require(program, CLEARANCE_MW)
