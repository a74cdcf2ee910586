"""How running work talks to its caller."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from riskuc.system.base import Value


class Progress(Value):
    """A step of a running study. A solve reports cost and bound; other studies count their parts."""

    stage: str
    seconds: float = 0.0
    done: int | None = None
    total: int | None = None
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    cuts: int | None = None


@dataclass(frozen=True)
class Context:
    """How a running study talks to its caller. `on_progress` is called on the caller's thread."""

    on_progress: Callable[[Progress], None] = lambda _: None
    # Set it to end the run early with the best result so far.
    stop: threading.Event = field(default_factory=threading.Event)
    # Cores that the study may keep busy; None means all. A worker of a batch or the service passes 1.
    cores: int | None = None
    # From Python alone, since no file can hold it: the function that gets the Pyomo model of a solve.
    customize: Callable[[Any], object] | None = None
    # On the monotonic clock. A time limit counts from here, so that it covers reading too.
    started: float = field(default_factory=time.monotonic)
