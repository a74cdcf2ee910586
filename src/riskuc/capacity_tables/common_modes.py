"""Components that common modes tie together, as one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskuc.capacity_tables.table import CapacityTable
from riskuc.outages.chain import DOWN, UP
from riskuc.outages.common_mode import Mode, Untying
from riskuc.outages.component import Component
from riskuc.outages.distribution import MERGE_MW, Distribution
from riskuc.system.base import Floats

Tabulate = Callable[[Sequence[Component]], CapacityTable]


@dataclass(frozen=True)
class _Tied(Component):
    """Its states may be too many for a matrix of rates, and a table needs only their increments."""

    increments: Floats | None = None
    # The coarsest grid that went into it.
    step_mw: float | None = None

    @property
    def has_rates(self) -> bool:
        return self.increments is not None

    def increments_per_h(self) -> Floats:
        assert self.increments is not None
        return self.increments


def untied(components: Sequence[Component], modes: Sequence[Mode], tabulate: Tabulate) -> Sequence[Component]:
    """Independent components with the same sum. Each that stands for several bears the name of its widest mode."""
    if not modes:
        return components
    return Untying[Component](
        [frozenset([part.name]) for part in components],
        lambda item, gone: None if gone else components[item],
        lambda mode, *cases: _mixed(mode, [_table(parts, tabulate) for parts in cases]),
        lambda mode: float(mode.chain.initial[DOWN]),
    ).parts(modes)


def table_with_modes(
    components: Sequence[Component], modes: Sequence[Mode], tabulate: Tabulate
) -> CapacityTable:
    return _table(untied(components, modes, tabulate), tabulate) if modes else tabulate(components)


def _table(parts: Sequence[Component], tabulate: Tabulate) -> CapacityTable:
    table = tabulate(parts or [Component.of("nothing", [0.0], [1.0])])
    steps_mw = [table.step_mw, *(part.step_mw for part in parts if isinstance(part, _Tied))]
    return replace(table, step_mw=max(filter(None, steps_mw), default=None))


def _mixed(mode: Mode, tables: list[CapacityTable]) -> _Tied:
    """`tables` are by the mode's state. Its repairs cross every level that lies between the two."""
    chances = mode.chain.initial
    mw = np.concatenate([table.capacity.mw for table in tables])
    weights = np.concatenate(
        [q * table.capacity.probability for q, table in zip(chances, tables, strict=True)]
    )
    states, step_mw = (
        Distribution(mw, weights).merged(),
        max(filter(None, (t.step_mw for t in tables)), default=None),
    )
    increments, repairs_per_h = np.zeros(len(states)), chances[DOWN] * mode.chain.rates_per_h[DOWN, UP]
    for chance, sign, table in zip(chances, (1, -1), tables, strict=True):
        if table.increments is None:
            return _Tied(mode.name, states, step_mw=step_mw)
        for factor, part in ((chance, table.increments), (sign * repairs_per_h, table.capacity)):
            place = states.mw.searchsorted(part.mw - MERGE_MW).clip(max=len(states) - 1)
            increments += np.bincount(place, factor * part.probability, len(states))
    return _Tied(mode.name, states, increments=increments, step_mw=step_mw)
