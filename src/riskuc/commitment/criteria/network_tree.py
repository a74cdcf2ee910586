"""The exact cuts of a network limit in one period: an outage tree for each set of lines.

A further line outage can help, so a branch is one exact set of line outages and common modes, with one wind drop
and one load error. Within a branch more failed units never help, and its nodes are prefixes, as in outage_tree.py.
"""

import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.network_rows import NetworkRows
from riskuc.commitment.solver.program import Program
from riskuc.risk.limits import row_scale
from riskuc.risk.network.events import StateKey
from riskuc.risk.network.examination import Examination, Findings
from riskuc.system.base import TIE_MW, Floats

_MOST_NEW_NODES = 250
_SURPLUS = 1.2


class Node(NamedTuple):
    drop: int
    # The number of the load error's step.
    step: int
    # Line outages and common modes.
    branch: tuple[int, ...]
    # Outages of sources, in the tree's order.
    path: tuple[int, ...]

    @property
    def state(self) -> StateKey:
        return self.drop, tuple(sorted(self.branch + self.path))

    @property
    def parent(self) -> "Node | None":
        return self._replace(path=self.path[:-1]) if self.path else None


class NetworkTree:
    """The roots of some line outages take `spare` columns, which every fork has. Other nodes are the master's alone."""

    def __init__(self, rows: NetworkRows, spare: Iterable[int]) -> None:
        self._rows, self._spare, self._lock = rows, list(spare), threading.Lock()
        self._events = events = rows.period.events
        self._steps = rows.period.error.steps
        self._on_network = np.arange(events.none) >= events.first_line
        self._none_on_network = events.none_of(self._on_network)
        self._odds = events.odds_among(np.ones(events.none, dtype=bool))
        self.roots: dict[Node, int] = {}
        self._column: dict[Node, int] = {}
        self._budget_row: int | None = None
        self._rank, self._all_up = np.zeros(0, dtype=np.int64), np.zeros(0)

    def for_new_master(self) -> "NetworkTree":
        with self._lock:
            again = type(self)(self._rows, self._spare)
            again.roots = self.roots
        return again

    def branch_chance(self, branch: tuple[int, ...]) -> float:
        return self._none_on_network * float(self._odds[list(branch)].prod())

    def weight(self, node: Node) -> float:
        chance = self.branch_chance(node.branch) * self._events.drops.probability[node.drop]
        if node.path:
            chance *= self._odds[list(node.path)].prod() * self._all_up[self._rank[node.path[-1]]]
        return float(chance * self._steps.probability[node.step])

    def has_root(self, node: Node) -> bool:
        """It gives it a binary, while there is one to spare."""
        with self._lock:
            if node not in self.roots and node not in self._column and self._spare:
                self.roots = self.roots | {node: self._spare.pop()}
        return node in self.roots

    def hold_roots(self, program: Program, limit: float) -> None:
        if (roots := self.roots) and program.is_new((id(self), len(roots), limit)):
            terms = {column: self.weight(node) / row_scale(limit) for node, column in roots.items()}
            program.add_row(terms, upper=1.0, name=f"network_limit[{self._rows.period.period + 1}]")

    def bar_too_many(self, program: Program, values: Floats, limit: float) -> int:
        """Of roots that together pass the limit, one is covered; the LP would leave a part of each uncovered."""
        weight = {column: self.weight(node) for node, column in self.roots.items()}
        chosen: list[int] = []
        for column in sorted(weight, key=lambda each: (-round(float(values[each]), 6), -weight[each])):
            chosen.append(column)
            if sum(map(weight.__getitem__, chosen)) > limit:
                break
        else:
            return 0
        for column in chosen[::-1]:
            if sum(map(weight.__getitem__, chosen)) - weight[column] > limit:
                chosen.remove(column)
        heaviest = max(map(weight.__getitem__, chosen))
        alike = frozenset(column for column in weight if column in chosen or weight[column] >= heaviest)
        if values[list(alike)].sum() < len(chosen) - 0.99 or not program.is_new(
            (id(self), alike, len(chosen), limit)
        ):
            return 0
        program.add_row(
            dict.fromkeys(alike, 1.0),
            upper=len(chosen) - 1,
            name=f"network_limit[{self._rows.period.period + 1}]",
        )
        return 1

    def exclude(self, master: Program, examination: Examination, limit: float, whole: bool) -> int:
        """Cuts off the point that was examined, if the losses that were found pass the limit."""
        before, failing = master.row_count, self.failing(examination, limit)
        self._cover(master, failing, examination.supply_mw, limit)
        if master.row_count > before:
            if self._budget_row is not None:
                master.retire_rows([self._budget_row])
            name = f"network_limit[{self._rows.period.period + 1}]"
            self._budget_row = master.add_row(self._spending(row_scale(limit)), upper=1.0, name=name)
        elif (
            whole and sum(map(self.weight, failing)) > limit and master.is_new((id(self), frozenset(failing)))
        ):
            # The point passed the budget row within the solver's tolerance. This row has none to hide in.
            master.add_row({self._column[node]: 1.0 for node in failing}, upper=len(failing) - 1)
        return master.row_count - before

    def count(self, master: Program, examination: Examination, limit: float, column: int, unit: float) -> int:
        """Holds the column, times `unit`, no lower than what is uncovered."""
        before = master.row_count
        self._cover(master, self.failing(examination, np.inf), examination.supply_mw, limit)
        if master.row_count > before or (
            self._column and master.is_new((id(self), column, len(self._column)))
        ):
            master.add_row(self._spending(-unit) | {column: 1.0}, lower=0)
        return master.row_count - before

    def touch(self, master: Program, examination: Examination) -> None:
        """As `Criterion.touch`."""

    def failing(self, examination: Examination, limit: float) -> dict[Node, int]:
        """Shortest failing prefixes with the numbers of their bounds, likeliest first, until they pass the limit."""
        self._settle_order(examination.supply_mw)
        found: Findings = examination.findings
        found = found.only(np.flatnonzero(found.least > 0))
        lost: dict[Node, int] = {}
        first_step = self._steps.mw.searchsorted(found.headroom_mw - TIE_MW).tolist()
        for (drop, events), step, bound in zip(
            found.states.keys(self._events.none), first_step, found.bound.tolist(), strict=True
        ):
            path = tuple(
                sorted((e for e in events if e < self._events.first_line), key=self._rank.__getitem__)
            )
            lost |= {Node(drop, k, events[len(path) :], path): bound for k in range(step, len(self._steps))}
        shortest = [
            n for n in lost if not any(n._replace(path=n.path[:k]) in lost for k in range(len(n.path)))
        ]
        chosen, total = {}, 0.0
        for node in sorted(shortest, key=self.weight, reverse=True):
            if total > limit * _SURPLUS and self.weight(node) < limit / 100:
                break
            chosen[node], total = lost[node], total + self.weight(node)
        return chosen

    def _settle_order(self, supply_mw: Floats) -> None:
        """Any fixed order is valid. Sources that are off go last, so that few prefixes need to hold one."""
        if len(self._all_up):
            return
        events, sources = self._events, self._rows.period.supplies.sources
        order = np.lexsort((-self._rows.top_mw[:sources], supply_mw[:sources] == 0))
        up = 1 - np.bincount(events.source, events.chance[: events.first_line], sources)
        self._rank, self._all_up = order.argsort()[events.source], up[order].cumprod()

    def _cover(self, master: Program, failing: dict[Node, int], supply_mw: Floats, limit: float) -> None:
        known = len(self._column)
        for node, bound in failing.items():
            if node not in self._column and len(self._column) - known >= _MOST_NEW_NODES:
                continue
            cover = self._rows.cover(node.state, bound, float(self._steps.mw[node.step]), supply_mw)
            column = self._binary(master, node, limit)
            if master.is_new((id(self), node, bound, cover.piece)):
                self._rows.link(master, node.state, cover, column)

    def _binary(self, master: Program, node: Node, limit: float) -> int:
        if node not in self._column:
            with self._lock:
                if (column := self.roots.get(node)) is None:
                    name = f"uncovered[{self._rows.label(node.state)}]"
                    [column] = master.add_columns(
                        1, float(self.weight(node) <= limit), integer=True, name=name
                    )
                self._column[node] = column
            if node.parent is not None:
                master.add_row({column: 1.0, self._binary(master, node.parent, limit): -1.0}, lower=0)
        return self._column[node]

    def _spending(self, unit: float) -> dict[int, float]:
        """A node spends its chance only where its parent has not already."""
        columns, terms = self.roots | self._column, dict[int, float]()
        for node, column in columns.items():
            terms[column] = terms.get(column, 0.0) + self.weight(node) / unit
            if node.parent is not None:
                terms[columns[node.parent]] = terms.get(columns[node.parent], 0.0) - self.weight(node) / unit
        return terms
