"""What the threads of a search share: the best safe schedule, the proven bound, the history and the deadline."""

import threading
import time
from dataclasses import dataclass, field, replace

import numpy as np

from riskuc.commitment.solver.highs import Basis
from riskuc.commitment.solver.program import Program
from riskuc.errors import OutOfTime
from riskuc.system.base import Floats
from riskuc.system.schedule import Schedule

# The solver's own tolerances leave this much open, whatever gap is asked for.
LEAST_GAP = 1e-7
_LEAST_GAP_DOLLARS = 1e-5


@dataclass(frozen=True)
class Incumbent:
    """A verified schedule that is safe by the oracle, with its true cost."""

    schedule: Schedule
    cost: float
    values: Floats
    # Buses by periods, with the commitment fixed.
    price_per_mwh: Floats
    # The LP that gave it.
    program: Program
    basis: Basis
    # Products by periods.
    reserve_price_per_mwh: Floats
    # The part of the cost that `customize` added.
    custom_cost: float | None
    # What one more MW of margin in every period would cost, where the prices have been made exact.
    margin_cost_per_mw: float | None = None


@dataclass(frozen=True)
class Step:
    at: float
    stage: str
    cost: float | None
    bound: float | None
    cuts: int
    risk_over_limit: float | None


@dataclass(frozen=True)
class Budget:
    gap: float
    # On the monotonic clock.
    deadline: float
    cores: int = 1
    solver: str = "highs"
    stop: threading.Event = field(default_factory=threading.Event)
    # Whether the prices will be shown, and so are worth making exact.
    prices: bool = False
    # Whether the outcome is to hold the master with its names.
    keeps_model: bool = False
    # Whether an infeasible outcome is to say why.
    explains: bool = True
    # For the user, from every search that has a share of it.
    notices: list[str] = field(default_factory=list)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - time.monotonic(), 0.0)

    def share(self, fraction: float) -> "Budget":
        """The same, ending when this fraction of the time that is left has passed."""
        return replace(self, deadline=time.monotonic() + fraction * self.seconds_left)


class SearchState:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.gap = max(budget.gap, LEAST_GAP)
        self.best: Incumbent | None = None
        self.bound = -np.inf
        self.cuts = 0
        self.history: list[Step] = []
        # The least worst-period risk of any trial, as (multiple of the limit, name, risk, period).
        self.nearest: tuple[float, str, float, int] | None = None
        # The master as it last stood, where the budget keeps it.
        self.model: Program | None = None
        # Under a resolution: by commitment, the least cost of a free dispatch that has been rounded.
        self.rounded: dict[bytes, float] = {}
        self.ended = threading.Event()
        self._lock = threading.Lock()

    @property
    def cutoff(self) -> float:
        """A bound this high closes the gap."""
        return np.inf if self.best is None else self.cutoff_for(self.best.cost)

    def cutoff_for(self, cost: float) -> float:
        return cost - 0.999 * max(self.gap * abs(cost), _LEAST_GAP_DOLLARS)

    @property
    def closed(self) -> bool:
        """With no schedule, this means that there is none."""
        return self.bound >= self.cutoff

    @property
    def over(self) -> bool:
        return self.closed or self.ended.is_set() or self.budget.seconds_left == 0

    @property
    def open_gap(self) -> float:
        return np.inf if self.best is None else (self.best.cost - self.bound) / max(abs(self.best.cost), 1e-9)

    def check_time(self) -> None:
        if self.over:
            raise OutOfTime

    def offer(self, incumbent: Incumbent | None, stage: str) -> bool:
        with self._lock:
            if incumbent is None or (self.best is not None and incumbent.cost >= self.best.cost):
                return False
            self.best = incumbent
        self.record(stage)
        return True

    def prove(self, bound: float) -> None:
        """Only for a bound from the master, which holds valid rows alone."""
        with self._lock:
            self.bound = max(self.bound, bound)

    def keep(self, master: Program) -> None:
        """On the thread that owns the master."""
        if master.names:
            self.model = master.fork()

    def record(self, stage: str, risk_over_limit: float | None = None) -> None:
        with self._lock:
            cost = self.best.cost if self.best else None
            bound = min(self.bound, np.inf if cost is None else cost)
            known = float(bound) if np.isfinite(bound) else None
            self.history.append(Step(time.monotonic(), stage, cost, known, self.cuts, risk_over_limit))
