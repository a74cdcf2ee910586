"""A system's network as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.flow import Branches
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.series import by_period
from riskuc.system.system import System

# A line that carries all but this share of a transfer between its own ends may be the only path.
_ONLY_PATH = 1e-6
# What the flows depend on, with the value that a blank stands for.
LINE_SETTINGS = {"reactance_pu": 0.0, "shift_deg": 0.0, "angle_min_deg": -np.inf, "angle_max_deg": np.inf}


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
        if names := [resource.name for resource in system.resources if resource.bus is None]:
            raise InputError(
                f"column bus: on a network everything needs a bus, but none is given for {some_names(names)}"
            )
        rating_mw, emergency_mw = (mw.max(axis=1) for mw in ratings_mw(system))
        bus_names, branches = tuple(bus.name for bus in system.buses), branches_of(system)
        return cls(bus_names, branches.names, branches, rating_mw, emergency_mw, _load_share(system))

    @classmethod
    def distinct(cls, system: System) -> tuple[list[Self], Ints]:
        """A grid for each set of reactances and angles that the lines have, and by period which of them holds."""
        grid, (sets, which) = cls.of(system), distinct_branches(system)
        return [replace(grid, branches=branches) for branches in sets], which

    @classmethod
    def single_bus(cls) -> Self:
        """What stands for the network of a system that has none: one bus that holds everything."""
        ends, values = np.zeros(0, dtype=np.int64), np.zeros(0)
        return cls(
            ("system",), (), Branches(1, (), ends, ends, *[values] * 4), values, values, np.ones((1, 1))
        )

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
    def islands(self) -> Ints:
        """For each bus, the first bus of its island."""
        return self.branches.islands(self._every_line)

    @cached_property
    def ptdf(self) -> Floats:
        """(lines, buses): flow from `from_bus` to `to_bus` per MW put in at a bus and taken at its island's first."""
        return self.branches.ptdf(self._every_line, self.islands)

    def require_defined_flows(self, line_outages: bool) -> None:
        """Refuses, by name, reactances that cancel and loops that have none."""
        if (self.branches.reactance_pu < 0).any() or self.branches.is_tie.any():
            _ = self.lodf if line_outages else self.ptdf

    @cached_property
    def loop_flow_mw(self) -> Floats:
        return self.branches.loop_flow_mw(self._every_line, self.ptdf)

    @cached_property
    def splitting(self) -> Bools:
        """For each line, whether its outage makes an island, or it is open already: neither is one to survive."""
        branches, lines = self.branches, np.arange(len(self.line_names))
        carried = self.ptdf[lines, branches.from_bus] - self.ptdf[lines, branches.to_bus]
        splitting = branches.is_open
        for line in np.flatnonzero(np.abs(1 - carried) < _ONLY_PATH).tolist():
            splitting[line] = branches.is_only_path(line, self._every_line)
        return splitting

    @cached_property
    def lodf(self) -> Floats:
        """Entry (l, k): the share of k's flow that moves to l when k fails; 0 for a splitting k.

        An outage acts as the phase shift that leaves the line with no flow.
        """
        branches, lines = self.branches, np.arange(len(self.line_names))
        per_shift = branches.flow_per_shift(lines, self.ptdf, self._every_line)
        own = np.where(self.splitting, np.inf, per_shift.diagonal())
        if (branches.reactance_pu < 0).any():
            for line in np.flatnonzero(np.abs(own) <= _ONLY_PATH * np.abs(per_shift).max(axis=0) + 1e-9):
                # This refuses the reactances that cancel once the line is out.
                branches.ptdf(lines != line, self.islands)
        return np.asarray(per_shift / -own)

    @cached_property
    def load_buses(self) -> Ints:
        return np.flatnonzero(self.load_share.any(axis=1))

    @cached_property
    def hops(self) -> Ints:
        return self.branches.hops()

    @property
    def _every_line(self) -> Bools:
        return np.ones(len(self.line_names), dtype=bool)


def branches_of(system: System) -> Branches:
    """A setting that varies stands at its highest."""
    index = {bus.name: position for position, bus in enumerate(system.buses)}
    ends = np.array([(index[line.from_bus], index[line.to_bus]) for line in system.lines], dtype=np.int64)
    settings = (
        np.array([blank if (value := getattr(line, name)) is None else value for line in system.lines])
        for name, blank in LINE_SETTINGS.items()
    )
    names = tuple(line.name for line in system.lines)
    return Branches(len(index) or 1, names, *ends.reshape(-1, 2).T, *settings)


def distinct_branches(system: System) -> tuple[list[Branches], Ints]:
    """The lines in each of the settings that they have, and by period which of them holds."""
    branches = branches_of(system)
    if not any(line.status_out or LINE_SETTINGS.keys() & dict(line.series) for line in system.lines):
        return [branches], np.zeros(system.periods, dtype=np.int64)
    table = np.array(
        [by_period(system.lines, name, system.periods, blank) for name, blank in LINE_SETTINGS.items()]
    )
    is_open = by_period(system.lines, "status_out", system.periods) > 0
    table[:, is_open] = np.array([*(LINE_SETTINGS | {"reactance_pu": np.inf}).values()])[:, None]
    sets, which = np.unique(table, axis=2, return_inverse=True)
    changes: list[dict[str, Any]] = [
        dict(zip(LINE_SETTINGS, each, strict=True)) for each in sets.transpose(2, 0, 1)
    ]
    return [replace(branches, **change) for change in changes], which.ravel()


def island_notices(system: System) -> Iterator[str]:
    if not system.lines:
        return
    islands = branches_of(system).islands(np.ones(len(system.lines), dtype=bool))
    sizes = np.bincount(islands)
    largest = int(sizes.argmax())
    if apart := [system.buses[bus].name for bus in np.flatnonzero(islands != largest)]:
        yield (
            f"The network is in {np.count_nonzero(sizes)} islands, and each balances alone: "
            f"no path of lines leads from bus {system.buses[largest].name} to bus {some_names(apart)}."
        )


def ratings_mw(system: System) -> tuple[Floats, Floats]:
    """The normal and the emergency ratings, lines by periods (or by 1, if none varies); inf for no limit."""
    periods = max((len(values) for line in system.lines for _, values in line.series), default=1)
    normal_mw = by_period(system.lines, "rating_mw", periods, np.inf)
    emergency_mw = by_period(system.lines, "emergency_rating_mw", periods)
    return normal_mw, np.where(np.isnan(emergency_mw), normal_mw, emergency_mw)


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
