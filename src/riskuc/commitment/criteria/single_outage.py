"""The deterministic N-1 rule: the margin covers the loss of any one source, in capacity or in reach."""

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW, Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, combined
from riskuc.risk.exposure import exposures, leaves_no_load
from riskuc.risk.supply import SupplyKind
from riskuc.system.base import TIE_MW
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule

SINGLE_OUTAGE_SUPPLY: dict[Method, SupplyKind] = {"n-1": "capacity", "n-1-response": "reach"}


def tied_periods(case: Case, method: Method, schedule: Schedule) -> list[int]:
    """Where the method's rule is met only by a tie, which the oracle counts as a loss."""
    if method not in SINGLE_OUTAGE_SUPPLY:
        return []
    found = exposures(case, schedule, SINGLE_OUTAGE_SUPPLY[method])
    tie_mw = case.conditions.clearance_mw + TIE_MW
    return [e.period for e in found if e.margin_mw - e.supply_mw.max() <= tie_mw and not e.renewables_alone]


class SingleOutage(Criterion):
    supply: SupplyKind = SINGLE_OUTAGE_SUPPLY["n-1"]
    treats_twins_alike = True

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return method == "n-1"

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        self._supply, self._alone = columns.supplies[self.supply], columns.alone
        case = columns.case
        self._ties_allowed, self._clearance_mw = case.ties_allowed, case.conditions.clearance_mw
        # Where renewables carry the load, they may have enough for the clearance too.
        self._spared = leaves_no_load(case.renewable_max_mw[case.is_firm], case.load_mw + self._clearance_mw)
        self._require(program, spare_mw=0.0 if self._ties_allowed else CLEARANCE_MW)

    def _require(self, program: Program, spare_mw: float) -> None:
        supply = self._supply
        for period, source in np.ndindex(supply.top_mw.T.shape):
            # With no load left to the sources, there is no tie to clear.
            lift_mw = (spare_mw + self._clearance_mw) * float(self._spared[period])
            margin = {int(supply.margin[period]): 1.0, int(self._alone[period]): lift_mw}
            program.add_row(
                combined((1, margin), (-1, supply.terms(source, period))),
                lower=spare_mw + self._clearance_mw,
                name=f"n_minus_1[{period + 1}]",
            )

    def polish(self, program: Program) -> None:
        if self._ties_allowed:
            self._require(program, CLEARANCE_MW)


class SingleOutageInReach(SingleOutage):
    supply = SINGLE_OUTAGE_SUPPLY["n-1-response"]

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return method == "n-1-response"
