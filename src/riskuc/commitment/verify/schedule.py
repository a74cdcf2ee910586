"""Checks a schedule against its case, and prices it. Nothing here knows of the model or the solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from riskuc.commitment.verify.group_limits import group_faults
from riskuc.commitment.verify.network import line_faults
from riskuc.commitment.verify.reserves import reserve_faults, shortfall_mw
from riskuc.commitment.verify.units import TOLERANCE_H, TOLERANCE_MW, Fault, UnitRun, over_limit
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from riskuc.system.set_points import off_level_mw


@dataclass(frozen=True)
class Costs:
    """Dollars in each period."""

    # Of units, renewables and stores.
    running: Floats
    starts: Floats
    stops: Floats
    reserve_shortfall: Floats
    bid_value: Floats

    @property
    def by_period(self) -> Floats:
        return self.running + self.starts + self.stops + self.reserve_shortfall - self.bid_value

    @property
    def total(self) -> float:
        return float(self.by_period.sum())


def schedule_cost(case: Case, schedule: Schedule) -> Costs:
    """The true cost: each curve as it is stated, and each start by the hours that the unit was off."""
    run = UnitRun(case, schedule)
    running, starts = np.zeros(case.periods), np.zeros(case.periods)
    for index in np.flatnonzero(schedule.on.any(axis=1)):
        unit, output_mw = case.system.units[index], schedule.output_mw[index]
        hourly = unit.running_cost(output_mw)
        if unit.series:
            hourly = np.array(
                [now.running_cost(mw) for now, mw in zip(case.as_of("units")[index], output_mw, strict=True)]
            )
        running += hourly * (schedule.on[index] * case.axis.step_h)
    for index, period in np.argwhere(run.starts):
        categories = case.system.units[index].at(period).start_categories
        reached = [cost for hours, cost in categories if hours <= run.held_h[index, period] + TOLERANCE_H]
        starts[period] += reached[-1] if reached else categories[0][1]

    def priced(table: str, column: str, mw: Floats) -> Floats:
        return np.asarray((case.of(table, column, 0.0) * mw).sum(axis=0) * case.axis.step_h)

    running += priced("renewables", "cost_linear", schedule.renewable_mw)
    running += priced("storage", "discharge_cost", np.maximum(schedule.storage_mw, 0))
    running += priced("storage", "charge_cost", np.maximum(-schedule.storage_mw, 0))
    stops = (case.of_units("shutdown_cost") * run.planned_stops).sum(axis=0)
    shortfall = priced("reserves", "shortfall_price", shortfall_mw(case, schedule))
    return Costs(running, starts, stops, shortfall, priced("bids", "price_per_mwh", schedule.bid_mw))


def violations(case: Case, schedule: Schedule, on_levels: bool = True) -> list[str]:
    """Every rule that the schedule breaks, by period. Risk limits are the oracle's to judge.

    Without `on_levels`, set-points may lie between the levels of a resolution.
    """
    powers_mw = schedule.injected_mw
    if not np.isfinite(powers_mw).all():
        periods = np.flatnonzero(~np.isfinite(powers_mw).all(axis=0)).tolist()
        return [f"{case.axis.label(period)}: an output is not a finite number" for period in periods]
    run = UnitRun(case, schedule)
    faults = [
        *_balance_faults(case, powers_mw.sum(axis=0) + schedule.unserved_mw.sum(axis=0)),
        *run.faults(),
        *(() if case.elastic else chain(reserve_faults(case, schedule, run), group_faults(case, schedule))),
        *(_level_faults(case, schedule) if on_levels and case.resolution_mw else ()),
        *_bid_faults(case, schedule),
        *_renewable_faults(case, schedule),
        *_storage_faults(case, schedule),
        *(line_faults(case, schedule) if case.network else ()),
    ]
    faults.sort(key=lambda fault: fault.period)
    return [f"{case.axis.label(period)}, {subject}: {cause}" for period, subject, cause in faults]


def _balance_faults(case: Case, served_mw: Floats) -> Iterator[Fault]:
    for period in np.flatnonzero(np.abs(served_mw - case.load_mw) > case.resolution_mw / 2 + TOLERANCE_MW):
        cause = (
            f"the outputs total {served_mw[period]:.12g} MW, but the load is {case.load_mw[period]:.12g} MW"
        )
        yield Fault(int(period), "balance", cause)


def _level_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    mw = np.abs(schedule.injected_mw)
    for row, period in np.argwhere(off_level_mw(case, schedule) > TOLERANCE_MW).tolist():
        cause = f"{mw[row, period]:.12g} MW is neither a multiple of --resolution {case.resolution_mw:g} nor a limit"
        yield Fault(period, case.system.scheduled[row].name, cause)


def _bid_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    check = partial(over_limit, [bid.name for bid in case.system.bids])
    yield from check(schedule.bid_mw, case.of("bids", "max_mw"), "takes {} MW, above its max_mw of {}")
    yield from check(-schedule.bid_mw, 0.0, "gives {} MW, but a bid can only take")


def _renewable_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    check, used_mw = partial(over_limit, [r.name for r in case.system.renewables]), schedule.renewable_mw
    yield from check(used_mw, case.renewable_max_mw, "output {} MW is above the available {} MW")
    yield from check(case.renewable_min_mw, used_mw, "output {1} MW is below its minimum of {0} MW")


def _storage_faults(case: Case, schedule: Schedule) -> Iterator[Fault]:
    check, column = partial(over_limit, [store.name for store in case.system.storage]), case.of_stores
    net_mw, level_mwh = schedule.storage_mw, schedule.storage_level_mwh(case.system)[:, 1:]
    least_mwh = column("least_final_mwh") * (np.arange(case.periods) == case.periods - 1)
    least_mwh = np.maximum(least_mwh, column("min_mwh"))
    yield from check(net_mw, column("power_mw"), "discharges {} MW, above its limit of {} MW")
    yield from check(-net_mw, column("charge_limit_mw"), "charges {} MW, above its limit of {} MW")
    yield from check(level_mwh, column("energy_mwh"), "holds {} MWh, above its size of {} MWh")
    yield from check(least_mwh, level_mwh, "is left with {1} MWh, but must keep {0} MWh", not case.elastic)
