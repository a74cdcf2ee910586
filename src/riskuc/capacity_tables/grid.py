"""The capacity table on an even grid: exact and quick where the step divides every outage, else close.

Outages are put on the grid, not capacities, so only the few units that are out carry any rounding.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from riskuc.capacity_tables.table import CapacityTable, exact_table
from riskuc.errors import InputError
from riskuc.outages.component import Component
from riskuc.outages.distribution import MERGE_MW, Distribution
from riskuc.system.base import Floats

# "shared" splits an outage between its two grid points and keeps the mean; the others bound the risk.
Rounding = Literal["shared", "down", "up"]
# The weight of an outage of so many steps.
Steps = dict[int, float]

_USUAL_POINTS = 100_000
_MOST_POINTS = 5_000_000
# Points times states that an exact grid may take: about a second.
_MOST_WORK = 200_000_000
_MICRO = 1e6


def capacity_table(components: Sequence[Component], step_mw: float | None = None) -> CapacityTable:
    """On the grid asked for; else exact; else, where that is too long, on the usual grid."""
    if step_mw is not None:
        return grid_table(components, step_mw)
    if common_mw := _common_step_mw(components):
        return replace(grid_table(components, common_mw), step_mw=None)
    return exact_table(components) or grid_table(components, usual_step_mw(components))


def _common_step_mw(components: Sequence[Component]) -> float | None:
    """The largest step that divides every outage, if its grid is short enough."""
    outage_mw = np.concatenate([[0.0], *(part.top_mw - part.states.mw for part in components)])
    whole = np.rint(outage_mw * _MICRO)
    step_mw = int(np.gcd.reduce(whole.astype(np.int64))) / _MICRO
    if not step_mw or np.abs(whole / _MICRO - outage_mw).max() > MERGE_MW / 10:
        return None
    points = sum(part.top_mw for part in components) / step_mw
    return step_mw if points <= min(_MOST_WORK / len(outage_mw), _MOST_POINTS / 5) else None


def usual_step_mw(components: Sequence[Component]) -> float:
    """The finest step of 1, 2 or 5 times a power of ten whose table is quick to build."""
    least_mw = sum(part.top_mw for part in components) / _USUAL_POINTS
    decade = math.floor(math.log10(least_mw))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{decade}")) >= least_mw)


def grid_table(
    components: Sequence[Component], step_mw: float, rounding: Rounding = "shared"
) -> CapacityTable:
    installed_mw = math.fsum(part.top_mw for part in components)
    if installed_mw / step_mw > _MOST_POINTS:
        raise InputError(
            f"step: {step_mw:g} MW is too fine for {installed_mw:g} MW of capacity; "
            f"give more than {installed_mw / _MOST_POINTS:g}"
        )
    with_rates = rounding == "shared" and all(part.has_rates for part in components)
    probability, increments = np.ones(1), np.zeros(1)
    # The table grows by each component's size, so the costly ones go while it is short.
    for part in sorted(components, key=lambda part: part.top_mw / len(part.states)):
        outage = _on_grid(part, part.states.probability, step_mw, rounding)
        if with_rates:
            changes = _on_grid(part, part.increments_per_h(), step_mw, rounding)
            increments = _convolved(increments, outage) + _convolved(probability, changes)
        probability = _convolved(probability, outage)
    possible = np.flatnonzero(probability)[::-1]
    available_mw = (installed_mw - step_mw * possible).round(9) + 0.0
    return CapacityTable(
        Distribution(available_mw, probability[possible]),
        Distribution(available_mw, increments[possible]) if with_rates else None,
        step_mw,
    )


def _on_grid(part: Component, weights: Floats, step_mw: float, rounding: Rounding) -> Steps:
    steps: Steps = defaultdict(float)
    for outage_mw, weight in zip((part.top_mw - part.states.mw).tolist(), weights.tolist(), strict=True):
        below = math.floor((outage_mw + MERGE_MW) / step_mw)
        rest_mw, above = outage_mw - below * step_mw, 0.0
        if rest_mw > MERGE_MW:
            above = rest_mw / step_mw if rounding == "shared" else float(rounding == "up")
            steps[below + 1] += weight * above
        steps[below] += weight * (1 - above)
    return steps


def _convolved(table: Floats, outage: Steps) -> Floats:
    """Term by term, since a transform would drown the small probabilities in its rounding."""
    total = np.zeros(len(table) + max(outage))
    for step, weight in outage.items():
        total[step : step + len(table)] += weight * table
    return total
