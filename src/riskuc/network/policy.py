"""Whose load goes first. A policy never changes how much is shed (Wangdee 2005, section 3.5)."""

from dataclasses import dataclass

import numpy as np

from riskuc.network.grid import Grid
from riskuc.network.states import LinesOut, States
from riskuc.system.base import Floats, Ints
from riskuc.system.customers import PolicyName

_PASS_2_REACH = 2


@dataclass(frozen=True)
class Policy:
    """A bus's load is two blocks. Arrays over blocks hold every interruptible one, then every firm one."""

    name: PolicyName
    # For each bus; 0 is shed first.
    priority: Ints
    interruptible_fraction: Floats

    @classmethod
    def proportional(cls, buses: int) -> "Policy":
        return cls("proportional", np.arange(buses), np.zeros(buses))

    @property
    def follows_outages(self) -> bool:
        return self.name in ("pass-1", "pass-2")

    def blocks_mw(self, load_mw: Floats) -> Floats:
        interruptible_mw = load_mw * self.interruptible_fraction
        return np.concatenate([interruptible_mw, load_mw - interruptible_mw], axis=-1)

    def order(self, grid: Grid, lines_out: LinesOut, states: States) -> Ints | None:
        """(states, blocks): the blocks in the order of shedding. None where all share in proportion."""
        if self.name == "proportional":
            return None
        buses = len(self.priority)
        firm = np.repeat([0, 1], buses)
        if not self.follows_outages:
            tier = np.broadcast_to(firm, (len(states), 2 * buses))
        else:
            hops = np.tile(_hops_to_outage(grid, lines_out, states), 2)
            tier = 2 * hops + firm
            if self.name == "pass-2":
                tier = np.where(hops <= _PASS_2_REACH, hops + firm * (_PASS_2_REACH + 1), tier)
        return np.asarray((tier * buses + np.tile(self.priority, 2)).argsort(axis=1))

    def split(self, deficit_mw: Floats, load_mw: Floats, order: Ints | None) -> Floats:
        """Each state's deficit spread over its buses, where no line stands in the way."""
        if order is None:
            return np.asarray(load_mw * (deficit_mw / load_mw.sum(axis=1))[:, None])
        queued_mw = np.take_along_axis(self.blocks_mw(load_mw), order, axis=1)
        ahead_mw = queued_mw.cumsum(axis=1) - queued_mw
        shed_mw = np.empty_like(queued_mw)
        np.put_along_axis(shed_mw, order, np.clip(deficit_mw[:, None] - ahead_mw, 0, queued_mw), axis=1)
        return np.asarray(shed_mw.reshape(len(shed_mw), 2, -1).sum(axis=1))


def _hops_to_outage(grid: Grid, lines_out: LinesOut, states: States) -> Ints:
    """Lines from each bus to the nearest failed unit or line; alike for all where nothing has failed."""
    failed = np.zeros(states.load_mw.shape, bool) if states.failed_at is None else states.failed_at.copy()
    failed[:, grid.branches.from_bus[list(lines_out)]] = True
    failed[:, grid.branches.to_bus[list(lines_out)]] = True
    hops = np.full(failed.shape, len(grid.bus_names))
    for bus in np.flatnonzero(failed.any(axis=0)):
        hops[failed[:, bus]] = np.minimum(hops[failed[:, bus]], grid.hops[bus])
    return hops
