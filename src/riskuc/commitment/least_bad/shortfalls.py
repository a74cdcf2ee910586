"""Each thing that a schedule misses, as a sentence."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from riskuc.commitment.criteria.single_outage import SINGLE_OUTAGE_SUPPLY
from riskuc.commitment.diagnosis.wording import listed, number
from riskuc.commitment.verify.network import Flows
from riskuc.commitment.verify.schedule import violations
from riskuc.commitment.verify.units import TOLERANCE_MW, UnitRun
from riskuc.network.grid import Grid
from riskuc.risk.exposure import exposures
from riskuc.system import usage
from riskuc.system.base import Bools
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule

_NEAR_MW = 1e-3


def shortfalls(case: Case, method: Method, schedule: Schedule) -> tuple[str, ...]:
    """Load first, and then the rules that it breaks. Risk limits are for the result to judge."""
    return (*_imbalances(case, schedule), *violations(case, schedule), *_margins(case, method, schedule))


def _imbalances(case: Case, schedule: Schedule) -> Iterator[str]:
    causes = _Causes(case, schedule)
    for sign, words, explain in (
        (1, "{} MW of the load of {} MW is not served", causes.of_unserved),
        (-1, "there is a surplus of {} MW that the load of {} MW cannot take", causes.of_surplus),
    ):
        by_bus_mw = np.maximum(sign * schedule.unserved_mw, 0)
        for t in np.flatnonzero(by_bus_mw.sum(axis=0) > TOLERANCE_MW).tolist():
            text = words.format(number(by_bus_mw[:, t].sum()), number(case.load_mw[t]))
            if case.network:
                buses = zip(Grid.of(case.system).bus_names, by_bus_mw[:, t], strict=True)
                text += f" ({', '.join(f'{number(mw)} MW at bus {bus}' for bus, mw in buses if mw > 0)})"
            because = "; ".join(explain(t))
            yield f"{case.axis.label(t)}: {text}{': ' * bool(because)}{because}"


class _Causes:
    """What can be seen of them in the schedule itself."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self._case, self._schedule, self._run = case, schedule, UnitRun(case, schedule)
        self._units = [unit.name for unit in case.system.units]
        self._stores = [store.name for store in case.system.storage]
        self._binding = Flows(case, schedule).binding() if case.network else None

    def of_unserved(self, t: int) -> Iterator[str]:
        case, schedule, run = self._case, self._schedule, self._run
        there = ~case.unavailable[:, t]
        power_mw = case.of_stores("power_mw")[:, t]
        most_mw = case.p_max_mw[there, t].sum() + case.renewable_max_mw[:, t].sum() + power_mw.sum()
        if most_mw < case.load_mw[t]:
            yield f"only {number(most_mw)} MW is available"
        yield from _named(self._units, case.forced_out[:, t], "status out")
        yield from _named(self._units, ~there & ~case.forced_out[:, t], "status off")
        held = ~schedule.on[:, t] & there & (run.held_h[:, t] < case.of_units("min_down_h")[:, t])
        yield from _named(
            self._units, held & ~usage.was_on(case, schedule.on)[:, t], "held off by min_down_h"
        )
        below = schedule.on[:, t] & (schedule.output_mw[:, t] < case.p_max_mw[:, t] - _NEAR_MW)
        ramping = run.rise_mw[:, t] > case.ramp_up_mw[:, t] - _NEAR_MW
        yield from _named(self._units, below & ramping, "at the limit of the ramp")
        spare_mwh = schedule.storage_level_mwh(case.system)[:, t + 1 :] - case.of_stores("min_mwh")[:, t:]
        empty = (spare_mwh.min(axis=1) < _NEAR_MW) & (schedule.storage_mw[:, t] < power_mw - _NEAR_MW)
        yield from _named(self._stores, empty, "short of charge")
        for limit in case.system.group_limits:
            if limit.max is not None and usage.within(case, limit)[t]:
                used = usage.standing(case, schedule, limit)[-1 if limit.is_budget else t]
                if used > limit.max - _NEAR_MW:
                    yield f"group limit {limit.name} is at its max of {number(limit.max)} {limit.quantity}"
        yield from self._lines(t)

    def of_surplus(self, t: int) -> Iterator[str]:
        case, schedule = self._case, self._schedule
        yield from _named(self._units, schedule.output_mw[:, t] > _NEAR_MW, "unable to stop or to give less")
        names = [source.name for source in case.system.renewables]
        yield from _named(names, schedule.renewable_mw[:, t] > _NEAR_MW, "at min_mw")
        yield from self._lines(t)

    def _lines(self, t: int) -> Iterator[str]:
        if self._binding is not None:
            yield from _named(
                [x.name for x in self._case.system.lines], self._binding[:, t], "lines at their limits"
            )


def _named(names: list[str], where: Bools, words: str) -> Iterator[str]:
    if where.any():
        yield f"{words}: {listed(list(compress(names, where)))}"


def _margins(case: Case, method: Method, schedule: Schedule) -> Iterator[str]:
    if method in SINGLE_OUTAGE_SUPPLY:
        for e in exposures(case, schedule, SINGLE_OUTAGE_SUPPLY[method]):
            if (short_mw := e.supply_mw.max() + case.conditions.clearance_mw - e.margin_mw) > TOLERANCE_MW:
                lost = f" of covering the loss of {e.model.names[e.supply_mw.argmax()]}" * bool(
                    e.supply_mw.any()
                )
                yield f"{case.axis.label(e.period)}: the margin of {method} is {number(short_mw)} MW short{lost}"
