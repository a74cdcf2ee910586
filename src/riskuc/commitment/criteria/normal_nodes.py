"""The nodes of an outage tree under a normal load error, and the budget that they share.

Every prefix adds to the risk: its probability, times what its chance has over its parent's. The nodes that add
most at a point enter, and the roughest are made exact there.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Generic, TypeVar

import numpy as np

from riskuc.commitment.criteria.normal_node import NormalNode
from riskuc.commitment.solver.program import Program, combined
from riskuc.risk.limits import row_scale

Key = TypeVar("Key", bound=Hashable)
# The spare MW of each node at a point.
Places = Mapping[Key, float]

# The share of a point's excess over the limit that the nodes left out may hide, and so may the rough ones.
_HIDDEN = 0.2
_SURPLUS = 1.5
# A share of the limit that the solver's tolerances can hide.
_UNSEEN = 1e-7
_MOST_NEW_NODES = 250


def wanted_of(risk: float, limit: float) -> float:
    """How much of a risk the nodes must make up to cut its point off well."""
    return min(risk - _HIDDEN * (risk - limit), _SURPLUS * limit)


class NormalNodes(Generic[Key]):
    """`found` is what prefixes add at a point, the most first. `enter` adds one, and its ancestors."""

    def __init__(self, sigma_mw: float, budget_name: str) -> None:
        self._sigma_mw, self._budget_name = sigma_mw, budget_name
        self.known: dict[Key, NormalNode] = {}
        # What each node's chance weighs in the risk.
        self._weights: dict[Key, float] = {}
        self._budget_row: int | None = None
        self._hidden = 0.0

    def device(
        self, master: Program, name: str, least_mw: float, most: float, harmless: float = -np.inf
    ) -> NormalNode:
        return NormalNode(master, name, self._sigma_mw, least_mw, min(most, 1.0), harmless)

    def add(self, master: Program, key: Key, node: NormalNode, weight: float, parent: Key | None) -> None:
        """It spends its probability only where its parent has not already."""
        self.known[key], self._weights[key] = node, weight
        if parent is not None:
            self._weights[parent] -= weight
            above = self.known[parent]
            master.add_row({node.column: 1.0, above.column: -above.scale / node.scale}, lower=0)

    def exclude(
        self,
        master: Program,
        found: Mapping[Key, float],
        risk: float,
        limit: float,
        enter: Callable[[Key], object],
        places: Callable[[], Places[Key]],
    ) -> int:
        before, risk = master.row_count, min(risk, _SURPLUS * limit)
        if risk <= limit:
            return 0
        self._hidden = _HIDDEN * (risk - limit)
        entered = self._grow(found, risk - self._hidden, enter)
        self._tighten(master, at := places(), self._hidden)
        if entered:
            if self._budget_row is not None:
                master.retire_rows([self._budget_row])
            self._budget_row = master.add_row(
                self._spending(row_scale(limit)), upper=1.0, name=self._budget_name
            )
        if risk < limit * (1 + _UNSEEN):
            self._bar(master, at, limit)
        return master.row_count - before

    def count(
        self,
        master: Program,
        found: Mapping[Key, float],
        counted: tuple[int, float, float],
        enter: Callable[[Key], object],
        places: Callable[[], Places[Key]],
    ) -> int:
        """`counted` is a column, the risk that 1 of it stands for, and the risk that it may miss."""
        before, (column, unit, hidden) = master.row_count, counted
        entered = self._grow(found, sum(found.values()) - hidden, enter)
        self._tighten(master, places(), hidden)
        if entered:
            master.add_row(combined((1, {column: 1.0}), (-1, self._spending(unit))), lower=0)
        return master.row_count - before

    def touch(self, master: Program, at: Places[Key]) -> None:
        self._tighten(master, at, _HIDDEN * self._hidden)

    def _spending(self, unit: float) -> dict[int, float]:
        return {node.column: self._weights[key] * node.scale / unit for key, node in self.known.items()}

    def _grow(self, found: Mapping[Key, float], wanted: float, enter: Callable[[Key], object]) -> bool:
        before = len(self.known)
        wanted -= sum(added for key, added in found.items() if key in self.known)
        for key, added in found.items():
            if wanted <= 0 or len(self.known) - before >= _MOST_NEW_NODES:
                break
            wanted -= added * (key not in self.known)
            enter(key)
        return len(self.known) > before

    def _tighten(self, master: Program, at: Places[Key], allowed: float) -> None:
        """Sharpens the roughest nodes until the sum lacks no more than `allowed`."""
        known, weights = self.known, self._weights
        lacking = {
            key: weights[key] * (known[key].chance(mw) - known[key].held(mw)) for key, mw in at.items()
        }
        rough = [key for key in lacking if lacking[key] > 0 and weights[key] > 0]
        left = sum(map(lacking.__getitem__, rough))
        for key in sorted(rough, key=lacking.__getitem__, reverse=True):
            if left <= allowed:
                break
            known[key].sharpen(at[key], allowed / len(rough) / weights[key])
            left -= lacking[key]
        stale = [node for node in known.values() if node.is_stale]
        if rows := [row for node in stale for row in node.rows]:
            master.retire_rows(rows)
            columns = np.array([column for node in stale for column in node.columns])
            master.fix(columns, np.zeros(len(columns)))
        for node in stale:
            node.write(master)

    def _bar(self, master: Program, at: Places[Key], limit: float) -> None:
        """For a point whose excess is too slight for a row to show: some node must give up its part of it."""
        chance = {key: self.known[key].chance(mw) for key, mw in at.items()}
        adds = {key: self._weights[key] * chance[key] for key in at}
        excess = sum(adds.values()) - limit
        if excess <= 0 or min(self._weights.values()) < 0:
            return
        # An outage that is all but sure to be uncovered is far from any other chance, however small its part.
        claim = {key: min(adds[key], excess) * (0.01 if chance[key] > 0.999 else 1) for key in at}
        share = 0.99 * excess / max(sum(claim.values()), excess)
        parts = {
            key: share * claim[key] / self._weights[key] for key in at if adds[key] > 0.005 * excess / len(at)
        }
        reached = [
            self.known[key].reaching(master, self.known[key].further_mw(at[key], less))
            for key, less in parts.items()
        ]
        master.add_row(dict.fromkeys(reached, 1.0), lower=1, name=self._budget_name)
