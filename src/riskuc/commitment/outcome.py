"""What a method made of a case."""

from dataclasses import dataclass
from typing import Literal

from riskuc.commitment.search.state import Step
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats
from riskuc.system.schedule import Schedule


@dataclass(frozen=True)
class Outcome:
    status: Literal["optimal", "feasible", "infeasible", "timeout"]
    schedule: Schedule | None = None
    # The true cost, with that of unserved energy where it is priced.
    cost: float | None = None
    lower_bound: float | None = None
    # Why there is no schedule.
    reason: str | None = None
    # Buses by periods; one row where the network is not held.
    price_per_mwh: Floats | None = None
    history: tuple[Step, ...] = ()
    # Products by periods.
    reserve_price_per_mwh: Floats | None = None
    # The part of the cost that `customize` added.
    custom_cost: float | None = None
    # Of one more MW of margin in every period, with the commitment fixed.
    margin_cost_per_mw: float | None = None
    # Whether the search closed its own gap, although that proves no bound.
    ran_its_course: bool = False
    # The master with its cuts, where the budget keeps it.
    model: Program | None = None
    # Whether the schedule is only the least bad one, and what it misses apart from risk limits.
    least_bad: bool = False
    shortfalls: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / max(abs(self.cost), 1.0)
