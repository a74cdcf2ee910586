"""The states in which the network has cost load in one period so far, and the rows that follow from them."""

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.criteria.margin_hull import Spent
from riskuc.commitment.criteria.network_rows import NetworkRows
from riskuc.commitment.criteria.network_tree import NetworkTree
from riskuc.commitment.solver.program import Program
from riskuc.risk.network.bounds import SYSTEM
from riskuc.risk.network.events import StateKey
from riskuc.risk.network.examination import Examination, Findings
from riskuc.system.base import TIE_MW, Floats

_MOST_LEARNT, _MOST_KNOWN = 60, 600
# States that can add less than this share of the limit get no linearised row.
_SLIGHT = 0.002
# The share of the limit that a linearised row for the margin keeps at least.
_LEAST_LEFT = 0.04
# A state is covered in any case if a whole limit's worth of such would take less than this share of the largest supply.
_WORTH = 0.1


class Trouble:
    def __init__(self, rows: NetworkRows, tree: NetworkTree) -> None:
        self.rows, self.tree, self._events, self._error = rows, tree, rows.period.events, rows.period.error
        self._known: list[StateKey] = []
        # What the last full examination added to the CGRR, beyond these states.
        self.unknown = 0.0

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
        for state, bound, headroom_mw in zip(found.states.keys(self._events.none), found.bound.tolist(), found.headroom_mw, strict=True):
            for error_mw in steps_mw[steps_mw >= headroom_mw - TIE_MW][::-1].tolist():
                cover = self.rows.cover(state, bound, error_mw, examination.supply_mw)
                if (short_mw := cover.short_mw(safe)) < CLEARANCE_MW - TIE_MW:
                    if program.is_new((id(self), "held", state, bound, error_mw, cover.piece)):
                        self.rows.require(program, state, cover, -max(short_mw, 0.0))
                    break
            if program.row_count - rows >= _MOST_LEARNT:
                return

    def cut(self, program: Program, values: Floats, examination: Examination, limit: float, near_mw: float) -> int:
        """Valid rows that the point violates or comes near to: for what must be covered, and for line outages."""
        if not self._known:
            return 0
        before, events, steps = program.row_count, self._events, self._error.steps
        known, found = self.findings(examination)
        on_network = found.bound != SYSTEM
        for row in np.flatnonzero(on_network & (found.headroom_mw < steps.mw[-1] + near_mw + 1)).tolist():
            (drop, happened), bound = known[row], int(found.bound[row])
            branch = tuple(event for event in happened if event >= events.first_line)
            failed = happened[: len(happened) - len(branch)]
            chance = self.tree.branch_chance(branch) * events.chance[list(failed)].prod()
            [firm_mw] = self._error.level_mw(np.array([limit / (chance * events.drops.probability[drop:].sum())]))
            levels = [(float(firm_mw), None)] if firm_mw > -np.inf else []
            if branch and not failed and branch[-1] < events.first_mode:
                lost = np.flatnonzero((steps.mw > firm_mw) & (steps.mw > found.headroom_mw[row] - near_mw - 1))
                roots = ((float(steps.mw[k]), self.tree.root(drop, k, branch)) for k in lost.tolist())
                levels += [(mw, column) for mw, column in roots if column is not None]
            for error_mw, column in levels:
                key = id(self), known[row], bound, error_mw, column is None
                if program.knows((*key, None)):
                    continue
                cover = self.rows.cover(known[row], bound, error_mw, examination.supply_mw)
                piece = cover.piece if len(events.drops) > 1 or events.state.any() else None
                if cover.short_mw(values) > TIE_MW - near_mw and program.is_new((*key, piece)):
                    if column is None:
                        self.rows.require(program, known[row], cover)
                    else:
                        self.tree.link(program, known[row], cover, column)
        if program.row_count > before:
            self.tree.hold_roots(program, limit)
        self.tree.bar_too_many(program, values, limit)
        return program.row_count - before

    def spent(self, values: Floats, limit: float) -> Spent:
        """Units fail whatever the lines do, so the margin has what the uncovered line outages leave."""
        roots = {node: column for node, column in self.tree.roots.items() if values[column] > 0.7}
        left = limit - sum(map(self.tree.weight, roots))
        if left <= 0 or not roots:
            return Spent(limit, [])
        among = sum(map(self.tree.branch_chance, {node.branch for node in roots}))
        return Spent(min(left / (1 - among), limit), list(roots.values())) if among < 1 else Spent(limit, [])

    def linearise(
        self, program: Program, values: Floats, examination: Examination, limit: float, allowed: float, failures: int
    ) -> float:
        """Holds what is covered, and covers what is nearest to it until the margin has a share. Gives that share."""
        known, found = self.findings(examination)
        # Whatever else fails besides.
        weight = found.probability / self._events.none_of(examination.telling)
        adds = weight * (found.least - found.plain)
        left = allowed - float(adds.sum())
        wanted = min(_LEAST_LEFT * 1.5**failures, 0.5) * limit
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
