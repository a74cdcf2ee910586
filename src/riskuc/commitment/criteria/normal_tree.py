"""The outage tree under a normal load error. A node's column is its chance of being uncovered, and not a binary.

Every prefix adds to the risk: its probability, times what its chance has over its parent's. The nodes that add
most at a point enter, and each is made exact there.
"""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from riskuc.commitment.criteria.criterion import COUNTING_TOLERANCE
from riskuc.commitment.criteria.normal_node import NormalNode, bar, tighten
from riskuc.commitment.criteria.outage_tree import Node, OutageTree
from riskuc.commitment.solver.program import Program, combined
from riskuc.outages.normal import SURE, above
from riskuc.risk.exposure import Exposure
from riskuc.risk.limits import row_scale
from riskuc.system.base import Floats

# The share of a point's excess over the limit that the nodes left out may hide, and so may the rough ones.
_HIDDEN = 0.2
_SURPLUS = 1.5
# A share of the limit that the solver's tolerances can hide.
_UNSEEN = 1e-7
_MOST_NEW_NODES, _MOST_LISTED = 250, 5000


class NormalTree(OutageTree):
    def _begin(self) -> None:
        self._nodes: dict[Node, NormalNode] = {}
        # What each node's chance weighs in the risk.
        self._weights: dict[NormalNode, float] = {}
        self._hidden = self._limit
        self._sigma_mw = self._scenarios[0].sigma_mw

    def exclude(self, master: Program, exposure: Exposure, whole: bool, risk: float) -> int:
        before = master.row_count
        wanted = min(risk - _HIDDEN * (risk - self._limit), _SURPLUS * self._limit)
        found = self._adding(exposure, False, wanted)
        if whole and sum(found.values()) < wanted:
            found = self._adding(exposure, True, wanted)
        total = min(sum(found.values()), _SURPLUS * self._limit)
        if total <= self._limit:
            return 0
        self._hidden = hidden = _HIDDEN * (total - self._limit)
        if self._grow(master, exposure, found, total - hidden, hidden):
            if self._budget_row is not None:
                master.retire_rows([self._budget_row])
            self._budget_row = master.add_row(
                self._spending(row_scale(self._limit)), upper=1.0, name=f"risk_limit[{self._period + 1}]"
            )
        if whole and total < self._limit * (1 + _UNSEEN):
            bar(master, self._placed(master, exposure), self._limit)
        return master.row_count - before

    def touch(self, master: Program, exposure: Exposure) -> None:
        tighten(master, self._placed(master, exposure), _HIDDEN * self._hidden)

    def count(self, master: Program, exposure: Exposure, risk: float, column: int, unit: float) -> int:
        before, hidden = master.row_count, COUNTING_TOLERANCE * unit / 4
        found = self._adding(exposure, True, risk - hidden)
        self._grow(master, exposure, found, sum(found.values()) - hidden, hidden)
        if master.row_count > before:
            master.add_row(combined((1, {column: 1.0}), (-1, self._spending(unit))), lower=0)
        return master.row_count - before

    def _spending(self, unit: float) -> dict[int, float]:
        return {node.column: weight * node.scale / unit for node, weight in self._weights.items()}

    def _grow(
        self, master: Program, exposure: Exposure, found: dict[Node, float], wanted: float, hidden: float
    ) -> bool:
        """Whether the tree has changed."""
        before, known = (master.row_count, master.column_count), len(self._nodes)
        wanted -= sum(added for node, added in found.items() if node in self._nodes)
        for node, added in found.items():
            if wanted <= 0 or len(self._nodes) - known >= _MOST_NEW_NODES:
                break
            wanted -= added * (node not in self._nodes)
            self._device(master, node)
        tighten(master, self._placed(master, exposure), hidden)
        return (master.row_count, master.column_count) != before

    def _placed(self, master: Program, exposure: Exposure) -> dict[NormalNode, tuple[float, float]]:
        own = (each for each in self._nodes.items() if not self._is_at_once(each[0]))
        return {device: (self._weights[device], self._bound(master, node, exposure)) for node, device in own}

    def _bound(self, master: Program, node: Node, exposure: Exposure) -> float:
        """Adds the linear piece of the node's spare MW that is active at this point, and gives its value."""
        without_wind, lost, spare = self._piece(node, exposure)
        less_mw = (
            float(self._scenarios[node.stage].offset_mw(without_wind)[node.scenario]) + self._clearance_mw
        )
        if master.is_new((id(self), node, without_wind, frozenset(lost.items()))):
            self._nodes[node].bound_by(master, spare, less_mw)
        lost_mw = sum(exposure.supply_mw[source] - level_mw for source, level_mw in lost.items())
        return float(exposure.margin_mw - without_wind * exposure.wind_used_mw - lost_mw - less_mw)

    def _at_once_node(self, scenario: int) -> Node:
        """The scenario's shock alone, with all the stand-by capacity of the first stage."""
        return Node(0, len(self._scenarios[0].demand_mw) - self._shocks + scenario % self._shocks, ())

    def _is_at_once(self, node: Node) -> bool:
        """A later stage counts no error that costs load at once, so its root has that chance or a higher one."""
        if node.path or not node.stage:
            return False
        first_mw = self._scenarios[0].demand_mw[self._at_once_node(node.scenario).scenario]
        return bool(self._scenarios[node.stage].demand_mw[node.scenario] <= first_mw)

    def _least_mw(self, node: Node) -> float:
        """The least that a safe schedule has to spare there."""
        if node.parent is not None:
            floor_mw = (
                self._least_mw(node.parent)
                if self._is_at_once(node.parent)
                else self._nodes[node.parent].least_mw
            )
            return floor_mw - self._step_mw(node)
        [floor_mw] = self._scenarios[0].must_cover_mw(np.ones((1, 1)), False, self._limit)
        least_mw = max(floor_mw, self._oracle.least_margin_mw[self._period] - self._clearance_mw)
        return float(least_mw - self._step_mw(node))

    def _device(self, master: Program, node: Node) -> NormalNode:
        if node in self._nodes:
            return self._nodes[node]
        above_it = node.parent or (self._at_once_node(node.scenario) if node.stage else None)
        parent = None if above_it is None else self._device(master, above_it)
        if parent is not None and self._is_at_once(node):
            return self._nodes.setdefault(node, parent)
        scenarios, most = self._scenarios[node.stage], 1.0
        if not node.stage:
            chance = np.prod([self._chances[0][0][outage] for outage in node.path])
            most = min(
                self._limit / max(chance * scenarios.signed_probability[0, node.scenario], 1e-300), 1.0
            )
        harmless = float(scenarios.harmless[node.scenario])
        device = NormalNode(master, self._label(node), self._sigma_mw, self._least_mw(node), most, harmless)
        self._nodes[node], self._weights[device] = device, max(self._weight(node), 0.0)
        if parent is not None:
            self._weights[parent] -= self._weights[device]
            master.add_row({device.column: 1.0, parent.column: -parent.scale / device.scale}, lower=0)
        if device.scale == 1:
            self._peers.link(master, (node.stage, node.scenario), node.path, device.column)
        return device

    def _adding(self, exposure: Exposure, idle_too: bool, wanted: float) -> dict[Node, float]:
        """What prefixes add to the risk, the most first, level by level until they make up what is `wanted`."""
        walks = [self._levels(stage, exposure, idle_too) for stage in range(len(self._scenarios))]
        found: dict[Node, float] = {}
        total = 0.0
        for levels in zip_longest(*walks, fillvalue=(0.0, found)):
            for added, nodes in levels:
                found |= nodes
                total += added
            if total >= wanted:
                break
        return dict(sorted(found.items(), key=lambda entry: -entry[1]))

    def _levels(
        self, stage: int, exposure: Exposure, idle_too: bool
    ) -> Iterator[tuple[float, dict[Node, float]]]:
        """For each depth: what it adds in all, and its chief nodes."""
        scenarios, prefixes = self._scenarios[stage], self._prefixes[stage]
        spare_mw = self._spare_mw(0, exposure)
        at_once_mw = np.resize(spare_mw[-self._shocks :], len(scenarios.demand_mw)) if stage else np.inf
        spare_mw = self._spare_mw(stage, exposure)

        def chance(loss_mw: Floats) -> Floats:
            left_mw = np.minimum(spare_mw - loss_mw[:, None], at_once_mw)
            return above(np.maximum(left_mw / self._sigma_mw, scenarios.harmless))

        for level in prefixes[0].failing(
            exposure.loss_mw,
            spare_mw + SURE * self._sigma_mw,
            idle_too=idle_too,
            then_largest_mw=exposure.supply_mw if self._then_largest else None,
            every=True,
        ):
            each = np.array([p.probabilities(level.paths) for p in prefixes]).T
            added = (each @ scenarios.signed_probability) * (chance(level.loss_mw) - chance(level.before_mw))
            chief = np.argsort(-added, axis=None, kind="stable")[:_MOST_LISTED]
            places = zip(
                *np.unravel_index(chief[added.ravel()[chief] > 1e-13 * self._limit], added.shape), strict=True
            )
            nodes = {
                Node(stage, int(s), prefixes[0].path(level.paths[p])): float(added[p, s]) for p, s in places
            }
            yield float(added.sum()), nodes

    def _spare_mw(self, stage: int, exposure: Exposure) -> Floats:
        scenarios = self._scenarios[stage]
        shock_mw = scenarios.demand_mw + np.maximum(exposure.wind_used_mw - scenarios.wind_left_mw, 0)
        return np.asarray(exposure.margin_mw - shock_mw - self._clearance_mw)
