"""A limit on the network CGRR. It is never below the CGRR, so every row of that limit holds too."""

from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np

from riskuc.commitment.criteria.chance_limit import ChanceLimit
from riskuc.commitment.criteria.criterion import COUNTING_TOLERANCE
from riskuc.commitment.criteria.network_normal import headroom_tangent, network_tree
from riskuc.commitment.criteria.network_rows import NetworkRows
from riskuc.commitment.criteria.network_trouble import Trouble
from riskuc.commitment.criteria.normal_need import hold_between
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, Terms
from riskuc.risk.exposure import Exposure
from riskuc.risk.network.assessment import SEARCH_FINEST, SEARCH_GUARD, NetworkOracle, decided
from riskuc.risk.network.examination import Examination
from riskuc.risk.tail import Bracket
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.criteria import Limits
from riskuc.system.schedule import Schedule

# A point of the search is examined for the states that are likelier than this share of the limit.
_LIKELY = 0.005
# What linearised rows leave for the states that are not yet known, or never examined, as a share of the limit.
_UNKNOWN = 0.04
# Binaries for line outages in a period, and for each load error and wind drop at most.
_MOST_ROOTS, _ROOTS_A_SHOCK = 200, 10
_NEAR = 0.02
_MOST_REMEMBERED = 5000
_NONE = Bracket(0.0, 0.0)


