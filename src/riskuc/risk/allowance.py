"""What group limits leave to their members beyond the schedule: a dam with no water left is no reserve.

The members share what is left, so that together they keep every limit for a whole lead time.
Arrays have a row for each of `System.scheduled`.
"""

from dataclasses import dataclass

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.cost_curve import slopes
from riskuc.system.group_limit import GroupLimit
from riskuc.system.members import members_of
from riskuc.system.schedule import Schedule
from riskuc.system.usage import standing, within

# What the solver's tolerances may overdraw: outright, and as a share of the limit.
_SLACK, _SLACK_SHARE = 1e-5, 1e-9


@dataclass(frozen=True)
class Claim:
    """What reserve takes of a limit's max: a MW of one that runs, a MW of one that is off, and its start."""

    limit: GroupLimit
    running: Floats
    idle: Floats
    start: Floats


def claims(case: Case) -> list[Claim]:
    found = [_claim(case, limit) for limit in case.system.group_limits if limit.max is not None]
    return [claim for claim in found if claim.running.any() or claim.idle.any() or claim.start.any()]


def limited(case: Case) -> tuple[Bools, Bools]:
    """The resources whose reserve any limit binds: while they run, and while they are off."""
    running = idle = np.zeros(len(case.system.scheduled), dtype=bool)
    for claim in claims(case):
        running, idle = running | claim.running.any(axis=1), idle | (claim.idle + claim.start).any(axis=1)
    return running, idle


def _claim(case: Case, limit: GroupLimit) -> Claim:
    system, lead_h = case.system, case.conditions.lead_time_min / 60
    units, shape = len(system.units), (len(system.scheduled), case.periods)
    per_mw, start = np.zeros(shape), np.zeros(shape)
    at_minimum = np.zeros(shape)
    match limit.quantity:
        case "output_mw":
            per_mw[:] = 1.0
        case "energy_mwh":
            per_mw[:] = lead_h
        case "emissions_t":
            per_mw[:units] = case.of_units("emissions_t_per_mwh") * lead_h
        case "fuel":
            # A MW takes no more than the steepest slope. A start also takes what that leaves out at the minimum.
            per_mw[:units] = [[max([0.0, *slopes(unit.fuel_curve)]) * lead_h] for unit in system.units]
            at_minimum[:units] = [u.fuel_per_h(mw) for u, mw in zip(system.units, case.p_min_mw, strict=True)]
            start[:units] = np.maximum(at_minimum[:units] * lead_h - per_mw[:units] * case.p_min_mw, 0)
        case "inertia_mws":
            start[:units] = case.of_units("inertia_mws")
        case _:
            start[:] = 1.0
    binds = members_of(limit, system.scheduled)[:, None] & (within(case, limit) > 0)
    ramping = [r.ramp_mw_per_min is not None for r in system.renewables]
    has_room = np.array([True] * units + ramping + [True] * len(system.storage) + [False] * len(system.bids))
    quick = np.pad(case.is_quick, (0, shape[0] - units))[:, None] & binds
    return Claim(limit, per_mw * (binds & has_room[:, None]), per_mw * quick, start * quick)


class Allowances:
    """`mw` is NaN where nothing binds. What the schedule states stands, in each period in which it is all there."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self._case, self._claims = case, claims(case)
        self._off = off = np.zeros((len(case.system.scheduled), case.periods), dtype=bool)
        off[: len(schedule.on)] = ~schedule.on
        self._per_mw = [np.where(off, claim.idle, claim.running) for claim in self._claims]
        # Period by period, so that a part of the horizon has the same allowances as the whole.
        self._binds = np.zeros_like(off)
        for claim, per_mw in zip(self._claims, self._per_mw, strict=True):
            self._binds |= per_mw + claim.start * off > 0
        self._spare = [
            np.maximum((claim.limit.max or 0.0) - standing(case, schedule, claim.limit), 0)
            for claim in self._claims
        ]
        stated_mw = schedule.allowance_mw if len(schedule.allowance_mw) else np.full(off.shape, np.nan)
        self._mw = np.nan_to_num(stated_mw) * self._binds
        overdrawn = np.zeros(case.periods, dtype=bool)
        for claim, left in zip(self._claims, self._left(), strict=True):
            overdrawn |= left < -_SLACK - _SLACK_SHARE * (claim.limit.max or 0.0)
        self._mw[:, overdrawn] = 0.0
        self.open_periods = overdrawn | (np.isnan(stated_mw) & self._binds).any(axis=0)

    @property
    def mw(self) -> Floats:
        return np.where(self._binds, self._mw, np.nan)

    def unclaimed(self) -> list[tuple[Floats, Floats]]:
        """For each limit: what a MW of each that runs takes, and what the schedule leaves in each period."""
        return [(c.running * ~self._off, spare) for c, spare in zip(self._claims, self._spare, strict=True)]

    def _left(self) -> list[Floats]:
        return [
            spare - (per_mw * self._mw + claim.start * (self._off & (self._mw > 0))).sum(axis=0)
            for claim, per_mw, spare in zip(self._claims, self._per_mw, self._spare, strict=True)
        ]

    def share_out(self, room_mw: Floats, periods: Bools) -> None:
        """What is left goes to those that count already, in proportion to their room; then to further starts."""
        self._raise_towards(room_mw * (~self._off | (self._mw > 0)) * periods)
        waiting = self._off & self._binds & (room_mw > 0) & (self._mw == 0) & periods
        for unit in np.flatnonzero(waiting.any(axis=1)).tolist():
            most_mw = room_mw[unit] * waiting[unit]
            for claim, left in zip(self._claims, self._left(), strict=True):
                left = left - claim.start[unit] + _SLACK * (claim.idle[unit] == 0)
                affordable_mw = np.where(left >= 0, left / np.maximum(claim.idle[unit], 1e-30), 0.0)
                binds = claim.start[unit] + claim.idle[unit] > 0
                most_mw = np.where(binds, np.minimum(most_mw, affordable_mw), most_mw)
            self._mw[unit] += most_mw * (most_mw >= self._case.p_min_mw[unit])

    def _raise_towards(self, room_mw: Floats) -> None:
        wanted_mw = np.maximum(room_mw - self._mw, 0) * self._binds
        share = np.ones_like(wanted_mw)
        for per_mw, left in zip(self._per_mw, self._left(), strict=True):
            asked = (per_mw * wanted_mw).sum(axis=0)
            granted = np.maximum(left, 0) / np.maximum(asked, 1e-12)
            share = np.where(per_mw > 0, np.minimum(share, granted), share)
        self._mw += wanted_mw * share
