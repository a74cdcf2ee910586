"""What the loop asks of a criterion. Each method that adds rows returns how many."""

from collections.abc import Callable

import numpy as np

from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program
from riskuc.risk.supply import SupplyKind
from riskuc.system.base import Floats, Ints
from riskuc.system.case import Case
from riskuc.system.criteria import Limits, Method
from riskuc.system.schedule import Schedule

# A covered outage must leave this much to spare: equality is a loss, and a solver knows no strict inequality.
CLEARANCE_MW = 0.002


def clearance_mw(sigma_mw: float) -> float:
    """A normal load error knows no ties. There it only lets cuts from outside reach a safe point."""
    return min(max(2e-5, 2e-6 * sigma_mw), CLEARANCE_MW) if sigma_mw > CLEARANCE_MW else CLEARANCE_MW


# What the columns of `count_risk` may miss.
COUNTING_TOLERANCE = 1e-7


class Criterion:
    # For messages, such as "CGRR"; empty where `cut` alone enforces the criterion.
    name = ""
    # The highest risk that meets it, from `risk.limits.ceiling`.
    limit = 1.0
    # What it needs in `Columns.supplies`.
    supply: SupplyKind | None = None
    # Whether it knows units by their data alone, so that identical ones may be ordered.
    treats_twins_alike = False
    # Where its cuts may remove a safe schedule, so that no bound is proven: why, for the user.
    unproven = ""
    # Where `ease` has set them: a limit for each period, in place of `limit`.
    eased: Floats | None = None

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        """Whether the case and the method call for it."""
        return False

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        """It may add columns, and rows that always hold."""

    def risk(self, schedule: Schedule) -> Floats:
        """The oracle's value in each period. A period is safe if it does not exceed `limit`."""
        return np.zeros(schedule.on.shape[1])

    def risk_so_far(self, schedule: Schedule) -> Floats:
        """An estimate of `risk` where that is dear, by which heuristics steer."""
        return self.risk(schedule)

    def under(self, limits: Limits) -> "Criterion":
        """The criterion for the same program, with CGRR or UCR held to a limit that is no looser."""
        return self

    @property
    def limits(self) -> Floats | float:
        return self.limit if self.eased is None else self.eased

    def limit_in(self, period: int) -> float:
        return self.limit if self.eased is None else float(self.eased[period])

    def ease(self, program: Program, limits: Floats) -> None:
        """For a least bad schedule: a limit for each period. Rows that it gave under tighter ones do not hold.

        One whose rows know only `limit` has the highest of them there.
        """
        self.eased, self.limit = limits, float(limits.max())

    def count_risk(self, master: Program, values: Floats, counted: Ints, unit: float) -> int:
        """Valid rows that raise each period's column of `counted`, times `unit`, towards the risk at the point."""
        return 0

    def cost(self, schedule: Schedule) -> float:
        """What the criterion adds to the true cost."""
        return 0.0

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        """Valid rows that the point violates, cheap to find and with no new columns."""
        return 0

    def strengthen(self, program: Program, values: Floats, check_time: Callable[[], None]) -> int:
        """Valid rows that raise the LP bound, dearer to find."""
        return 0

    def anticipate(self, program: Program, values: Floats) -> int:
        """Valid rows that the point nearly violates, since a MILP is dear to solve again."""
        return 0

    def exclude(self, master: Program, values: Floats) -> int:
        """Valid rows, with new binaries, that cut off an unsafe point. Only ever for the one master."""
        return 0

    def touch(self, master: Program, values: Floats) -> None:
        """Valid rows that make a smooth risk exact at the best schedule, where cuts from outside would only near it."""

    def complete(self, master: Program, values: Floats) -> int:
        """As `exclude`, for rows so dear that they wait until the search needs them to close its gap."""
        return 0

    def linearise(self, program: Program, values: Floats, periods: Ints, failures: Ints) -> int:
        """Heuristic rows that push towards safety. They may cut off the optimum: no bound may come from such a program.

        `failures` counts, for every period, the tries that have failed so far.
        """
        return 0

    def undecided(self, values: Floats) -> list[int]:
        """Its binaries that a dispatch should leave free, and not round."""
        return []

    def polish(self, program: Program) -> None:
        """Adds rows that the final dispatch should meet if it can."""

    def release(self, program: Program) -> None:
        """Retires the rows that `hold` replaces, in a program whose binaries are fixed."""

    def hold(self, program: Program, values: Floats, safe: Floats, cost_tolerance: float) -> int:
        """Rows that the point violates and the point `safe` meets, exact in the load too: prices come from them."""
        return self.cut(program, values, cost_tolerance)
