"""What a method made of a case."""

from dataclasses import dataclass
from typing import Literal

from riskuc.commitment.search.state import Step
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

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / max(abs(self.cost), 1.0)
