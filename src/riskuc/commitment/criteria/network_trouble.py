"""The states in which the network has cost load in one period so far, and the rows that follow from them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.criteria.margin_hull import Spent
from riskuc.commitment.criteria.network_rows import Cover, NetworkRows
from riskuc.commitment.criteria.network_tree import NetworkTree, Node
from riskuc.commitment.solver.program import Program
from riskuc.risk.network.bounds import SYSTEM
from riskuc.risk.network.events import StateKey
from riskuc.risk.network.examination import Examination, Findings
from riskuc.system.base import TIE_MW, Floats

_MOST_LEARNT, _MOST_KNOWN = 60, 600
# The hull counts the roots that are uncovered by more than this, and tells so many numbers of them apart.
_PARTLY, _LEVELS = 0.1, 2
# More than the clearance of a row, in MW of the whole load.
_ROUNDING_MW = 1.0
# States that can add less than this share of the limit get no linearised row.
_SLIGHT = 0.002
# The share of the limit that a linearised row for the margin keeps at least.
_LEAST_LEFT = 0.12
# After so many, the margin seems unable to do with its share.
_MANY_FAILURES = 12
# A state is covered in any case if a whole limit's worth of such would take less than this share of the largest supply.
_WORTH = 0.1


class _Need(NamedTuple):
    """A state that must be covered, or else the root of a line outage that may be left uncovered."""

    state: StateKey
    cover: Cover
    root: Node | None


class Trouble:
    def __init__(self, rows: NetworkRows, tree: NetworkTree) -> None:
        self.rows, self.tree, self._events, self._error = rows, tree, rows.period.events, rows.period.error
        self._known: list[StateKey] = []
        self._earlier: Trouble | None = None
        # What the last full examination added to the CGRR, beyond these states.
        self.unknown = 0.0
        self._out_of_reach: set[Node] = set()
        self._firm: tuple[float, dict[bytes, float]] = 0.0, {}

    def for_new_master(self) -> "Trouble":
        again = Trouble(self.rows, self.tree.for_new_master())
        # Programs know their rows by this one's id, which no other may take.
        again._known, again._earlier = self._known, self
        return again

    def learn(self, examination: Examination) -> None:
        found = examination.first_network_losses(_MOST_LEARNT).states.keys(self._events.none)
        self._known = list(dict.fromkeys([*self._known, *found]))[-_MOST_KNOWN:]

    def findings(self, examination: Examination) -> tuple[list[StateKey], Findings]:
        known = self._known
        return known, examination.by_bounds(self._events.stated(known, examination.telling))

    def added(self, examination: Examination) -> float:
        """The least that the network adds to the CGRR."""
        found = self.findings(examination)[1]
        return float(found.probability @ (found.least - found.plain))

    def weighed(self, examination: Examination) -> float:
        """About what these states add, whatever else fails besides."""
        return self.added(examination) / self._events.none_of(examination.telling)

    def keep_covered(self, program: Program, examination: Examination, found: Findings, safe: Floats) -> None:
        """Covers, with no binary, the likeliest of these losses that the point `safe` covers."""
        found = found.only(np.argsort(-found.probability * found.least)[: np.count_nonzero(found.least)])
        steps_mw, rows = self._error.steps.mw, program.row_count
        for state, bound, headroom_mw in zip(
            found.states.keys(self._events.none), found.bound.tolist(), found.headroom_mw, strict=True
        ):
            for error_mw in steps_mw[steps_mw >= headroom_mw - TIE_MW][::-1].tolist():
                cover = self.rows.cover(state, bound, error_mw, examination.supply_mw)
                if (short_mw := cover.short_mw(safe)) < CLEARANCE_MW - TIE_MW:
                    if program.is_new((id(self), "held", state, bound, error_mw, cover.piece)):
                        self.rows.require(program, state, cover, -max(short_mw, 0.0))
                    break
            if program.row_count - rows >= _MOST_LEARNT:
                return

    def cut(
        self, program: Program, values: Floats, examination: Examination, limit: float, near_mw: float
    ) -> int:
        """Valid rows that the point violates or comes near to: for what must be covered, and for line outages."""
        if not self._known:
            return 0
        before = program.row_count
        needs = list(self._needs(examination, limit, near_mw))
        firm_mw = self._firm_mw(needs, limit)
        for state, cover, root in needs:
            if cover.short_mw(values) <= TIE_MW - near_mw:
                continue
            least_mw = firm_mw.get(cover.supplies, 0.0)
            if root is None or cover.needed_mw <= least_mw:
                if program.is_new((id(self), cover.supplies, cover.needed_mw)):
                    self.rows.require(program, state, cover)
            elif program.is_new((id(self), root, cover.supplies, cover.needed_mw, least_mw)):
                self.rows.link(program, state, cover, self.tree.roots[root], least_mw)
        if program.row_count > before:
            self.tree.hold_roots(program, limit)
        self.tree.bar_too_many(program, values, limit)
        return program.row_count - before

    def _needs(self, examination: Examination, limit: float, near_mw: float) -> Iterator[_Need]:
        events, steps_mw, (known, found) = self._events, self._error.steps.mw, self.findings(examination)
        within_mw = found.headroom_mw - near_mw - _ROUNDING_MW
        for row in np.flatnonzero((found.bound != SYSTEM) & (within_mw < steps_mw[-1])).tolist():
            (drop, happened), bound = known[row], int(found.bound[row])
            branch = tuple(event for event in happened if event >= events.first_line)
            failed = happened[: len(happened) - len(branch)]
            chance = self.tree.branch_chance(branch) * events.chance[list(failed)].prod()
            [firm_mw] = self._error.level_mw(
                np.array([limit / (chance * events.drops.probability[drop:].sum())])
            )
            if firm_mw > within_mw[row]:
                yield _Need(
                    known[row],
                    self.rows.cover(known[row], bound, float(firm_mw), examination.supply_mw),
                    None,
                )
            if branch and not failed and branch[-1] < events.first_mode:
                for step in np.flatnonzero(steps_mw > max(firm_mw, within_mw[row])).tolist():
                    if self.tree.has_root(root := Node(drop, step, branch, ())):
                        cover = self.rows.cover(
                            known[row], bound, float(steps_mw[step]), examination.supply_mw
                        )
                        yield _Need(known[row], cover, root)

    def _firm_mw(self, needs: list[_Need], limit: float) -> dict[bytes, float]:
        """What every safe schedule has of some supplies: with less, the outages that need more would pass the limit."""
        if limit != self._firm[0]:
            self._firm = limit, {}
        firm_mw, by_supplies = self._firm[1], defaultdict(list)
        self._out_of_reach = self._out_of_reach | {
            root for _, cover, root in needs if root and cover.is_out_of_reach
        }
        lost = sum(map(self.tree.weight, self._out_of_reach))
        for need in sorted(needs, key=lambda need: -need.cover.needed_mw):
            if not need.cover.is_out_of_reach:
                by_supplies[need.cover.supplies].append(need)
        for supplies, alike in by_supplies.items():
            total = lost
            for _, cover, root in alike:
                if root is None or (total := total + self.tree.weight(root)) > limit:
                    firm_mw[supplies] = max(firm_mw.get(supplies, 0.0), cover.needed_mw)
                    break
        return firm_mw

    def spent(self, values: Floats, limit: float) -> Spent:
        """Units fail whatever the lines do, so the margin has what the uncovered line outages leave."""
        roots, left, weight = self.tree.roots, limit, self.tree.weight
        chosen = []
        for node in sorted(roots, key=lambda node: -values[roots[node]]):
            if values[roots[node]] > _PARTLY and weight(node) < left:
                chosen.append(node)
                left -= weight(node)
        among = min(sum(map(self.tree.branch_chance, {node.branch for node in chosen})), 1 - 1e-9)
        # Those that are out of reach are uncovered in any schedule.
        open_ = [node for node in chosen if node not in self._out_of_reach]
        freed = np.cumsum([0.0, *sorted(map(weight, open_), reverse=True)]).tolist()
        limits = [min((left + each) / (1 - among), limit) for each in freed[:_LEVELS] + freed[_LEVELS:][-1:]]
        return Spent(limits, [roots[node] for node in open_])

    def linearise(
        self,
        program: Program,
        values: Floats,
        examination: Examination,
        limit: float,
        allowed: float,
        failures: int,
    ) -> float:
        """Holds what is covered, and covers what is nearest to it until the margin has a share. Gives that share."""
        known, found = self.findings(examination)
        # Whatever else fails besides.
        weight = found.probability / self._events.none_of(examination.telling)
        adds = weight * (found.least - found.plain)
        left = allowed - float(adds.sum())
        wanted = limit * (_LEAST_LEFT if failures < _MANY_FAILURES else 0.5)
        matters = (found.bound != SYSTEM) & (weight > _SLIGHT * limit)
        spare_mw, options = CLEARANCE_MW * (2.0**failures - 1), []
        for row in np.flatnonzero(matters).tolist():
            state, bound = known[row], int(found.bound[row])
            held_mw, full_mw = self._error.level_mw(np.array([found.least[row], found.plain[row]]).clip(1e-4))
            if held_mw > -np.inf:
                cover = self.rows.cover(state, bound, float(held_mw), examination.supply_mw)
                self.rows.require(program, state, cover, min(spare_mw, -cover.short_mw(values)))
            if full_mw > held_mw:
                cover = self.rows.cover(state, bound, float(full_mw), examination.supply_mw)
                if not cover.is_out_of_reach:
                    options.append((max(cover.short_mw(values), 0) / adds[row], row, cover))
        for mw_per_risk, row, cover in sorted(options, key=lambda option: option[:2]):
            if left < wanted or mw_per_risk * limit < _WORTH * self.rows.top_mw.max():
                self.rows.require(program, known[row], cover, spare_mw)
                left += adds[row]
        return max(left, limit / 1000)
