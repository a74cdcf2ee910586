"""Rows with dates, times of day or both, under one order of day and month and in one zone."""

from typing import Literal

import numpy as np

from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.table import Table
from riskuc.formats.times import clock_changes, numbering
from riskuc.formats.times.cells import row_stamps
from riskuc.formats.times.columns import TimeColumns, marks_ends, period_min, words, zone_in
from riskuc.formats.times.reading import Reading
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.horizon import Horizon
from riskuc.system.timeline import DAY_S, HOUR_S, Timeline

# Offsets that jump further or more often are of several places, and not of one clock that changes.
_LARGEST_CHANGE_S, _MOST_CHANGES = 2 * HOUR_S, 50


class DatedRows:
    """The rows that can be read, oldest first: each one's midnight, and the seconds from there to its start."""

    def __init__(self, table: Table, columns: TimeColumns, asked: Horizon, day_first: bool) -> None:
        """Faults go to the table. With no `rows`, nothing could be read."""
        self._table, self._columns, self._asked = table, columns, asked
        self._column = columns.leading
        self._heading = table.heading(self._column)
        self._numbered, self._ends = self._column in columns.numbers, False
        stamps = row_stamps(table, columns, day_first)
        numbers = numbering.numbers_in(table, self._column) if self._numbered else np.zeros(len(stamps))
        self.rows: Ints = np.flatnonzero(
            np.array([stamp is not None for stamp in stamps]) & ~np.isnan(numbers)
        )
        days, times, offsets, lengths = (
            np.array([stamps[row] for row in self.rows], dtype=float).reshape(-1, 4).T
        )
        # In a known zone, an offset may be given for the repeated hour alone.
        zoned = asked.timezone or zone_in(self._heading)
        for part, what in ((days, "a date"), (offsets, "an offset from UTC"))[: 1 if zoned else 2]:
            if 0 < np.isnan(part).sum() < len(part):
                table.fault(
                    None, self._column, f"some times have {what} and some have none; give all or none"
                )
                self.rows = self.rows[:0]
        if not len(self.rows):
            return
        self._has_dates, self._has_offsets = not np.isnan(days[0]), not np.isnan(offsets).any()
        self._stated_offset_s = {int(self.rows[at]): offsets[at] for at in np.flatnonzero(~np.isnan(offsets))}
        offsets *= self._has_offsets
        self._day_s, self._time_s, self._offset_s = np.nan_to_num([days, times, offsets]).astype(np.int64)
        if np.isnan(times).all() and not self._numbered and len(set(days)) < len(days):
            # A date alone that repeats: its rows are that day's periods.
            self._numbered, first_row = True, dict(zip(days[::-1], range(len(days))[::-1], strict=True))
            numbers[self.rows] = [at + 1 - first_row[day] for at, day in enumerate(days)]
        if self._numbered:
            self._place_numbers(numbers[self.rows])
        else:
            self._place_times(lengths[~np.isnan(lengths)])
        order = _oldest_first(self._day_s, self._time_s)
        self.rows, self._day_s, self._time_s, self._offset_s = (
            each[order] for each in (self.rows, self._day_s, self._time_s, self._offset_s)
        )

    def _place_numbers(self, numbers: Floats) -> None:
        def also(column: str) -> Ints:
            return np.nan_to_num(numbering.numbers_in(self._table, column)[self.rows]).astype(np.int64)

        if minute := self._columns.calendar.get("minute"):
            self._time_s = np.rint(numbers * HOUR_S).astype(np.int64) + 60 * also(minute)
            self._step_s = _usual_step_s(self._day_s + self._time_s)
            return
        self._time_s, self._step_s = numbering.seconds_in_day(
            self._table, self._column, numbers, self._day_s, self._asked.step_min
        )
        # A second number counts the intervals of each hour.
        for parts in map(also, self._columns.numbers[1:2]):
            if self._step_s == HOUR_S and parts.min() == 1 and parts.max() in (2, 4, 6, 12):
                self._step_s //= int(parts.max())
                self._time_s += (parts - 1) * self._step_s

    def _place_times(self, lengths_s: Floats) -> None:
        day_s, time_s = self._day_s, self._time_s
        if not self._has_dates:
            # Times of day alone go on past midnight.
            time_s += DAY_S * np.cumsum(np.diff(time_s, prepend=time_s[0]) < -DAY_S / 2)
        step_s = (
            int(np.median(lengths_s)) if len(lengths_s) else _usual_step_s(day_s + time_s - self._offset_s)
        )
        self._step_s, self._ends = step_s, not len(lengths_s) and step_s <= HOUR_S and self._are_ends(step_s)
        if self._ends:
            # An end at 00:00 may bear the date of the day that it closes.
            closing = (
                (time_s == 0) & (np.diff(day_s, prepend=-1) == 0) & (np.roll(time_s, 1) == DAY_S - step_s)
            )
            time_s = time_s + DAY_S * closing - step_s
            self._day_s, self._time_s = day_s - DAY_S * (time_s < 0), time_s + DAY_S * (time_s < 0)

    def _are_ends(self, step_s: int) -> bool:
        """By the heading; or by days that run from one step past midnight up to 24:00."""
        time_s = self._time_s
        up_to_24 = self._has_dates and (time_s == DAY_S).any() and not (time_s == 0).any()
        whole_days = time_s[0] == step_s and time_s[-1] % DAY_S == 0
        # Australia's market writes the end of each interval under this heading.
        closes_days = not self._has_dates or words(self._heading) == "settlementdate"
        return bool(marks_ends(self._heading) or up_to_24 or (whole_days and closes_days))

    def reading(self, zone: str | None) -> Reading:
        """`zone` places the times that have no offset."""
        if (
            not self._has_dates
            or self._step_s > HOUR_S
            or (self._has_offsets and zone != zone_in(self._heading))
        ):
            zone = None
        elapsed_s, ahead_s, skipped = self._elapsed(zone)
        for at, row in enumerate(
            self.rows.tolist() if self._stated_offset_s and not self._has_offsets else ()
        ):
            if row in self._stated_offset_s:
                elapsed_s[at] += ahead_s[at] - self._stated_offset_s[row]
        kind: Literal["instant", "date", "clock"] = "date" if self._has_dates else "clock"
        if self._has_dates and (zone or self._has_offsets):
            kind, zone = "instant", self._asked.timezone or zone
        if zone:
            ahead_s = clock_changes.ahead_in_zone(elapsed_s, zone)
        elif np.ptp(ahead_s) > _LARGEST_CHANGE_S or np.count_nonzero(np.diff(ahead_s)) > _MOST_CHANGES:
            ahead_s = np.full(len(ahead_s), ahead_s[0])
        # Some exports keep an empty row for the hour that the clock skips.
        empty = [at for at in np.flatnonzero(skipped).tolist() if not self._has_values(self.rows[at])]
        kept = np.delete(np.arange(len(self.rows)), empty if len(empty) < len(self.rows) else [])
        kept = kept[elapsed_s[kept].argsort(kind="stable")]
        return Reading(
            Timeline(kind, (elapsed_s + ahead_s)[kept], ahead_s[kept], self._step_s, zone),
            self.rows[kept],
            self._column,
            self._table.faults,
            frozenset(self.rows[skipped].tolist()),
            reordered=bool((np.diff(self.rows[kept]) < 0).any() and not skipped[kept].any()),
        )

    def _elapsed(self, zone: str | None) -> tuple[Ints, Ints, Bools]:
        """For each row: its elapsed time, how far the clock is ahead, and whether the clock skips its time."""
        clock_s, step_s = self._day_s + self._time_s, self._step_s
        if self._has_offsets and self._has_dates:
            return clock_s - self._offset_s, self._offset_s, np.zeros(len(clock_s), dtype=bool)
        first_ahead_s, changes = 0, list[clock_changes.Change]()
        if zone:
            first_ahead_s, changes = clock_changes.zone_changes(zone, int(clock_s.min()), int(clock_s.max()))
        elif self._has_dates and step_s <= HOUR_S and (self._ends or self._numbered or self._columns.numbers):
            # Numbered hours show by themselves that a day is long or short.
            next_day_s = self._day_s[-1:] + DAY_S if len(clock_s) * step_s >= DAY_S - HOUR_S else clock_s[:0]
            changes = clock_changes.evident_changes(np.append(clock_s, next_day_s), step_s)
        if self._numbered or self._ends:
            by_clock = self._ends or (step_s == HOUR_S and not period_min(self._heading))
            by_clock |= "minute" in self._columns.calendar or len(self._columns.numbers) > 1
            clock_s = numbering.on_the_clock(self._day_s, self._time_s, step_s, changes, by_clock)
        ahead_s, skipped = clock_changes.ahead_of_first(clock_s, changes)
        return clock_s - ahead_s - first_ahead_s, ahead_s + first_ahead_s, skipped

    def _has_values(self, row: int) -> bool:
        cells = zip(self._table.columns, self._table.rows[row].cells, strict=True)
        return any(looks_numeric(cell) for column, cell in cells if column not in self._columns.all)


def _usual_step_s(clock_s: Ints) -> int:
    steps_s, counts = np.unique(np.diff(np.unique(clock_s)), return_counts=True)
    return int(steps_s[counts.argmax()]) if len(steps_s) else HOUR_S


def _oldest_first(day_s: Ints, time_s: Ints) -> Ints:
    """By time; but a day that shows a time twice keeps the order of its rows."""
    order = day_s.argsort(kind="stable")
    if (np.diff(day_s + time_s) > 0).all():
        return order
    for rows in np.split(order, np.flatnonzero(np.diff(day_s[order])) + 1):
        if len(np.unique(time_s[rows])) == len(rows):
            rows[:] = rows[time_s[rows].argsort()]
        elif time_s[rows[0]] > time_s[rows[-1]]:
            rows[:] = rows[::-1].copy()
    return order
