"""Every benchmark in turn, or those that are named: `python -m benchmarks day pglib`."""

import subprocess
import sys

ALL = (
    "oracle",
    "monte_carlo",
    "hour",
    "day",
    "pglib",
    "gmlc",
    "network",
    "agreement",
    "growth",
    "batch",
    "service",
    "adequacy",
    "simulation",
    "reading",
)

if __name__ == "__main__":
    names = sys.argv[1:] or ALL
    if unknown := [name for name in names if name not in ALL]:
        sys.exit(f"no benchmark {unknown[0]!r}; choose from {', '.join(ALL)}")
    sys.exit(max(subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) for name in names))
