"""When the clocks go forward or back, and how far ahead a clock that shows a time then is."""

import datetime as dt
from collections import Counter
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from riskuc.system.base import Bools, Ints
from riskuc.system.timeline import DAY_S, HOUR_S, clock_moment, offset_seconds

# No zone changes twice within this many days, and none changes by less than this many seconds.
_SEARCHED_DAYS, _FINEST_S = 7, 900


class Change(NamedTuple):
    """When the clock reaches `at_s`, it goes forward by `by_s`."""

    at_s: int
    by_s: int

    @property
    def day_s(self) -> int:
        """The midnight of the day that it makes longer or shorter."""
        return (self.at_s - (self.by_s < 0)) // DAY_S * DAY_S


def _offset_s(zone: str, utc_s: int) -> int:
    return offset_seconds(clock_moment(utc_s).replace(tzinfo=dt.UTC).astimezone(ZoneInfo(zone)))


def zone_changes(zone: str, first_s: int, last_s: int) -> tuple[int, list[Change]]:
    """How far the zone is ahead of UTC two days before the first time, and its changes from then on."""
    utc_s = (first_s // DAY_S - 2) * DAY_S
    first_offset_s = offset_s = _offset_s(zone, utc_s)
    changes, stride_s = [], _SEARCHED_DAYS * DAY_S
    while utc_s < last_s + DAY_S:
        later_s = _offset_s(zone, utc_s + stride_s)
        if later_s != offset_s and stride_s > _FINEST_S:
            stride_s = DAY_S if stride_s > DAY_S else _FINEST_S
            continue
        utc_s += stride_s
        if later_s != offset_s:
            changes.append(Change(utc_s + offset_s, later_s - offset_s))
            offset_s, stride_s = later_s, _SEARCHED_DAYS * DAY_S
    return first_offset_s, changes


@lru_cache(maxsize=64)
def usual_change(day_s: int, by_s: int) -> Change | None:
    """The change that most zones make on this day; None if no clock anywhere makes such a one."""
    changing = (
        z
        for z in sorted(available_timezones())
        if _offset_s(z, day_s - DAY_S) != _offset_s(z, day_s + 2 * DAY_S)
    )
    changes = (change for zone in changing for change in zone_changes(zone, day_s, day_s + DAY_S)[1])
    counts = Counter(change for change in changes if (change.day_s, change.by_s) == (day_s, by_s))
    return max(counts, key=counts.__getitem__, default=None)


def evident_changes(clock_s: Ints, step_s: int) -> list[Change]:
    """Where rows in order skip or repeat an hour, on a day on which clocks do so."""
    jump_s = np.diff(clock_s) - step_s
    changes = []
    # Two a year are real; more are gaps, and each costs a search of the zones.
    for row in np.flatnonzero(np.abs(jump_s) == HOUR_S)[:40]:
        at_s, by_s = int(clock_s[row]) + step_s, int(jump_s[row])
        # The extra hour of a day that is numbered to 25 runs past its midnight.
        day_s = (at_s - (by_s < 0) * (HOUR_S + 1)) // DAY_S * DAY_S
        for day in dict.fromkeys((day_s, at_s // DAY_S * DAY_S)):
            if usual := usual_change(day, by_s):
                changes.append(
                    usual if at_s - day >= DAY_S - HOUR_S or at_s - day <= HOUR_S else Change(at_s, by_s)
                )
                break
    return list(dict.fromkeys(changes))


def ahead_of_first(clock_s: Ints, changes: list[Change]) -> tuple[Ints, Bools]:
    """For rows in order: how far the clock has been put forward, and whether it skips the time that they show."""
    ahead_s, skipped = np.zeros_like(clock_s), np.zeros(len(clock_s), dtype=bool)
    for at_s, by_s in changes:
        passed = clock_s >= at_s
        skipped |= passed & (clock_s < at_s + by_s)
        twice = np.flatnonzero((clock_s >= at_s + by_s) & ~passed)
        # The second pass begins where the clock is first seen to go back.
        passed[twice[1:]] = np.logical_or.accumulate(np.diff(clock_s[twice]) <= 0)
        ahead_s += by_s * passed
    return ahead_s, skipped


def ahead_in_zone(utc_s: Ints, zone: str) -> Ints:
    offset_s, changes = zone_changes(zone, int(utc_s.min()), int(utc_s.max()))
    ahead_s = np.full(len(utc_s), offset_s)
    for at_s, by_s in changes:
        ahead_s += by_s * (utc_s >= at_s - offset_s)
        offset_s += by_s
    return ahead_s
