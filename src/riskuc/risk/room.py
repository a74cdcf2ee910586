"""The room that a schedule leaves for reserve products. Arrays have a row for each of `System.scheduled`."""

import numpy as np

from riskuc.risk.idle import free_to_start, started_mw
from riskuc.risk.supply import allowance_mw
from riskuc.system.base import MAX_MW, Bools, Floats
from riskuc.system.case import Case
from riskuc.system.members import members_of
from riskuc.system.schedule import Schedule


def ramped_mw(case: Case, direction: str, minutes: Floats) -> Floats:
    """How far each can move in the minutes of each period while it runs. A rate that is not given is no limit."""
    hourly_mw = case.of_units(f"hourly_ramp_{direction}_mw")
    stated = case.of_units("ramp_mw_per_min")
    rates = [
        np.where(np.isnan(stated), hourly_mw / 60, stated),
        case.of("renewables", "ramp_mw_per_min", 0.0),
    ]
    rates += [np.full((len(case.system.storage), case.periods), np.inf), 0 * case.of("bids", "max_mw")]
    return np.asarray(np.vstack(rates) * minutes)


def idle_ramped_mw(case: Case, minutes: Floats) -> Floats:
    """Units only: the same for one that is off."""
    return started_mw(case, minutes, unknown_mw_per_min=MAX_MW)


def held_h(case: Case) -> float:
    """How long a store must be able to keep up its reserve."""
    return max(case.conditions.lead_time_min / 60, case.axis.step_h)


class Room:
    def __init__(self, case: Case, schedule: Schedule) -> None:
        self._case, system, on = case, case.system, schedule.on & ~case.unavailable
        rest = len(system.scheduled) - len(on)
        self._running = np.pad(on, ((0, rest), (0, 0)), constant_values=True)
        self._idle = np.pad(free_to_start(case, schedule.on), ((0, rest), (0, 0)))
        store, net_mw, none_mw = case.of_stores, schedule.storage_mw, 0 * schedule.bid_mw
        level_mwh, hours = schedule.storage_level_mwh(system)[:, 1:], held_h(case)
        stored_mw = (level_mwh - store("min_mwh")) * store("discharge_efficiency") / hours
        space_mw = (store("energy_mwh") - level_mwh) / store("charge_efficiency") / hours
        space_mw[[each.inflow_mw > 0 for each in system.storage]] = np.inf
        up_mw = [
            case.p_max_mw - schedule.output_mw,
            case.renewable_max_mw - schedule.renewable_mw,
            np.minimum(store("power_mw") - net_mw, stored_mw),
        ]
        down_mw = [
            (schedule.output_mw - case.p_min_mw) * on,
            schedule.renewable_mw - case.renewable_min_mw,
            np.minimum(store("charge_limit_mw") + net_mw, space_mw),
        ]
        self.mw = {"up": np.vstack([*up_mw, none_mw]), "down": np.vstack([*down_mw, none_mw])}
        if system.group_limits:
            most_mw = allowance_mw(case, schedule) + schedule.given_mw - schedule.injected_mw
            self.mw["up"] = np.fmin(self.mw["up"], most_mw)
        self.mw = {way: np.maximum(mw, 0) * (self._running | self._idle) for way, mw in self.mw.items()}

    def serves(self, product: int) -> Bools:
        reserve = self._case.system.reserves[product]
        there = self._running if reserve.spinning or reserve.shares_ramp else self._running | self._idle
        return np.asarray(there & members_of(reserve, self._case.system.scheduled)[:, None])

    def within_mw(self, direction: str, minutes: Floats) -> Floats:
        """The most that each gives to all products of these minutes or fewer."""
        mw = np.where(self._running, ramped_mw(self._case, direction, minutes), 0.0)
        if direction == "up":
            units = len(self._case.system.units)
            mw[:units] += idle_ramped_mw(self._case, minutes) * self._idle[:units]
        return mw
