"""Samples as the estimates of a result."""

from collections.abc import Callable, Sequence

import numpy as np

from riskuc.network.grid import Grid
from riskuc.simulation.core.estimate import Moments, jackknife, unseen_bound
from riskuc.studies.simulate.result import Indices
from riskuc.system.base import Floats
from riskuc.system.estimate import Estimate


def estimates(moments: Moments, worst: Floats | float = 0.0, scale: float = 1.0) -> list[Estimate]:
    """One for each point. `worst` is the most that a sample can bring, which bounds what was never seen."""
    bounds = np.broadcast_to(worst * scale, moments.total.shape)
    return [
        Estimate(mean=mean * scale, stderr=stderr * scale if moments.count > 1 else None)
        if seen
        else Estimate(mean=0.0, stderr=None, upper_bound=bound * unseen_bound(moments.count) or None)
        for mean, stderr, seen, bound in zip(
            moments.mean, moments.stderr, moments.squares, bounds, strict=True
        )
    ]


def estimate(samples: Floats, worst: float = 0.0) -> Estimate:
    return estimates(Moments.of(samples[:, None]), worst)[0]


def derived(statistic: Callable[..., float], *samples: Floats) -> Estimate:
    """A function of the means of several series."""
    value, stderr = jackknife(statistic, *samples)
    return Estimate(mean=value, stderr=stderr or None)


def ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else 0.0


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
