"""The exact cuts of a chance limit: a binary for each outage met so far, "this one is left uncovered".

The nodes are prefixes (risk/prefixes.py). Each has a row that covers it unless its binary is set, and one budget
row keeps the probability of the uncovered ones within the limit. Leaving nodes out only relaxes the model.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.criteria.peer_outages import PeerOutages
from riskuc.commitment.criteria.scenarios import Scenarios
from riskuc.commitment.solver.program import Program, Terms, combined, value_of
from riskuc.risk.exposure import Exposure
from riskuc.risk.limits import row_scale
from riskuc.risk.prefixes import Path, Prefixes
from riskuc.system.base import TIE_MW, Floats

# Add a little more than it takes to cut the point off, since the next point tends to differ by little.
_SURPLUS = 1.5
_MOST_NEW_NODES = 250


@dataclass(frozen=True)
class Node:
    stage: int
    scenario: int
    path: Path

    @property
    def parent(self) -> "Node | None":
        return Node(self.stage, self.scenario, self.path[:-1]) if self.path else None


class OutageTree:
    """The nodes of one period. With `then_largest`, the largest source that is left counts as lost too."""

    def __init__(
        self,
        oracle: OracleTerms,
        scenarios: list[Scenarios],
        first: Exposure,
        limit: float,
        clearance_mw: float,
        then_largest: bool,
    ) -> None:
        self._oracle, self._scenarios, self._period = oracle, scenarios, first.period
        self._limit, self._clearance_mw, self._then_largest = limit, clearance_mw, then_largest
        self._tie_mw = TIE_MW if clearance_mw else -TIE_MW
        self._top_mw, self._level_mw = oracle.supply.top_mw[:, first.period], first.model.level_mw
        # Any fixed order is valid. Sources that are off go last, so that few prefixes need to hold one.
        self._members, self._sources = first.model.modes.members, len(self._top_mw)
        top_mw, now_mw = (np.append(mw, self._members @ mw) for mw in (self._top_mw, first.supply_mw))
        order = np.lexsort((-top_mw, now_mw < CLEARANCE_MW))
        self._chances = [
            [first.model.event_probability(m) for _, m in s.stage.area_risk_terms] for s in scenarios
        ]
        self._prefixes = [[Prefixes(order, each, self._members) for each in stage] for stage in self._chances]
        self._names, self._shocks = first.model.event_names, len(first.shocks.probability)
        self._column: dict[Node, int] = {}
        self._peers = PeerOutages(oracle, first.period, order[order < self._sources])
        self._budget: dict[int, float] = {}
        self._budget_row: int | None = None

    def exclude(self, master: Program, exposure: Exposure, whole: bool, risk: float) -> int:
        """Cuts off a point of this `risk`. If it is not `whole`, only as far as the nodes of committed sources do."""
        before = master.row_count
        failing = self._failing(exposure, whole)
        known = len(self._column)
        for node in failing:
            if len(self._column) - known < _MOST_NEW_NODES:
                self._add_row(master, node, exposure)
        if len(self._column) > known:
            if self._budget_row is not None:
                master.retire_rows([self._budget_row])
            self._budget_row = master.add_row(
                dict(self._budget), upper=1.0, name=f"risk_limit[{self._period + 1}]"
            )
        stuck = whole and master.row_count == before and sum(failing.values()) > self._limit
        if stuck and master.is_new((id(self), frozenset(failing))):
            # The point passed the budget row within the solver's tolerance. This row has none to hide in.
            master.add_row({self._column[node]: 1.0 for node in failing}, upper=len(failing) - 1)
        return master.row_count - before

    def count(self, master: Program, exposure: Exposure, risk: float, column: int, unit: float) -> int:
        """Holds the column, times `unit`, no lower than what is uncovered of the nodes that make up this `risk`."""
        before = master.row_count
        failing = self._likeliest_failing(exposure, True, risk * (1 - 1e-9))
        for node in failing:
            if master.row_count - before < 2 * _MOST_NEW_NODES:
                self._add_row(master, node, exposure)
        if master.row_count > before:
            scale = row_scale(self._limit) / unit
            master.add_row(combined((1, {column: 1.0}), (-scale, self._budget)), lower=0)
        return master.row_count - before

    def keep_covered(self, program: Program, exposure: Exposure, safe: Floats) -> int:
        """Cuts the point off with no binary, by covering the nodes that fail there but not at the point `safe`."""
        before = program.row_count
        for node in list(self._failing(exposure, whole=True))[:_MOST_NEW_NODES]:
            without_wind, _, spare = self._piece(node, exposure)
            offset_mw = float(self._scenarios[node.stage].offset_mw(without_wind)[node.scenario])
            spare_mw = value_of(spare, safe) - offset_mw
            error_mw = exposure.shocks.extra_load_mw[node.scenario % len(exposure.shocks.probability)]
            error, fixed_mw = self._oracle.load_error_terms(self._period, error_mw)
            row = combined((1, spare), (-1, error))
            if spare_mw > self._tie_mw and program.is_new((frozenset(row.items()), offset_mw)):
                program.add_row(
                    row, lower=offset_mw - error_mw + fixed_mw + min(spare_mw, self._clearance_mw)
                )
        return program.row_count - before

    def _failing(self, exposure: Exposure, whole: bool) -> dict[Node, float]:
        failing = self._likeliest_failing(exposure, False, self._limit)
        if whole and sum(failing.values()) <= self._limit:
            return self._likeliest_failing(exposure, True, self._limit)
        return failing

    def _likeliest_failing(self, exposure: Exposure, idle_too: bool, limit: float) -> dict[Node, float]:
        """Shortest failing prefixes with their probabilities, likeliest first, until they pass the limit."""
        found: list[tuple[float, int, int, np.ndarray]] = []
        walks = [self._walk(stage, exposure, idle_too) for stage in range(len(self._scenarios))]
        total = 0.0
        while walks and total <= limit * _SURPLUS:
            levels = [(walk, next(walk, None)) for walk in walks]
            walks = [walk for walk, level in levels if level is not None]
            new = [entry for _, level in levels for entry in level or ()]
            found += new
            mass = sum(entry[0] for entry in new)
            total += mass
            if new and ((mass < 1e-4 * total and total > limit) or len(found) > 20 * _MOST_NEW_NODES):
                break
        chosen: dict[Node, float] = {}
        total = 0.0
        for weight, stage, scenario, path in sorted(found, key=lambda entry: -entry[0]):
            # Past the limit, go on only with nodes about as likely as those that it took to get there.
            if total <= limit:
                least = weight / 4
            elif weight < least or (total > limit * _SURPLUS and len(chosen) >= 16):
                break
            node = Node(stage, scenario, self._prefixes[stage][0].path(path))
            chosen[node] = weight if len(self._scenarios) == 1 else self._weight(node)
            total += chosen[node]
        return chosen

    def _walk(
        self, stage: int, exposure: Exposure, idle_too: bool
    ) -> Iterator[list[tuple[float, int, int, np.ndarray]]]:
        """For each depth: (probability at the end of the stage, stage, scenario, path)."""
        scenarios = self._scenarios[stage]
        shock_mw = scenarios.demand_mw + np.maximum(exposure.wind_used_mw - scenarios.wind_left_mw, 0)
        threshold_mw = exposure.margin_mw - shock_mw - self._tie_mw
        if stage:
            threshold_mw[np.tile(exposure.lost_at_once, len(shock_mw) // self._shocks)] = -np.inf
        for level in self._prefixes[stage][0].failing(
            exposure.loss_mw,
            threshold_mw,
            idle_too=idle_too,
            then_largest_mw=exposure.supply_mw if self._then_largest else None,
        ):
            prefix, scenario = np.nonzero(level.fails_first)
            weight = level.probability[prefix] * scenarios.signed_probability[0, scenario]
            likeliest = np.argsort(-weight, kind="stable")[: 20 * _MOST_NEW_NODES]
            yield [(weight[i], stage, int(scenario[i]), level.paths[prefix[i]]) for i in likeliest]

    def _weight(self, node: Node) -> float:
        chance = np.array([prefixes.probability(node.path) for prefixes in self._prefixes[node.stage]])
        return float(chance @ self._scenarios[node.stage].signed_probability[:, node.scenario])

    def _binary(self, master: Program, node: Node) -> int:
        """The node's column. It spends its probability only where its parent has not already."""
        if node not in self._column:
            # A later stage is left uncovered as a whole, at no charge, only by a shock that costs load at once.
            at_once = self._at_once(master, node) if node.stage and not node.path else None
            weight = self._weight(node) if at_once is None else 0.0
            barred = weight > self._limit or (at_once is not None and not master.upper[at_once])
            name = f"uncovered[{self._label(node)}]"
            [column] = master.add_columns(1, upper=0.0 if barred else 1.0, integer=True, name=name)
            if at_once is not None and not barred:
                master.add_row({at_once: 1.0, column: -1.0}, lower=0)
            self._column[node] = column
            self._budget[column] = 0.0 if barred else weight / row_scale(self._limit)
            parent = None if node.parent is None else self._binary(master, node.parent)
            if parent is not None and master.upper[parent]:
                self._budget[parent] -= self._budget[column]
                master.add_row({column: 1.0, parent: -1.0}, lower=0)
            self._peers.link(master, (node.stage, node.scenario), node.path, column)
        return self._column[node]

    def _at_once(self, master: Program, node: Node) -> int:
        """The binary of the node's shock alone, with all the stand-by capacity of the first stage."""
        last = len(self._scenarios[0].demand_mw) - self._shocks
        return self._binary(master, Node(0, last + node.scenario % self._shocks, ()))

    def _label(self, node: Node) -> str:
        return ",".join([*(self._names[source] for source, _ in node.path), str(self._period + 1)])

    def _piece(self, node: Node, exposure: Exposure) -> tuple[bool, dict[int, float], Terms]:
        """The linear piece that is active at this point: whether the wind falls, what is lost, and what is left."""
        without_wind = bool(self._scenarios[node.stage].wind_falls(exposure.wind_used_mw)[node.scenario])
        lost, supply = self._lost_above_mw(node.path, exposure), self._oracle.supply
        spare = combined(
            (1, self._oracle.margin_terms(exposure, float(without_wind))),
            *((-1, supply.terms(source, self._period, level_mw)) for source, level_mw in lost.items()),
        )
        return without_wind, lost, spare

    def _add_row(self, master: Program, node: Node, exposure: Exposure) -> None:
        scenarios = self._scenarios[node.stage]
        without_wind, lost, spare = self._piece(node, exposure)
        if not master.is_new((id(self), node, without_wind, frozenset(lost.items()))):
            return
        offset_mw = float(scenarios.offset_mw(without_wind)[node.scenario])
        chance = [np.prod([each[outage] for outage in node.path]) for each in self._chances[node.stage]]
        [floor_mw] = scenarios.must_cover_mw(np.array([chance]), without_wind, self._limit)
        column = self._binary(master, node)
        if floor_mw > -np.inf and master.is_new(
            (id(self), node.stage, node.path, without_wind, frozenset(lost.items()))
        ):
            master.add_row(
                spare, lower=floor_mw + self._clearance_mw, name=f"must_cover[{self._label(node)}]"
            )
        if floor_mw >= offset_mw:
            return
        relief = self._relief_mw(node)
        if offset_mw - floor_mw <= relief[column]:
            relief = {column: offset_mw - floor_mw}
        master.add_row(
            combined((1, spare), (1, relief)),
            lower=offset_mw + self._clearance_mw,
            name=f"cover[{self._label(node)}]",
        )

    def _lost_above_mw(self, path: Path, exposure: Exposure) -> dict[int, float]:
        """For each source that loses supply in this state, the level that it falls to."""
        lost = {
            s: float(self._level_mw[s, state])
            for s, state in path
            if s < self._sources and (state == 0 or exposure.loss_mw[s, state] > 0)
        }
        for mode in (s - self._sources for s, _ in path if s >= self._sources):
            lost |= dict.fromkeys(np.flatnonzero(self._members[mode]).tolist(), 0.0)
        if self._then_largest:
            left_mw = exposure.supply_mw.copy()
            left_mw[list(lost)] = np.minimum(left_mw[list(lost)], list(lost.values()))
            lost[int(left_mw.argmax())] = 0.0
        return lost

    def _relief_mw(self, node: Node) -> dict[int, float]:
        """The big M, spread over the ancestors: each can fall short by one source more than its parent."""
        if node.parent is not None:
            return {**self._relief_mw(node.parent), self._column[node]: self._step_mw(node)}
        worst_mw = self._step_mw(node) - self._oracle.least_margin_mw[self._period]
        return {self._column[node]: max(worst_mw, 0) + self._clearance_mw}

    def _step_mw(self, node: Node) -> float:
        """The most that the node takes beyond its parent."""
        top_mw, scenarios = self._top_mw, self._scenarios[node.stage]
        if not node.path:
            drop_mw = max(self._oracle.case.wind_mw[self._period] - scenarios.wind_left_mw[node.scenario], 0)
            return float(scenarios.demand_mw[node.scenario] + drop_mw + self._then_largest * top_mw.max())
        source, state = node.path[-1]
        if source >= self._sources:
            return float(self._members[source - self._sources] @ top_mw)
        return float(top_mw[source] - (0 if self._then_largest else self._level_mw[source, state]))
