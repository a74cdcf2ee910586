"""The network's outage tree under a normal load error: a node is a chance, as in normal_tree.py, of its headroom."""

from collections.abc import Iterable

import numpy as np

from riskuc.commitment.criteria.criterion import COUNTING_TOLERANCE, clearance_mw
from riskuc.commitment.criteria.network_rows import NetworkRows
from riskuc.commitment.criteria.network_tree import NetworkTree, Node
from riskuc.commitment.criteria.normal_need import smooth_need_mw
from riskuc.commitment.criteria.normal_nodes import NormalNodes, Places, wanted_of
from riskuc.commitment.solver.program import Program, Terms, combined
from riskuc.outages.normal import SURE, density
from riskuc.risk.network.examination import Examination


class NormalNetworkTree(NetworkTree):
    """Its roots stay binaries of the staircase below the error, with their own budget. Its nodes have step 0."""

    def __init__(self, rows: NetworkRows, spare: Iterable[int]) -> None:
        super().__init__(rows, spare)
        self._error = rows.period.error
        self._nodes = NormalNodes[Node](self._error.sigma_mw, f"network_limit[{rows.period.period + 1}]")
        self._less_mw = self._error.mean_mw + clearance_mw(self._error.sigma_mw)

    def exclude(self, master: Program, examination: Examination, limit: float, whole: bool) -> int:
        found = self._adding(examination)
        lost = float(examination.findings.probability @ examination.findings.least)
        if sum(found.values()) < wanted_of(lost, limit) and not examination.telling.all():
            # The rest lies under prefixes that hold a source which is off.
            return 0
        return self._nodes.exclude(
            master,
            found,
            min(lost, sum(found.values())),
            limit,
            lambda node: self._enter(master, node, limit),
            lambda: self._places(master, examination),
        )

    def count(self, master: Program, examination: Examination, limit: float, column: int, unit: float) -> int:
        return self._nodes.count(
            master,
            self._adding(examination),
            (column, unit, COUNTING_TOLERANCE * unit / 4),
            lambda node: self._enter(master, node, limit),
            lambda: self._places(master, examination),
        )

    def touch(self, master: Program, examination: Examination) -> None:
        if self._nodes.known:
            self._nodes.touch(master, self._places(master, examination))

    def _prefix_weight(self, node: Node) -> float:
        return self.weight(node) / float(self._steps.probability[0])

    def _adding(self, examination: Examination) -> dict[Node, float]:
        """What each prefix adds to the risk, the most first."""
        self._settle_order(examination.supply_mw)
        found, chance = examination.findings, {}
        for (drop, events), least in zip(
            found.states.keys(self._events.none), found.least.tolist(), strict=True
        ):
            path = tuple(
                sorted((e for e in events if e < self._events.first_line), key=self._rank.__getitem__)
            )
            chance[Node(drop, 0, events[len(path) :], path)] = least

        def inherited(node: Node | None) -> float:
            return 0.0 if node is None else max(chance.get(node, 0.0), inherited(node.parent))

        added = {
            node: more * self._prefix_weight(node)
            for node in chance
            if (more := chance[node] - inherited(node.parent)) > 0
        }
        return dict(sorted(added.items(), key=lambda entry: -entry[1]))

    def _enter(self, master: Program, node: Node, limit: float) -> None:
        if node in self._nodes.known:
            return
        if node.parent is not None:
            self._enter(master, node.parent, limit)
        weight, least_mw = self._prefix_weight(node), -self._rows.period.load_mw - self._less_mw
        device = self._nodes.device(
            master, self._rows.label(node.state), least_mw, limit / max(weight, 1e-300)
        )
        self._nodes.add(master, node, device, weight, node.parent)

    def _places(self, master: Program, examination: Examination) -> Places[Node]:
        """Adds the bound on each node's headroom that is the least at this point, and gives its value."""
        nodes = list(self._nodes.known)
        found = examination.by_bounds(
            self._events.stated([node.state for node in nodes], examination.telling)
        )
        for node, bound in zip(nodes, found.bound.tolist(), strict=True):
            terms, constant_mw, piece = self._rows.headroom(node.state, bound, 0.0, examination.supply_mw)
            if master.is_new((id(self), node, bound, piece)):
                self._nodes.known[node].bound_by(master, terms, self._less_mw - constant_mw)
        return dict(zip(nodes, (found.headroom_mw - self._less_mw).tolist(), strict=True))


def network_tree(rows: NetworkRows, spare: Iterable[int]) -> NetworkTree:
    return (NormalNetworkTree if rows.period.error.is_normal else NetworkTree)(rows, spare)


def headroom_tangent(rows: NetworkRows, examination: Examination, limit: float) -> tuple[float, Terms]:
    """Where every state has been examined: the headroom that all lack alike, and their mean headroom, by density."""
    found, error = examination.findings, rows.period.error
    lacking_mw = smooth_need_mw(
        lambda mw: float(found.probability @ error.takes(found.headroom_mw + mw)),
        limit,
        0.0,
        -SURE * error.sigma_mw,
        error.sigma_mw,
    )
    errors_mw = found.headroom_mw + lacking_mw
    weight = found.probability * density((errors_mw - error.mean_mw) / error.sigma_mw)
    weight /= max(weight.sum(), 1e-300)
    states = found.states.keys(rows.period.events.none)
    parts = (
        (weight[k], rows.headroom(states[k], int(found.bound[k]), errors_mw[k], examination.supply_mw)[0])
        for k in np.flatnonzero(weight > 1e-7).tolist()
    )
    return lacking_mw, combined(*parts)
