"""The outage tree under a normal load error. A node's column is its chance of being uncovered, and not a binary."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import zip_longest

import numpy as np

from riskuc.commitment.criteria.criterion import COUNTING_TOLERANCE
from riskuc.commitment.criteria.normal_nodes import NormalNodes, Places, wanted_of
from riskuc.commitment.criteria.outage_tree import Node, OutageTree
from riskuc.commitment.solver.program import Program
from riskuc.outages.normal import SURE, above
from riskuc.risk.exposure import Exposure
from riskuc.system.base import Floats

_MOST_LISTED = 5000


class NormalTree(OutageTree):
    @property
    def _sigma_mw(self) -> float:
        return self._scenarios[0].sigma_mw

    @cached_property
    def _nodes(self) -> NormalNodes[Node]:
        return NormalNodes(self._sigma_mw, f"risk_limit[{self._period + 1}]")

    def exclude(self, master: Program, exposure: Exposure, whole: bool, risk: float) -> int:
        found = self._adding(exposure, False, wanted := wanted_of(risk, self._limit))
        if whole and sum(found.values()) < wanted:
            found = self._adding(exposure, True, wanted)
        enter, places = partial(self._enter, master), partial(self._places, master, exposure)
        return self._nodes.exclude(master, found, sum(found.values()), self._limit, enter, places)

    def count(self, master: Program, exposure: Exposure, risk: float, column: int, unit: float) -> int:
        hidden = COUNTING_TOLERANCE * unit / 4
        enter, places = partial(self._enter, master), partial(self._places, master, exposure)
        return self._nodes.count(
            master, self._adding(exposure, True, risk - hidden), (column, unit, hidden), enter, places
        )

    def touch(self, master: Program, exposure: Exposure) -> None:
        self._nodes.touch(master, self._places(master, exposure))

    def _places(self, master: Program, exposure: Exposure) -> Places[Node]:
        return {node: self._bound(master, node, exposure) for node in self._nodes.known}

    def _bound(self, master: Program, node: Node, exposure: Exposure) -> float:
        """Adds the linear piece of the node's spare MW that is active at this point, and gives its value."""
        without_wind, lost, spare = self._piece(node, exposure)
        less_mw = (
            float(self._scenarios[node.stage].offset_mw(without_wind)[node.scenario]) + self._clearance_mw
        )
        if master.is_new((id(self), node, without_wind, frozenset(lost.items()))):
            self._nodes.known[node].bound_by(master, spare, less_mw)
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
            known = self._nodes.known.get(node.parent)
            return (self._least_mw(node.parent) if known is None else known.least_mw) - self._step_mw(node)
        [floor_mw] = self._scenarios[0].must_cover_mw(np.ones((1, 1)), False, self._limit)
        least_mw = max(floor_mw, self._oracle.least_margin_mw[self._period] - self._clearance_mw)
        return float(least_mw - self._step_mw(node))

    def _enter(self, master: Program, node: Node) -> Node:
        """Gives the node that stands for it."""
        if self._is_at_once(node):
            node = self._at_once_node(node.scenario)
        if node in self._nodes.known:
            return node
        parent = node.parent or (self._at_once_node(node.scenario) if node.stage else None)
        parent = parent and self._enter(master, parent)
        scenarios, most = self._scenarios[node.stage], 1.0
        if not node.stage:
            chance = np.prod([self._chances[0][0][outage] for outage in node.path])
            most = self._limit / max(chance * scenarios.signed_probability[0, node.scenario], 1e-300)
        harmless = float(scenarios.harmless[node.scenario])
        device = self._nodes.device(master, self._label(node), self._least_mw(node), most, harmless)
        self._nodes.add(master, node, device, max(self._weight(node), 0.0), parent)
        if device.scale == 1:
            self._peers.link(master, (node.stage, node.scenario), node.path, device.column)
        return node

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
