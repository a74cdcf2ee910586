"""The time and memory that a call may take of its worker, and the check of both."""

import math
import time
from dataclasses import dataclass

from riskuc.errors import RiskucError

# A worker seldom gives memory back, and what it keeps would count against its next call.
_MOST_KEPT_SHARE = 0.25


class TimedOut(RiskucError):
    """The process was killed because its time was up."""


class OutOfMemory(RiskucError):
    """Another try would need as much."""


@dataclass(frozen=True)
class Allowance:
    seconds: float | None = None
    memory_mb: float | None = None


class Meter:
    """Of one call in the process `pid`, from now on."""

    def __init__(self, allowance: Allowance, pid: int) -> None:
        self._seconds, self._memory_mb = allowance.seconds or math.inf, allowance.memory_mb or math.inf
        self._deadline = time.monotonic() + self._seconds
        self._tree = None
        if allowance.memory_mb:
            from riskuc.execution.memory import ProcessTree

            self._tree = ProcessTree(pid)
        self.excess: RiskucError | None = None

    def exceeded(self) -> bool:
        """If so, `excess` says how, and the process is to be killed."""
        if time.monotonic() > self._deadline:
            self.excess = TimedOut(f"stopped after {self._seconds:g} s without a result")
        elif self._tree and self._tree.resident_mb() > self._memory_mb:
            self.excess = OutOfMemory(f"it needed more memory than its limit of {self._memory_mb:,.0f} MB")
            self._tree.kill_children()
        return self.excess is not None

    def crowds_next_call(self) -> bool:
        return self._tree is not None and self._tree.resident_mb() > _MOST_KEPT_SHARE * self._memory_mb
