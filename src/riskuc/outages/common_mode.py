"""A common mode that strikes and is repaired, and the independent parts that such modes leave of a fleet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, Generic, TypeVar

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.outages.chain import DOWN, UP, Chain
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.common_mode import CommonMode, taken_out
from riskuc.system.system import System

Part = TypeVar("Part")
Names = frozenset[str]

# No further mode is followed in a case that it would make rarer than this.
_NEGLIGIBLE = 1e-13
_MOST_CASES = 20_000


@dataclass(frozen=True)
class Mode:
    """While its chain is DOWN, its members give and carry nothing. Their own chains go on meanwhile."""

    name: str
    chain: Chain
    # Units, stores, renewables and wind farms; and the places of its lines.
    resources: Names
    lines: tuple[int, ...]


def schedule_modes(system: System) -> list[Mode]:
    """None has struck as the schedule begins. Without repair_h, one lasts to its end."""
    modes = []
    for record, resources, lines in _with_members(system):
        chain = Chain.known(f"common mode {record.name}", _rates_per_h(record), UP)
        rates_per_yr = dict(record.series).get("failure_rate_per_yr", ())
        chain = chain.with_rates((UP, DOWN), rates_per_yr, system.time.step_min)
        modes.append(Mode(record.name, chain, resources, lines))
    return modes


def long_run_modes(system: System, network: bool, repair_shape: float = 1.0) -> list[Mode]:
    """Those that take out anything that the long run models."""
    found = _with_members(system.model_copy(update={"storage": (), "lines": system.lines * network}))
    if lacking := [record.name for record, *_ in found if record.repair_h is None]:
        raise InputError(
            f"common_modes: in the long run a failure rate needs repair_h too, but none is given for "
            f"{some_names(lacking)}; give the column, or --repair-h"
        )
    modes = []
    for record, resources, lines in found:
        rates_per_h = _rates_per_h(record)
        chances = rates_per_h.sum(axis=0) / rates_per_h.sum()
        chain = Chain(f"common mode {record.name}", rates_per_h, chances, repair_shape=repair_shape)
        modes.append(Mode(record.name, chain, resources, lines))
    return modes


def _rates_per_h(record: CommonMode) -> Floats:
    repair_per_h = 1 / record.repair_h if record.repair_h else 0.0
    return np.array([[0.0, repair_per_h], [record.failure_rate_per_yr / HOURS_PER_YEAR, 0.0]])


def _with_members(system: System) -> list[tuple[CommonMode, Names, tuple[int, ...]]]:
    modes = [mode for mode in system.common_modes if mode.failure_rate_per_yr]
    records: tuple[Any, ...] = (*system.units, *system.storage, *system.renewables, *system.wind_farms)
    names = [record.name for record in records]
    return [
        (mode, frozenset(compress(names, resources)), tuple(np.flatnonzero(lines).tolist()))
        for mode, resources, lines in zip(
            modes, taken_out(modes, records), taken_out(modes, system.lines), strict=True
        )
        if resources.any() or lines.any()
    ]


@dataclass
class Untying(Generic[Part]):
    """Items that share a mode become one part: a mix of their sum while it has struck, and while it has not."""

    # The resources of each item.
    items: Sequence[Names]
    # An item's part, less these of its resources; None if that leaves nothing.
    alone: Callable[[int, Names], Part | None]
    # The mix, from independent parts while the mode has struck, and while it has not.
    mixed: Callable[[Mode, list[Part], list[Part]], Part]
    # The chance that a mode has struck.
    chance: Callable[[Mode], float]

    def __post_init__(self) -> None:
        self._cases = 0

    def parts(self, modes: Sequence[Mode], items: Sequence[int] | None = None) -> list[Part]:
        """Of these items, or of all."""
        return self._parts(range(len(self.items)) if items is None else items, modes, frozenset(), 1.0)

    def _parts(self, items: Sequence[int], modes: Sequence[Mode], gone: Names, weight: float) -> list[Part]:
        groups: list[tuple[set[int], list[tuple[int, Mode]]]] = []
        for mode in modes:
            left = mode.resources - gone
            hit = {item for item in items if not left.isdisjoint(self.items[item])}
            if hit and weight * self.chance(mode) > _NEGLIGIBLE:
                joined = [group for group in groups if group[0] & hit]
                groups = [group for group in groups if not group[0] & hit]
                own = [(len(hit), mode), *(each for _, others in joined for each in others)]
                groups.append((hit.union(*(group[0] for group in joined)), own))
        tied = {item for group in groups for item in group[0]}
        found = [self.alone(item, gone & self.items[item]) for item in items if item not in tied]
        found += [self._mix(sorted(hit), own, gone, weight) for hit, own in groups]
        return [part for part in found if part is not None]

    def _mix(self, items: list[int], modes: list[tuple[int, Mode]], gone: Names, weight: float) -> Part:
        """By the widest mode, without which the rest is likeliest to fall apart."""
        widest, *others = (mode for _, mode in sorted(modes, key=lambda each: -each[0]))
        self._cases += 1
        if self._cases > _MOST_CASES:
            raise InputError(
                f"common_modes: too many of them overlap for an exact sum, among them {widest.name}; "
                "`riskuc simulate` draws any number, and needs --no-exact for a schedule"
            )
        struck = self._parts(items, others, gone | widest.resources, weight * self.chance(widest))
        return self.mixed(widest, struck, self._parts(items, others, gone, weight))
