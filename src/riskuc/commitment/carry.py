"""The state that a schedule leaves, and a case that starts from it: for `--window` and `--after` alike."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskuc.commitment.verify.reserves import ramped_awards_mw, spinning_mw
from riskuc.commitment.verify.units import TOLERANCE_MW, UnitRun
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.schedule import Schedule
from riskuc.system.series import Series
from riskuc.system.state import LASTING, MINIMUM_TIMES, Handover, Lasting, Spent, State, StoreState, UnitState
from riskuc.system.unit import Unit
from riskuc.system.usage import usage, within

# Longer than any minimum time or start category.
_LONG_AGO_H = 2_000_000


@dataclass(frozen=True)
class Past:
    """A schedule that has been run, with its case."""

    case: Case
    schedule: Schedule
    # As `Schedule.storage_level_mwh` gives it, and `held_by_reserve`.
    level_mwh: Floats
    held_on: Bools

    def state_after(self, periods: float) -> State:
        """That of the units and stores. Part of a period may have gone by."""
        if not periods:
            return initial_state(self.case)
        system, ends = self.case.system, np.arange(self.level_mwh.shape[1])
        stores = {
            store.name: StoreState(
                charge_mwh=float(np.interp(periods, ends, level_mwh)), final_mwh=store.least_final_mwh
            )
            for store, level_mwh in zip(system.storage, self.level_mwh, strict=True)
        }
        units = {unit.name: self._unit_state(row, periods) for row, unit in enumerate(system.units)}
        return State(units=units, storage=stores)

    def used(self, limit: GroupLimit, shares: Floats) -> float:
        """Of a budget, in these shares of the first periods."""
        return float(usage(self.case, self.schedule, limit)[: len(shares)] @ shares)

    def _unit_state(self, row: int, periods: float) -> UnitState:
        unit, last = self.case.system.units[row], math.ceil(periods) - 1
        on, output_mw = self.schedule.on[row, : last + 1], float(self.schedule.output_mw[row, last])
        since = int(np.flatnonzero(on != on[-1]).max(initial=-1)) + 1
        hours, then = (periods - since) * self.case.axis.step_h, unit.at(since)
        if not since and unit.initially_on != (not on[-1]):
            hours = min(hours + abs(unit.initial_h or _LONG_AGO_H), _LONG_AGO_H)
            then = next((each for each in self.case.units_before if each.name == unit.name), then)
        now = unit.at(last)
        before = {name: getattr(then if name in MINIMUM_TIMES else now, name) for name in LASTING}
        if on[-1]:
            # A schedule that a user stated may lie outside the limits.
            before["p_min_mw"] = min(now.p_min_mw, output_mw)
        return UnitState(
            hours=round(hours if on[-1] else -hours, 9),
            output_mw=output_mw,
            before=before,
            held_on=bool(self.held_on[row, last]),
        )


def initial_state(case: Case) -> State:
    before = {unit.name: unit for unit in case.units_before}
    units = {
        unit.name: UnitState(
            hours=unit.initial_h,
            output_mw=unit.initial_mw,
            before={name: getattr(before[unit.name], name) for name in LASTING if unit.name in before},
            held_on=unit.name in case.held_on,
        )
        for unit in case.system.units
    }
    stores = {
        store.name: StoreState(charge_mwh=store.initial_mwh, final_mwh=store.least_final_mwh)
        for store in case.system.storage
    }
    budgets = (spent_of(x) for x in case.system.group_limits if x.is_budget and within(case, x)[0])
    return State(units=units, storage=stores, budgets=tuple(budgets))


def spent_of(limit: GroupLimit) -> Spent:
    since = None if limit.from_ is None else str(limit.from_)
    return Spent(
        name=limit.name, quantity=limit.quantity, since=since, members=limit.members, used=limit.used_before
    )


def starting_from(case: Case, state: State) -> Case:
    """The case with this state of its units and stores."""
    units, before, held_on = [], [], set()
    for unit in case.system.units:
        if (was := state.units.get(unit.name)) is not None:
            unit = unit.updated(initial_h=was.hours, initial_mw=was.output_mw)
            first = unit.at(0)
            changed: dict[str, Any] = {k: v for k, v in was.before.items() if v != getattr(first, k)}
            before += [first.updated(**changed)] if changed else []
            held_on |= {unit.name} if was.held_on else set()
        units.append(unit)
    stores = []
    for store in case.system.storage:
        if (left := state.storage.get(store.name)) is not None:
            is_full = abs(left.charge_mwh - store.energy_mwh) < TOLERANCE_MW
            store = store.updated(
                initial_mwh=store.energy_mwh if is_full else max(left.charge_mwh, 0.0),
                final_mwh=left.final_mwh if store.final_mwh is None else store.final_mwh,
            )
        stores.append(store)
    case = case.with_system(units=tuple(units), storage=tuple(stores))
    return replace(case, held_on=frozenset(held_on), units_before=tuple(before))


def handover(case: Case, schedule: Schedule) -> Handover:
    units = case.system.units
    held_on = zip(units, held_by_reserve(case, schedule), strict=True)
    return Handover(
        began_with=initial_state(case),
        unit_columns={unit.name: _columns(unit) for unit in units},
        held_on={unit.name: tuple((np.flatnonzero(row) + 1).tolist()) for unit, row in held_on if row.any()},
    )


def _columns(unit: Unit) -> dict[Lasting, Series]:
    varying = {name: values for name, values in unit.series if min(values) < max(values)}
    return {k: varying.get(k, (getattr(unit, k),)) for k in LASTING if getattr(unit, k) is not None}


def held_by_reserve(case: Case, schedule: Schedule) -> Bools:
    """Units by periods: whether a stop in the next would leave this one short of reserve.

    A shut-down limit caps output and reserve together. Where the reserve can spare only some of the stops,
    it spares those that take least from it.
    """
    held = np.zeros_like(schedule.on)
    limit_mw = case.of_units("shutdown_limit_mw", np.inf)
    if not (limit_mw < case.p_max_mw).any():
        return held
    if not (case.reserve_mw.any() or any(product.shares_ramp for product in case.system.reserves)):
        return held
    stopping_mw = limit_mw - schedule.output_mw - ramped_awards_mw(case, schedule)
    # One above its shut-down limit cannot stop in any case.
    could_stop = schedule.on & (schedule.output_mw <= limit_mw + TOLERANCE_MW)
    held = could_stop & (stopping_mw < -TOLERANCE_MW)
    reserve_mw = spinning_mw(case, schedule, UnitRun(case, schedule))
    lost_mw = np.maximum(reserve_mw - np.maximum(stopping_mw, 0), 0) * (could_stop & ~held)
    spare_mw = np.maximum(reserve_mw.sum(axis=0) - case.reserve_mw, 0) + TOLERANCE_MW / 2
    for t in np.flatnonzero(lost_mw.sum(axis=0) > spare_mw):
        rows = np.argsort(lost_mw[:, t], kind="stable")
        held[rows, t] |= lost_mw[rows, t].cumsum() > spare_mw[t]
    return held
