"""A system's network as arrays, checked to be whole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.flow import Branches
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.series import by_period
from riskuc.system.system import System

# A line that carries all but this share of a transfer between its own ends is the only path.
_ONLY_PATH = 1e-9


@dataclass(frozen=True)
class Grid:
    """Buses and lines in the order of the system's tables. A rating is the line's highest, or inf."""

    bus_names: tuple[str, ...]
    line_names: tuple[str, ...]
    branches: Branches
    rating_mw: Floats
    emergency_rating_mw: Floats
    # (buses, periods), or (buses, 1) where it does not change; each column sums to 1.
    load_share: Floats

    @classmethod
    def of(cls, system: System) -> Self:
        if not system.lines:
            raise InputError("the system has no lines: a network needs a buses table and a lines table")
        index = {bus.name: position for position, bus in enumerate(system.buses)}
        branches = Branches(
            len(index),
            np.array([index[line.from_bus] for line in system.lines]),
            np.array([index[line.to_bus] for line in system.lines]),
            np.array([line.reactance_pu for line in system.lines]),
        )
        faults = [*_without_bus(system), *_pieces(branches, list(index))]
        if faults:
            raise InputError(*faults)
        rating_mw, emergency_mw = (mw.max(axis=1) for mw in ratings_mw(system))
        line_names = tuple(line.name for line in system.lines)
        return cls(tuple(index), line_names, branches, rating_mw, emergency_mw, _load_share(system))

    @classmethod
    def by_reactances(cls, system: System) -> tuple[list[Self], Ints]:
        """A grid for each set of reactances that the lines have, and by period which of them holds."""
        grid, table_pu = cls.of(system), by_period(system.lines, "reactance_pu", system.periods)
        sets_pu, which = np.unique(table_pu, axis=1, return_inverse=True)
        return [
            replace(grid, branches=replace(grid.branches, reactance_pu=pu)) for pu in sets_pu.T
        ], which.ravel()

    @classmethod
    def single_bus(cls) -> Self:
        """What stands for the network of a system that has none: one bus that holds everything."""
        ends, values = np.zeros(0, dtype=np.int64), np.zeros(0)
        return cls(("system",), (), Branches(1, ends, ends, values), values, values, np.ones((1, 1)))

    def bus_index(self, name: str | None) -> int:
        if not self.line_names:
            return 0
        if name not in self._bus_indices:
            raise InputError(f"the network has no bus {name!r}")
        return self._bus_indices[name]

    @cached_property
    def _bus_indices(self) -> dict[str | None, int]:
        return {name: index for index, name in enumerate(self.bus_names)}

    @cached_property
    def ptdf(self) -> Floats:
        """(lines, buses): flow from `from_bus` to `to_bus` per MW put in at a bus and taken at the first."""
        in_service = np.ones(len(self.line_names), dtype=bool)
        return self.branches.ptdf(in_service, self.branches.islands(in_service))

    @cached_property
    def splitting(self) -> Bools:
        """For each line, whether its outage makes an island."""
        return np.asarray(np.abs(1 - self._transfer.diagonal()) < _ONLY_PATH)

    @cached_property
    def lodf(self) -> Floats:
        """Entry (l, k): the share of k's flow that moves to l when k fails; 0 for a splitting k."""
        lodf = self._transfer / np.where(self.splitting, np.inf, 1 - self._transfer.diagonal())
        np.fill_diagonal(lodf, np.where(self.splitting, 0.0, -1.0))
        return lodf

    @cached_property
    def load_buses(self) -> Ints:
        return np.flatnonzero(self.load_share.any(axis=1))

    @cached_property
    def hops(self) -> Ints:
        return self.branches.hops()

    @property
    def _transfer(self) -> Floats:
        return self.ptdf[:, self.branches.from_bus] - self.ptdf[:, self.branches.to_bus]


def ratings_mw(system: System) -> tuple[Floats, Floats]:
    """The normal and the emergency ratings, lines by periods (or by 1, if none varies); inf for no limit."""
    periods = max((len(values) for line in system.lines for _, values in line.series), default=1)
    normal_mw = by_period(system.lines, "rating_mw", periods, np.inf)
    emergency_mw = by_period(system.lines, "emergency_rating_mw", periods)
    return normal_mw, np.where(np.isnan(emergency_mw), normal_mw, emergency_mw)


def _without_bus(system: System) -> Iterator[str]:
    names = [resource.name for resource in system.resources if resource.bus is None]
    if names:
        yield f"column bus: on a network everything needs a bus, but none is given for {some_names(names)}"


def _pieces(branches: Branches, bus_names: Sequence[str]) -> Iterator[str]:
    islands = branches.islands(np.ones(len(branches.from_bus), dtype=bool))
    sizes = np.bincount(islands)
    largest = int(sizes.argmax())
    apart = [name for name, island in zip(bus_names, islands, strict=True) if island != largest]
    if apart:
        yield (
            f"lines: the network is in {np.count_nonzero(sizes)} pieces; "
            f"no path of lines leads from bus {bus_names[largest]} to bus {some_names(apart)}"
        )


def _load_share(system: System) -> Floats:
    periods = max(len(bus.load_mw) for bus in system.buses) or 1
    uneven = [bus.name for bus in system.buses if len(bus.load_mw) not in (0, periods)]
    if uneven:
        raise InputError(
            f"buses: the load of {some_names(uneven)} has fewer than the others' {periods} periods"
        )
    load_mw = np.array([bus.load_mw or (bus.peak_load_mw,) * periods for bus in system.buses])
    if not load_mw.any():
        raise InputError("buses, column peak_load_mw: no bus has any load, so its place is not known")
    # A period without load takes the shares of the whole series.
    load_mw = np.where(load_mw.any(axis=0), load_mw, load_mw.sum(axis=1, keepdims=True))
    return np.asarray(load_mw / load_mw.sum(axis=0))
