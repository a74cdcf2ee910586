"""The capacity table on an even grid, for fleets whose exact table is too long.

Outages are put on the grid, not capacities, so only the few units that are out carry any rounding.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from riskuc.errors import InputError
from riskuc.reliability.adequacy.component import Component
from riskuc.reliability.adequacy.table import CapacityTable, exact_table
from riskuc.risk.distribution import MERGE_MW, Distribution
from riskuc.system.base import Floats

# "shared" splits an outage between its two grid points and keeps the mean; the others bound the risk.
Rounding = Literal["shared", "down", "up"]

_USUAL_POINTS = 100_000
_MOST_POINTS = 5_000_000


def capacity_table(components: Sequence[Component], step_mw: float | None) -> CapacityTable:
    """On the grid asked for; else exact; else, where that is too long, on the usual grid."""
    exact = None if step_mw else exact_table(components)
    return exact or grid_table(components, step_mw or usual_step_mw(components))


def usual_step_mw(components: Sequence[Component]) -> float:
    """The finest step of 1, 2 or 5 times a power of ten whose table is quick to build."""
    least_mw = sum(part.top_mw for part in components) / _USUAL_POINTS
    decade = math.floor(math.log10(least_mw))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{decade}")) >= least_mw)


def grid_table(
    components: Sequence[Component], step_mw: float, rounding: Rounding = "shared"
) -> CapacityTable:
    installed_mw = sum(part.top_mw for part in components)
    if installed_mw / step_mw > _MOST_POINTS:
        raise InputError(
            f"step: {step_mw:g} MW is too fine for {installed_mw:g} MW of capacity; "
            f"give at least {installed_mw / _MOST_POINTS:.2g}"
        )
    with_rates = rounding == "shared" and all(part.has_rates for part in components)
    probability, increments = np.ones(1), np.zeros(1)
    for part in sorted(components, key=lambda part: part.top_mw):
        outage = _on_grid(part, part.states.probability, step_mw, rounding)
        if with_rates:
            changes = _on_grid(part, part.increments_per_h, step_mw, rounding)
            increments = _convolved(increments, outage) + _convolved(probability, changes)
        probability = _convolved(probability, outage)
    possible = np.flatnonzero(probability)[::-1]
    available_mw = (installed_mw - step_mw * possible).round(9)
    return CapacityTable(
        Distribution(available_mw, probability[possible]),
        Distribution(available_mw, increments[possible]) if with_rates else None,
        step_mw,
    )


def _on_grid(part: Component, weight: Floats, step_mw: float, rounding: Rounding) -> Floats:
    """The weight of an outage of 0, 1, 2, ... steps."""
    outage_mw = part.top_mw - part.states.mw
    below = np.floor((outage_mw + MERGE_MW) / step_mw).astype(np.int64)
    rest_mw = outage_mw - below * step_mw
    share_above = rest_mw / step_mw if rounding == "shared" else float(rounding == "up")
    to_above = np.where(rest_mw > MERGE_MW, share_above, 0.0)
    points = int(below.max()) + 1 + bool(to_above[below == below.max()].any())
    shares = np.bincount(np.append(below, below + 1), np.append(weight * (1 - to_above), weight * to_above))
    return shares[:points].astype(float)


def _convolved(table: Floats, outage: Floats) -> Floats:
    """Term by term, since a transform would drown the small probabilities in its rounding."""
    steps = np.flatnonzero(outage)
    if len(steps) > len(outage) / 4:
        return np.convolve(table, outage)
    total = np.zeros(len(table) + len(outage) - 1)
    for step in steps:
        total[step : step + len(table)] += outage[step] * table
    return total
