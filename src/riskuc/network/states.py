"""States of a system, and what any network model must say of them. An AC model would be an Evaluator too."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from riskuc.system.base import Bools, Floats, Ints

# Indices of the lines that are out, in rising order.
LinesOut = tuple[int, ...]


@dataclass(frozen=True)
class States:
    """Arrays of shape (states, buses)."""

    capacity_mw: Floats
    load_mw: Floats
    # Further supply that is spilled only where nothing else helps, not even shedding load.
    must_take_mw: Floats | None = None
    # Where a unit has failed. Only the pass policies look at it.
    failed_at: Bools | None = None

    def __len__(self) -> int:
        return len(self.load_mw)

    def __getitem__(self, index: Ints | Bools) -> Self:
        return type(self)(**{name: part[index] for name, part in vars(self).items() if part is not None})

    @property
    def margin_mw(self) -> Floats:
        """Supply less load, as if there were no network."""
        margin_mw: Floats = self.capacity_mw.sum(axis=1) - self.load_mw.sum(axis=1)
        return margin_mw if self.must_take_mw is None else margin_mw + self.must_take_mw.sum(axis=1)


@dataclass(frozen=True)
class Curtailment:
    # (states, buses); exactly 0 where nothing is shed.
    shed_mw: Floats
    # For each line, the number of states in which it is overloaded before any redispatch.
    overloads: Ints


class Evaluator(Protocol):
    @property
    def programs_solved(self) -> int:
        """How many states have needed an optimisation so far."""

    def shed(self, lines_out: LinesOut, states: States) -> Curtailment:
        """The least load that must be shed in each state."""

    def screen(self, lines_out: LinesOut, load_share: Floats) -> Callable[[Floats], Floats]:
        """A function from capacities (states, buses) to a system load that each state is sure to carry.

        It must hold for every row of `load_share` (hours, buses). Zero is always a right answer.
        """


def by_lines_out(lines: Ints, down: Bools) -> Iterator[tuple[LinesOut, Ints]]:
    """Each set of lines that are out together, and the columns of `down` (lines, states) that have it."""
    damaged = down.any(axis=0)
    if not damaged.all():
        yield (), np.flatnonzero(~damaged)
    columns = np.flatnonzero(damaged)
    if not len(columns):
        return
    packed = np.packbits(down[:, columns], axis=0)
    order = np.lexsort(packed)
    firsts = np.flatnonzero(np.diff(packed[:, order], axis=1).any(axis=0)) + 1
    for group in np.split(columns[order], firsts):
        yield tuple(lines[down[:, group[0]]].tolist()), group
