"""How much memory the machine has, and how much a worker holds. Sizes are in millions of bytes."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from riskuc.execution.cores import control_groups

# Finding children reads the entry of every process on the machine.
_RECOUNT_SECONDS = 0.5


def machine_memory_mb() -> float:
    """Within the container's limit."""
    return float(min([psutil.virtual_memory().total, *quota_bytes(Path("/"))])) / 1e6


def quota_bytes(root: Path) -> Iterator[int]:
    for folder, version in control_groups(root):
        with suppress(OSError, ValueError):
            yield int((folder / ("memory.max" if version == 2 else "memory.limit_in_bytes")).read_text())


class ProcessTree:
    """A process and all that it has started.

    Its resident memory is watched from outside. A cap on address space would count what libraries reserve and
    never use, would hold for each process apart, and works on Linux alone.
    """

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._members: list[psutil.Process] = []
        self._counted = -_RECOUNT_SECONDS

    def resident_mb(self) -> float:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._recount()
        resident = 0
        for member in self._members:
            with suppress(psutil.Error):
                resident += member.memory_info().rss
        return resident / 1e6

    def kill_children(self) -> None:
        """Also those that have left the process group."""
        self._recount()
        for member in self._members[1:]:
            with suppress(psutil.Error):
                member.kill()

    def _recount(self) -> None:
        with suppress(psutil.Error):
            root = psutil.Process(self._pid)
            self._members, self._counted = [root, *root.children(recursive=True)], time.monotonic()
