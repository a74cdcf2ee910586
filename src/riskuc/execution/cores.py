"""How many cores this process may keep busy."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def available_cores() -> int:
    """Within the affinity mask and the container's quota."""
    return min([_unmasked_cores(), *quota_cores(Path("/"))])


def _unmasked_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    import psutil

    # Windows has a mask, and macOS has none.
    with suppress(AttributeError, psutil.Error):
        return len(psutil.Process().cpu_affinity()) or 1
    return os.cpu_count() or 1


def quota_cores(root: Path) -> Iterator[int]:
    """The quota of each control group, rounded up."""
    for folder, version in control_groups(root):
        names = ("cpu.max",) if version == 2 else ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
            if quota > 0:
                yield math.ceil(quota / period)


def control_groups(root: Path) -> Iterator[tuple[Path, int]]:
    """The folder and the version of this process's control groups, and of each group above them."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            # Version 2 names no controllers.
            _, controllers, path = line.split(":", 2)
            for group in (own := Path(path.lstrip("/")), *own.parents):
                yield root / "sys/fs/cgroup" / controllers / group, 1 if controllers else 2
