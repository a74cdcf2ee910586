"""Which periods fail, and for each the rules that conflict.

A period fails if its requirements cannot be met along with those of the earlier periods that do not fail.
Without the failing periods' requirements, the case has a schedule.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from riskuc.commitment.diagnosis import rules as kinds
from riskuc.commitment.diagnosis.rules import ALWAYS, LOAD, PERIOD, Rule
from riskuc.commitment.diagnosis.trials import Trials
from riskuc.commitment.search.strategy import SMALL_UNIT_PERIODS
from riskuc.errors import OutOfTime

# Requirements that stand or fall together: those of a period, a store's end state or a budget's min.
Demand = tuple[Rule, ...]
# Up to here, a model from the start of the horizon is small enough to be tried early.
_EARLY_PERIODS = 48
_RUN_PERIODS = 24
# Of a conflict's time, for cores beyond its first.
_FURTHER_SHARE = 0.4


@dataclass(frozen=True)
class Conflict:
    """Each of `cores` is irreducible: it has no schedule, but has one without any one of its rules.

    They share the `own` rules, which are those of the failing period, and no rule of equipment.
    """

    period: int
    own: tuple[Rule, ...]
    cores: tuple[tuple[Rule, ...], ...]

    @property
    def rules(self) -> list[Rule]:
        return list(dict.fromkeys([Rule(PERIOD, "", self.period), *chain(*self.cores)]))

    @property
    def causes(self) -> list[Rule]:
        return [rule for rule in self.rules if rule not in self.own and rule.kind != PERIOD]


class Conflicts:
    """Each step may run out of time; what was found until then stands."""

    def __init__(self, trials: Trials, evident: Sequence[Rule]) -> None:
        self._trials, case = trials, trials.case
        self._equipment = kinds.equipment_rules(case)
        self._periods = [tuple(rules) for rules in kinds.period_rules(case, trials.method)]
        # Each with the rules of it that are to be explained.
        self.failing: dict[Demand, Demand] = {self._periods[rule.period]: (rule,) for rule in evident}
        # Those in which no requirement has a part.
        self.of_equipment: list[Conflict] = []
        self.has_every_period, self.has_every_cause = False, True
        self._is_large = case.unit_periods > SMALL_UNIT_PERIODS
        self._last_causes: list[Rule] = []

    def find_failing_alone(self) -> None:
        """Small models, which mostly leave the whole horizon to be solved once."""
        within = self._of_kinds(kinds.WITHIN_A_PERIOD)
        case = self._trials.case
        net_mw = case.load_mw - case.renewable_max_mw.sum(axis=0)
        # The extremes first, since time may run out.
        for period in np.argsort(-np.abs(net_mw - np.median(net_mw)), kind="stable").tolist():
            demand = self._periods[period]
            if demand not in self.failing and self._trials.conflict([*within, *demand]):
                self.failing[demand] = demand

    def find_failing(self) -> None:
        steps: list[Demand] = []
        for t, demand in enumerate(self._periods):
            steps += [(Rule(PERIOD, "", t),), demand]
        steps += [(rule,) for rule in kinds.final_rules(self._trials.case)]

        def up_to(last: int) -> list[Rule]:
            return list(chain(*(step for step in steps[: last + 1] if step not in self.failing)))

        def fails(last: int) -> bool:
            return self._trials.conflict([*self._equipment, *up_to(last)])

        first = 0
        while first < len(steps):
            # Failures come in runs, and short models are quick: look near before far.
            ahead = 2
            if (self.failing or self.of_equipment) and not fails(first + 1) and not fails(len(steps) - 1):
                break
            while first + ahead < len(steps) and not fails(first + ahead - 1):
                first, ahead = first + ahead, 2 * ahead
            first += bisect_left(range(first, min(first + ahead, len(steps))), True, key=fails)
            if first == len(steps):
                break
            if steps[first][0].kind == PERIOD:
                self._set_aside(steps[first][0].period)
            else:
                self.failing[steps[first]] = steps[first]
                # One answer then shows, for a whole run of failures, that the equipment is not the cause.
                end = min((steps[first][0].period // _RUN_PERIODS + 1) * _RUN_PERIODS, len(self._periods))
                later = [Rule(PERIOD, "", t) for t in range(end)]
                self._trials.conflict([*self._equipment, *up_to(first), *later])
                first += 1
        self.has_every_period = True

    def _set_aside(self, period: int) -> None:
        """The equipment's own rules conflict by this period. The search goes on without one of them."""
        periods = [Rule(PERIOD, "", t) for t in range(period + 1)]
        core = self._trials.irreducible(periods, self._equipment)
        self.of_equipment.append(Conflict(period, (), ((*periods, *core),)))
        self._equipment.remove(core[-1])

    def explain(self, demand: Demand) -> Iterator[Conflict]:
        """Nothing, if the demand failed only on a rule that has been set aside."""
        own, period = list(self.failing[demand]), demand[0].period
        given, trials = [Rule(PERIOD, "", period)], self._trials
        pool = next((pool for pool in self._pools(demand) if trials.conflict(given + own + pool)), None)
        while pool is not None and own and trials.conflict(given + own + pool):
            core = trials.irreducible(given, own + pool)
            needed = [rule for rule in own if rule in core]
            conflict = Conflict(period, tuple(needed), tuple(self._cores(core, given + needed, pool)))
            self._last_causes = conflict.causes
            yield conflict
            if not needed or needed[0].kind == LOAD or (self._is_large and conflict.causes):
                return
            own.remove(needed[-1])

    def _cores(self, core: list[Rule], given: list[Rule], pool: list[Rule]) -> Iterator[tuple[Rule, ...]]:
        """A requirement may fail again without the equipment named so far, and then all of it needs mending."""
        trials, budget = self._trials, self._trials.budget
        trials.budget = budget.share(_FURTHER_SHARE)
        try:
            while True:
                yield tuple(core)
                named = {rule for rule in core if rule.period == ALWAYS}
                pool = [rule for rule in pool if rule not in named]
                if not named or not trials.conflict(given + pool):
                    return
                core = given[1:] + trials.irreducible(given, pool)
        except OutOfTime:
            self.has_every_cause = False
        finally:
            trials.budget = budget

    def _pools(self, demand: Demand) -> Iterator[list[Rule]]:
        """Ever more of the other rules, each list with the likeliest causes first."""
        period, is_final = demand[0].period, demand[0].kind in kinds.FINAL_KINDS
        finals: list[Demand] = [(rule,) for rule in kinds.final_rules(self._trials.case)]
        before = self._periods + finals[: finals.index(demand)] if is_final else self._periods[:period]
        earlier = [step for step in reversed(before) if step not in self.failing]
        equipment = sorted(self._equipment, key=lambda rule: rule not in self._last_causes)
        yield []
        yield self._of_kinds(kinds.WITHIN_A_PERIOD)
        if self._is_large:
            known = {*equipment, *chain(*earlier)}
            yield [rule for rule in self._last_causes if rule in known]
        if period < _EARLY_PERIODS:
            yield equipment
        count, recent = 1, [rule for rule in equipment if rule.kind not in kinds.FROM_THE_START]
        while count < 2 * len(earlier) and not is_final:
            yield [*recent, *chain(*earlier[:count])]
            count *= 2
        yield equipment
        yield [*equipment, *chain(*earlier)]

    def _of_kinds(self, wanted: Sequence[str]) -> list[Rule]:
        return [rule for rule in self._equipment if rule.kind in wanted]