class NetworkCgrr(ChanceLimit):
    name, supply, _setting = "network CGRR", "reach", "max_network_cgrr"
    _credits_standby = False

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        super().__init__(program, columns, gap)
        self._network = NetworkOracle(columns.case)
        [self._mark] = program.add_columns(1, 0.0, name="network_row")
        self._troubles = []
        for period in self._network.periods:
            events, shocks = period.events, len(period.error.steps) * len(period.events.drops)
            count = min(min(events.first_mode - events.first_line, _ROOTS_A_SHOCK) * shocks, _MOST_ROOTS)
            spare = program.add_columns(count, 1.0, integer=True, name=f"line_uncovered[{period.period + 1}]")
            rows = NetworkRows(columns, period, self._mark)
            self._troubles.append(Trouble(rows, network_tree(rows, spare)))
        self._examined: dict[tuple[int, float, bytes], float] = {}
        self._explored: set[tuple[int, bytes]] = set()

    def under(self, limits: Limits) -> Self:
        """Its own limit stays. What it has learnt holds, but the new master has none of the old one's binaries."""
        again = super().under(limits)
        again._troubles = [trouble.for_new_master() for trouble in self._troubles]
        return again

    def _of_schedule(self, schedule: Schedule) -> list[Examination]:
        return self._network.examinations(schedule, lambda each: Bracket(0.0, self._chance(each)))

    def _of_point(self, values: Floats, exposure: Exposure, idle_too: bool = False) -> Examination:
        """`values` is a lifted point."""
        rows = self._troubles[exposure.period].rows
        given = rows.period, rows.supply_mw(values), _NONE, exposure.renewables_alone
        return Examination(*given, extra_mw=-rows.eased_mw(values), idle_too=idle_too)

    def _explore(self, examination: Examination) -> None:
        """Learns which likely states lose load."""
        period = examination.period.period
        if (key := (period, examination.supply_mw.round(3).tobytes())) not in self._explored:
            self._explored.add(key)
            examination.of_likely(_LIKELY * self.limit_in(period))
            self._troubles[period].learn(examination)

    def risk_so_far(self, schedule: Schedule) -> Floats:
        found = self._of_schedule(schedule)
        if all(each.is_decidable for each in found):
            return np.array([self._risk(each) for each in found])
        for each in found:
            self._explore(each)
        known = [e.cgrr.upper + t.weighed(e) for t, e in zip(self._troubles, found, strict=True)]
        return np.asarray(np.minimum(np.add(known, [self._unknown(each) for each in found]), 1))

    def _unknown(self, examination: Examination) -> float:
        """What is left for the states that are not known to lose load."""
        period = examination.period.period
        usual = _UNKNOWN * self.limit_in(period) * (not examination.has_few_states)
        return max(self._troubles[period].unknown, usual)

    def risk(self, schedule: Schedule) -> Floats:
        return np.array([self._risk(each) for each in self._of_schedule(schedule)])

    def _risk(self, examination: Examination) -> float:
        """An upper end where it meets the limit. Where the bracket straddles the limit, it does not."""
        period = examination.period.period
        limit, trouble = self.limit_in(period), self._troubles[period]
        if len(self._examined) > _MOST_REMEMBERED:
            self._examined.clear()
        if (risk := self._examined.get(key := (period, limit, examination.supply_mw.tobytes()))) is not None:
            return risk
        seen = examination.cgrr.upper + trouble.added(examination)
        if examination.has_few_states:
            risk = examination.narrow_to(0.0).upper
        else:
            kept = 1 if examination.is_decidable else 1 - SEARCH_GUARD
            guarded = limit * kept
            width = min(guarded - seen, seen if self.eased is not None else limit)
            risk = decided(examination, guarded, 0.85 * width, SEARCH_FINEST).upper / kept
        trouble.learn(examination)
        if risk > limit:
            trouble.unknown = max(risk - examination.cgrr.upper - trouble.weighed(examination), 0.0)
        return self._examined.setdefault(key, min(risk, 1.0))

    def _network_cuts(self, program: Program, values: Floats, near: float, explore: bool) -> int:
        values, added = self._oracle.supply.lifted(values), 0
        for exposure, trouble in zip(self._oracle.of_point(values), self._troubles, strict=True):
            examination = self._of_point(values, exposure)
            if explore:
                self._explore(examination)
            near_mw = near * examination.period.load_mw
            added += trouble.cut(program, values, examination, self.limit_in(exposure.period), near_mw)
        return added

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        return super().cut(program, values, cost_tolerance) + self._network_cuts(program, values, 0.0, False)

    def anticipate(self, program: Program, values: Floats) -> int:
        return super().anticipate(program, values) + self._network_cuts(program, values, _NEAR, True)

    def strengthen(self, program: Program, values: Floats, check_time: Callable[[], None]) -> int:
        if added := self._network_cuts(program, values, 0.0, True):
            return added
        spent = [trouble.spent(values, self.limit_in(t)) for t, trouble in enumerate(self._troubles)]
        return self._hull.cut(program, self._oracle.supply.lifted(values), check_time, spent)

    def exclude(self, master: Program, values: Floats) -> int:
        added = super().exclude(master, values) + self._network_cuts(master, values, 0.0, True)
        values = self._oracle.supply.lifted(values)
        on = values[self._oracle.supply.on]
        if np.abs(on - np.rint(on)).max() > 1e-5:
            return added
        for exposure, trouble in zip(self._oracle.of_point(values), self._troubles, strict=True):
            limit = self.limit_in(exposure.period)
            # Under a normal error the CGRR's own cuts only near the limit, so these do not wait for them.
            smooth = bool(exposure.shocks.sigma_mw)
            if self._chance(exposure) > limit * (1 + smooth):
                continue
            for idle_too in (False, True):
                examination = self._of_point(values, exposure, idle_too)
                if smooth and examination.has_few_states:
                    examination.narrow_to(0.0)
                if decided(examination, limit, limit / 4, SEARCH_FINEST).lower <= limit:
                    break
                trouble.learn(examination)
                if more := trouble.tree.exclude(master, examination, limit, whole=True):
                    added += more
                    break
        return added

    def touch(self, master: Program, values: Floats) -> None:
        super().touch(master, values)
        values = self._oracle.supply.lifted(values)
        for exposure in self._oracle.of_point(values):
            if exposure.shocks.sigma_mw:
                self._troubles[exposure.period].tree.touch(master, self._of_point(values, exposure))

    def count_risk(self, master: Program, values: Floats, counted: Ints, unit: float) -> int:
        added, values = super().count_risk(master, values, counted, unit), self._oracle.supply.lifted(values)
        for exposure, column in zip(self._oracle.of_point(values), counted.tolist(), strict=True):
            limit, tree = self.limit_in(exposure.period), self._troubles[exposure.period].tree
            examination = self._of_point(values, exposure, idle_too=True)
            if not examination.has_few_states:
                examination = self._of_point(values, exposure)
            lower, _ = examination.narrow_to(
                0.0 if examination.has_few_states else _UNKNOWN * min(limit, 0.01)
            )
            if lower > (values[column] + COUNTING_TOLERANCE) * unit:
                added += tree.count(master, examination, limit, column, unit)
        return added

    def _left_for_margin(self, program: Program, values: Floats, exposure: Exposure, failures: int) -> float:
        examination, trouble = self._of_point(values, exposure), self._troubles[exposure.period]
        self._explore(examination)
        limit = self.limit_in(exposure.period)
        return trouble.linearise(
            program, values, examination, limit, limit - self._unknown(examination), failures
        )

    def undecided(self, values: Floats) -> list[int]:
        roots = [column for trouble in self._troubles for column in trouble.tree.roots.values()]
        return roots if any(1e-6 < values[column] < 1 - 1e-6 for column in roots) else []

    def release(self, program: Program) -> None:
        super().release(program)
        starts, columns, _ = program.rows
        program.retire_rows(
            (starts.searchsorted(np.flatnonzero(columns == self._mark), side="right") - 1).tolist()
        )

    def _tangent(self, period: int, values: Floats) -> tuple[float, Terms]:
        examination = self._of_point(values, self._oracle.of_point(values)[period])
        examination.narrow_to(0.0)
        return headroom_tangent(self._troubles[period].rows, examination, self.limit_in(period))

    def hold(self, program: Program, values: Floats, safe: Floats, cost_tolerance: float) -> int:
        before, (values, safe) = program.row_count, map(self._oracle.supply.lifted, (values, safe))
        for exposure, trouble in zip(self._oracle.of_point(values), self._troubles, strict=True):
            examination, limit = self._of_point(values, exposure), self.limit_in(exposure.period)
            if examination.has_few_states:
                if examination.narrow_to(0.0).upper <= limit:
                    continue
                if exposure.shocks.sigma_mw:
                    tangent = partial(self._tangent, exposure.period)
                    demand = self._oracle.columns.demand[:, exposure.period]
                    hold_between(program, values, safe, demand, tangent, self._clearance_mw[exposure.period])
                else:
                    trouble.keep_covered(program, examination, examination.findings, safe)
                continue
            self._explore(examination)
            left = limit - self._unknown(examination) - trouble.weighed(examination)
            if self._chance(exposure) > left:
                trouble.keep_covered(program, examination, trouble.findings(examination)[1], safe)
                self._keep_safe(program, values, exposure, safe, max(left, TIE_MW * limit))
        return program.row_count - before
