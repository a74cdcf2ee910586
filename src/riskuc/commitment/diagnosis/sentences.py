"""A conflict as text: what fails and by how much, and then the rules that bring that about."""

from collections import defaultdict
from contextlib import suppress
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.diagnosis import rules as kinds
from riskuc.commitment.diagnosis import wording
from riskuc.commitment.diagnosis.conflicts import Conflict
from riskuc.commitment.diagnosis.figures import Figures, Nearest
from riskuc.commitment.diagnosis.rules import ALWAYS, LIMIT, LOAD, NO_SURPLUS, PRODUCT, RESERVE, Rule
from riskuc.commitment.diagnosis.trials import Trials
from riskuc.commitment.diagnosis.wording import listed, number
from riskuc.errors import OutOfTime
from riskuc.system.base import TIE_MW

_MOST_CAUSES, _MOST_NAMES = 10, 20
# Each is a solve.
_MOST_FORCED_TRIALS = 12


class Failure(NamedTuple):
    words: str
    # Its figure alone, for a period that fails like another; empty where time ran out.
    figure: str = ""


class Sentences:
    def __init__(self, trials: Trials, conflict: Conflict) -> None:
        self._trials, self._case, self._conflict = trials, trials.case, conflict
        self._load_mw = float(trials.case.load_mw[conflict.period])
        self._load = f"{number(self._load_mw)} MW"

    def _figures(self) -> Figures:
        return Figures(self._trials, self._conflict)

    def _nearest(self, rule: Rule) -> Nearest | None:
        with suppress(OutOfTime):
            return self._figures().nearest(rule)
        return None

    def failure(self) -> Failure:
        own = self._conflict.own
        if not own:
            return Failure("these rules conflict, whatever the load")
        if [rule.kind for rule in own] == [LOAD, NO_SURPLUS]:
            return self._between()
        rule = own[-1]
        by_kind = {LOAD: self._short, NO_SURPLUS: self._surplus, RESERVE: self._reserve, LIMIT: self._limit}
        by_kind |= {PRODUCT: self._product, kinds.BUDGET_MIN: self._budget_min}
        words, figure = by_kind.get(rule.kind, self._final)(rule)
        others = [self._beside(other) for other in own[:-1] if other.kind != LOAD]
        return Failure(words + (f", with {listed(others)}" if others else ""), figure)

    def _beside(self, rule: Rule) -> str:
        if rule.kind == NO_SURPLUS:
            return "no more units on than their p_min_mw lets the load take"
        if rule.kind == RESERVE:
            return f"reserve_mw {number(self._case.reserve_mw[rule.period])} held"
        if rule.kind == PRODUCT:
            return f"{wording.product_named(self._case, rule.owner, [rule.period])} held"
        return f"{wording.limit_named(self._case, rule.owner)} met"

    def _short(self, rule: Rule) -> Failure:
        lacking = "capacity" if not self._conflict.causes else "can be delivered"
        words = f"too little {lacking}: the load is {self._load}"
        if (nearest := self._nearest(rule)) is None:
            return Failure(words)
        short_mw = self._missed_mw(nearest)
        served = f", but at most {number(self._load_mw - short_mw)} MW is available"
        served += self._buses(nearest, "short") + self._out()
        return Failure(words + served, f"{number(short_mw)} MW short")

    def _missed_mw(self, nearest: Nearest) -> float:
        """Of the load. The slack begins only beyond half a resolution."""
        return float(nearest.slack.sum()) + self._case.resolution_mw / 2

    def _out(self) -> str:
        """Forced outages are taken as given, and so are never among the causes."""
        out = compress(self._case.system.units, self._case.forced_out[:, self._conflict.period])
        return f" (status out: {listed(names)})" if (names := [unit.name for unit in out]) else ""

    def _surplus(self, rule: Rule) -> Failure:
        if (nearest := self._nearest(rule)) is None:
            return Failure(f"the minimum output is above the load of {self._load}")
        over_mw, units = self._missed_mw(nearest), self._case.system.units
        named = {cause.owner for cause in self._conflict.causes}
        outputs = [
            f"{unit.name} at {number(mw)} MW" + " (p_min_mw)" * bool(mw <= least_mw + TIE_MW)
            for unit, mw, least_mw in zip(
                units, nearest.output_mw, self._case.p_min_mw[:, rule.period], strict=True
            )
            if mw > TIE_MW and unit.name in named
        ]
        words = f"the minimum output is {number(over_mw)} MW more than the load of {self._load} can take"
        words += self._buses(nearest, "over") + (f", with {listed(outputs)}" if outputs else "")
        return Failure(words, f"{number(over_mw)} MW over")

    def _buses(self, nearest: Nearest, side: str) -> str:
        if len(nearest.slack) == 1:
            return ""
        buses = [
            bus.name for bus, mw in zip(self._case.system.buses, nearest.slack, strict=True) if mw > TIE_MW
        ]
        return f" ({side} at bus {listed(buses)} in the nearest schedule)" if buses else ""

    def _between(self) -> Failure:
        words = f"no set of units can give the load of {self._load} between their p_min_mw and p_max_mw"
        if any(rule.kind in (kinds.NETWORK, *kinds.LINE_KINDS) for rule in self._conflict.causes):
            words = f"no dispatch meets the load of {self._load} exactly at every bus"
        misses = [
            f"{number(self._missed_mw(nearest))} MW {side}"
            for rule, side in zip(self._conflict.own, ("short", "over"), strict=True)
            if (nearest := self._nearest(rule))
        ]
        figure = " or ".join(misses)
        return Failure(words + (f": the nearest is {figure}" if figure else ""), figure)

    def _reserve(self, rule: Rule) -> Failure:
        reserve_mw = self._case.reserve_mw[rule.period]
        words = f"too little capacity to hold reserve_mw {number(reserve_mw)} above the load of {self._load}"
        if (nearest := self._nearest(rule)) is None:
            return Failure(words)
        short_mw = nearest.slack.sum()
        held = f": at most {number(reserve_mw - short_mw)} MW of reserve is within reach{self._out()}"
        return Failure(words + held, f"{number(short_mw)} MW short")

    def _product(self, rule: Rule) -> Failure:
        case = self._case
        words = f"{wording.product_named(case, rule.owner, [rule.period])} cannot be held at the load of {self._load}"
        if (nearest := self._nearest(rule)) is None:
            return Failure(words)
        [product] = [each.at(rule.period) for each in case.system.reserves if each.name == rule.owner]
        short_mw = nearest.slack.sum()
        held = f": at most {number(product.requirement_mw - short_mw)} MW is within reach{self._out()}"
        return Failure(words + held, f"{number(short_mw)} MW short")

    def _budget_min(self, rule: Rule) -> Failure:
        limit = self._case.system.group_limits[int(rule.owner)]
        words = f"{wording.group_named(self._case, limit)} cannot be met: its min is {number(limit.min or 0)}"
        if (nearest := self._nearest(rule)) is None:
            return Failure(words)
        return Failure(
            f"{words}, but at most {number((limit.min or 0) - nearest.slack.sum())} can be reached"
        )

    def _group(self, rule: Rule) -> str:
        limit = self._case.system.group_limits[int(rule.owner)]
        is_max = rule.kind in (kinds.GROUP_MAX, kinds.BUDGET_MAX)
        end = (limit.max if is_max else limit.min) or 0.0
        words = f"{wording.group_named(self._case, limit)} has the {'max' if is_max else 'min'} {number(end)}"
        if (nearest := self._nearest(rule)) is None or (missed := nearest.slack.sum()) <= TIE_MW:
            return words
        if is_max:
            return f"{words}, where at least {number(end + missed)} is needed"
        return f"{words}, where at most {number(end - missed)} can be reached"

    def _final(self, rule: Rule) -> Failure:
        final, charging = (f(self._case, rule.owner) for f in (wording.final_named, wording.charging_named))
        if (nearest := self._nearest(rule)) is None:
            return Failure(f"{rule.owner} cannot reach its {final}, {charging}")
        [store] = [store for store in self._case.system.storage if store.name == rule.owner]
        reached = number(store.least_final_mwh - nearest.slack.sum())
        return Failure(f"{rule.owner} can reach only {reached} MWh of its {final}, {charging}")

    def _limit(self, rule: Rule) -> Failure:
        if rule.owner == self._trials.method:
            words = f"at the load of {self._load}, no schedule has the margin that {rule.owner} asks for"
            if clearance_mw := self._case.conditions.clearance_mw:
                words += f" with --clearance {number(clearance_mw)}"
            if (nearest := self._nearest(rule)) is None:
                return Failure(words)
            figure = f"{number(nearest.slack.sum())} MW short"
            return Failure(f"{words}: the nearest is {figure} of covering its largest source", figure)
        words = f"the risk limit cannot be met at {self._load}"
        limit = wording.limit_named(self._case, rule.owner).removeprefix("the risk limit ").strip("()")
        with suppress(OutOfTime):
            risk, modes = self._figures().lowest_risk(rule)
            if risk <= self._trials.model(self._conflict.rules).criteria[rule.owner].limit:
                return Failure(f"{words}: {limit} is met only with less than {CLEARANCE_MW} MW to spare")
            if risk < np.inf:
                found = f"the lowest {rule.owner} found is {risk:.4g}{self._out()}"
                return Failure(f"{words}: {found}, against {limit}{modes}", f"{risk:.4g} at {self._load}")
        return Failure(f"{words}, against {limit}")

    def causes(self) -> str:
        case, periods = self._case, kinds.span(self._conflict.rules)
        of_periods: dict[tuple[str, str], list[int]] = defaultdict(list)
        of_owners: dict[tuple[str, bool, bool], list[Rule]] = defaultdict(list)
        groups = [rule for rule in self._conflict.causes if rule.kind in kinds.GROUP_KINDS]
        for rule in self._conflict.causes:
            if rule in groups:
                continue
            if rule.period == ALWAYS or rule.kind in kinds.STORE_KINDS:
                # A line may bear the name of a unit.
                of_owners[rule.owner, rule.kind in kinds.LINE_KINDS, rule.kind == "min_mw"].append(rule)
            else:
                of_periods[rule.kind, rule.owner].append(rule.period)
        parts = [wording.requirement(case, *key, each) for key, each in of_periods.items()]
        if parts and (forced := self._forced()):
            parts[-1] += f", which needs {listed(forced)}"
        parts += map(self._group, groups)
        alike: dict[str, list[str]] = defaultdict(list)
        for rules in of_owners.values():
            subject, words = wording.equipment(case, rules, periods)
            alike[words + self._outage(rules)].append(subject)
        for words, subjects in list(alike.items())[:_MOST_CAUSES]:
            parts.append(f"{'each of ' * (len(subjects) > 1)}{listed(subjects, _MOST_NAMES)} {words}")
        if more := list(chain(*list(alike.values())[_MOST_CAUSES:])):
            parts.append(f"and further rules of {listed(more, _MOST_NAMES)}")
        return "; ".join(parts)

    def _forced(self) -> list[str]:
        """The states that the earlier requirements leave to units with minimum times."""
        causes, forced = self._conflict.causes, []
        index = {unit.name: g for g, unit in enumerate(self._case.system.units)}
        periods = sorted({rule.period for rule in causes} - {ALWAYS, self._conflict.period})
        pairs = [(rule, t) for rule in causes if rule.kind in ("min_up_h", "min_down_h") for t in periods]
        with suppress(OutOfTime):
            for rule, t in pairs[:_MOST_FORCED_TRIALS]:
                on = rule.kind == "min_up_h"
                if self._figures().is_forced(index[rule.owner], t, on):
                    forced.append(f"{rule.owner} {'on' if on else 'off'} in {self._case.axis.label(t)}")
        return forced

    def _outage(self, rules: list[Rule]) -> str:
        with suppress(OutOfTime):
            for rule in rules:
                if rule.kind == "emergency_rating_mw" and (lost := self._figures().worst_outage(rule)):
                    return f", such as {lost}"
        return ""
