"""The points at which indices are given: each bus with load, and last the system."""

from collections.abc import Sequence

import numpy as np

from riskuc.network.grid import Grid
from riskuc.studies.simulate.result import Indices
from riskuc.system.base import Floats
from riskuc.system.estimate import Estimate


def with_system(by_bus: Floats) -> Floats:
    return np.append(by_bus, by_bus.sum())


def by_point(columns: dict[str, Sequence[Estimate | None]], grid: Grid) -> tuple[Indices, dict[str, Indices]]:
    """The indices of the system, and those of each bus with load. None leaves an index out."""
    points = [
        {name: index for name, index in zip(columns, row, strict=True) if index is not None}
        for row in zip(*columns.values(), strict=True)
    ]
    return points[-1], dict(zip(point_names(grid), points, strict=False))


def point_names(grid: Grid) -> list[str]:
    return [grid.bus_names[bus] for bus in grid.load_buses] if grid.line_names else []
