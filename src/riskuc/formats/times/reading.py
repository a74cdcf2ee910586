"""The time columns of a table as a timeline, under the one way of reading them that fits best."""

import re
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.table import Table
from riskuc.formats.times import clock_changes, numbering
from riskuc.formats.times.columns import TimeColumns, marks_ends, period_min, words, zone_in
from riskuc.formats.times.stamps import ZONE_HOURS, Stamp, ambiguous_date, order_in_doubt, parse_stamp
from riskuc.system.base import Floats, Ints
from riskuc.system.horizon import Horizon
from riskuc.system.timeline import DAY_S, HOUR_S, Timeline

# Python would read 2026-12-22 04:00-05:00 as a time five hours behind UTC.
_TIGHT_INTERVAL = re.compile(r"(.* (\d\d):(\d\d))-((\d\d):(\d\d))")
_ORDER_CURE = "settle it with --day-first or --no-day-first, or write dates as year-month-day"


@dataclass(frozen=True)
class Reading:
    line: Timeline
    # The table's row for each of the line's.
    rows: Ints
    # The column to name in a message.
    column: str | None = None
    # Of rows whose time cannot be read, and which are left out of the line.
    faults: list[str] = field(default_factory=list)
    # Rows whose time the clock skips.
    skipped: frozenset[int] = frozenset()
    reordered: bool = False

    @property
    def flaws(self) -> tuple[int, int]:
        return len(self.faults), int((np.diff(self.line.elapsed_s) != self.line.step_s).sum())


def read_times(table: Table, columns: TimeColumns, asked: Horizon, fallback_zone: str | None) -> Reading:
    """Rows without times are hours. `fallback_zone` is for times of which nothing else tells the zone."""
    column = next(iter(columns.stamps or columns.clocks or columns.numbers or columns.all), None)
    if not (columns.stamps or columns.clocks or columns.has_date):
        return _undated(table, columns)
    assert column is not None
    dated = next(iter(columns.stamps or columns.dates or columns.all))
    cells = table.texts(dated)
    in_doubt = asked.day_first is None and any(map(order_in_doubt, (cells[0], cells[-1])))
    # A heading may name a zone whose summer time the rows do not keep.
    headed = zone_in(table.heading(column))
    zones = (
        [headed]
        if headed == "UTC"
        else [headed, asked.timezone]
        if headed
        else [asked.timezone or fallback_zone]
    )
    orders = (True, False) if in_doubt else (asked.day_first is not False,)
    readings: dict[bool, Reading] = {}
    failures: list[list[str]] = []
    for day_first, zone in product(orders, zones):
        if day_first not in readings or any(readings[day_first].flaws):
            trial = replace(table, faults=[], most_faults=None)
            found = _Dated(trial, columns, column, asked, day_first).reading(zone)
            if found is None:
                failures.append(trial.faults)
            elif day_first not in readings or found.flaws < readings[day_first].flaws:
                readings[day_first] = found
    if not readings:
        table.faults += sorted(failures, key=len)[0]
        table.check()
    best, *others = sorted(readings.values(), key=lambda reading: reading.flaws)
    for other in others:
        differs = best.line.clock_s != other.line.clock_s if other.flaws == best.flaws else np.zeros(1)
        # Of two readings, only one may hold the time that is wanted.
        wanted = asked.first or (asked.axis and asked.axis.start)
        fitting = [r for r in (best, other) if wanted and r.line.holds(wanted)]
        if differs.any() and len(fitting) == 1:
            return fitting[0]
        if differs.any():
            index = int(best.rows[differs.argmax()])
            table.fault(index, dated, ambiguous_date(cells[index], _ORDER_CURE))
            table.check()
    return best


def _undated(table: Table, columns: TimeColumns) -> Reading:
    rows, minute = np.arange(len(table.rows)), columns.calendar.get("minute")
    if not columns.numbers and not minute:
        return Reading(Timeline("number", HOUR_S * (rows + 1), 0 * rows, HOUR_S), rows)
    column = next(iter(columns.numbers), minute or "")
    numbers = numbering.numbers_in(table, column)
    if minute:
        numbers = numbers * (column != minute) + numbering.numbers_in(table, minute) / 60
    table.check()
    clock_s, step_s = numbering.running_seconds(table, column, numbers)
    return Reading(Timeline("number", clock_s, 0 * rows, step_s), rows, column)


def _usual_step_s(clock_s: Ints) -> int | None:
    steps_s, counts = np.unique(np.diff(np.unique(clock_s)), return_counts=True)
    return int(steps_s[counts.argmax()]) if len(steps_s) else None


@dataclass
class _Dated:
    """One way of reading dates, times of day or both. Faults go to `table`, which is a copy."""

    table: Table
    columns: TimeColumns
    column: str
    asked: Horizon
    day_first: bool

    def reading(self, zone: str | None) -> Reading | None:
        """None if no row can be read."""
        table, columns = self.table, self.columns
        numbered = bool(columns.numbers) and not (columns.stamps or columns.clocks)
        stamps = self._stamps()
        numbers = numbering.numbers_in(table, self.column) if numbered else np.zeros(len(stamps))
        rows = np.flatnonzero(np.array([stamp is not None for stamp in stamps]) & ~np.isnan(numbers))
        if not len(rows):
            return None
        days, times, offsets, lengths = np.array([stamps[row] for row in rows], dtype=float).T
        for part, what in ((offsets, "an offset from UTC"), (days, "a date")):
            if 0 < np.isnan(part).sum() < len(rows):
                table.fault(None, self.column, f"some times have {what} and some have none; give all or none")
                return None
        day_s, time_s = np.nan_to_num(days).astype(np.int64), np.nan_to_num(times).astype(np.int64)
        if np.isnan(days[0]):
            # Times of day alone go on past midnight.
            time_s += DAY_S * np.cumsum(np.diff(time_s, prepend=time_s[0]) < -DAY_S / 2)
        if numbered:
            time_s, step_s = self._numbered(rows, numbers[rows], day_s)
            ends = False
        else:
            step_s = _usual_step_s(day_s + time_s - np.nan_to_num(offsets).astype(np.int64)) or HOUR_S
            if not np.isnan(lengths).all():
                step_s = int(np.nanmedian(lengths))
            if ends := np.isnan(lengths).all() and self._are_ends(day_s, time_s, step_s):
                # An end at 00:00 may bear the date of the day that it closes.
                closing = (
                    (time_s == 0) & (np.diff(day_s, prepend=-1) == 0) & (np.roll(time_s, 1) == DAY_S - step_s)
                )
                time_s = time_s + DAY_S * closing - step_s
                day_s, time_s = day_s - DAY_S * (time_s < 0), time_s + DAY_S * (time_s < 0)
        order = self._order(day_s, time_s)
        rows, day_s, time_s, offsets = rows[order], day_s[order], time_s[order], offsets[order]
        clock_s, ahead_s, skipped = day_s + time_s, 0 * rows, np.zeros(len(rows), dtype=bool)
        absolute = not np.isnan(days[0]) and bool(zone or not np.isnan(offsets[0]))
        if absolute and not np.isnan(offsets[0]):
            ahead_s = offsets.astype(np.int64)
            zone = self.asked.timezone or (zone if zone == zone_in(table.heading(self.column)) else None)
        elif not np.isnan(days[0]) and step_s <= HOUR_S:
            first_offset_s, changes = 0, list[clock_changes.Change]()
            if zone:
                first_offset_s, changes = clock_changes.zone_changes(zone, clock_s.min(), clock_s.max())
            elif ends or columns.numbers:
                # Numbered hours show by themselves that a day is long or short.
                changes = clock_changes.evident_changes(clock_s, step_s)
            if numbered or ends:
                by_clock = not numbered or (step_s == HOUR_S and not period_min(table.heading(self.column)))
                clock_s = numbering.on_the_clock(day_s, time_s, step_s, changes, by_clock)
            ahead_s, skipped = clock_changes.ahead_of_first(clock_s, changes)
            ahead_s += first_offset_s
        else:
            absolute = False
        elapsed_s = clock_s - ahead_s
        zone = (self.asked.timezone or zone) if absolute else None
        if zone:
            ahead_s = clock_changes.ahead_in_zone(elapsed_s, zone)
        elif np.ptp(ahead_s) > 2 * HOUR_S or np.count_nonzero(np.diff(ahead_s)) > 50:
            ahead_s = np.full(len(rows), ahead_s[0])
        # Some exports keep an empty row for the hour that the clock skips.
        kept = np.array(
            [not skip or self._has_values(int(row)) for row, skip in zip(rows, skipped, strict=True)]
        )
        kept = np.flatnonzero(kept | ~kept.any())
        kept = kept[elapsed_s[kept].argsort(kind="stable")]
        line = Timeline(
            "instant" if absolute else "clock" if np.isnan(days[0]) else "date",
            (elapsed_s + ahead_s)[kept],
            ahead_s[kept],
            step_s,
            zone,
        )
        reordered = bool((np.diff(rows[kept]) < 0).any()) and not skipped[kept].any()
        return Reading(
            line, rows[kept], self.column, table.faults, frozenset(rows[skipped].tolist()), reordered
        )

    def _stamps(self) -> list[Stamp | None]:
        table, columns = self.table, self.columns
        timed = next(iter(columns.stamps or columns.clocks), None)
        stamps = self._parsed(timed, _with_intervals_apart(table.texts(timed))) if timed else None
        if stamps is None or (columns.has_date and not columns.stamps):
            calendar = [columns.calendar.get(part, "") for part in ("year", "month", "day")]
            texts = (
                table.texts(columns.dates[0])
                if columns.dates
                else [
                    "-".join(part.zfill(2) for part in parts)
                    for parts in zip(*map(table.texts, calendar), strict=True)
                ]
            )
            days = self._parsed(next(iter(columns.dates), calendar[-1]), texts)
            stamps = [
                day and time and time._replace(day_s=day.day_s)
                for day, time in zip(days, stamps or days, strict=True)
            ]
        for column in columns.zones[:1]:
            hours = (ZONE_HOURS.get(text.lower()) for text in table.texts(column))
            stamps = [
                s._replace(offset_s=HOUR_S * h) if s and h is not None and s.offset_s is None else s
                for s, h in zip(stamps, hours, strict=True)
            ]
        return stamps

    def _parsed(self, column: str, texts: list[str]) -> list[Stamp | None]:
        known: dict[str, Stamp | None] = {}
        for index, text in enumerate(texts):
            if known.get(text) is None:
                try:
                    known[text] = parse_stamp(text, self.day_first)
                except ValueError as error:
                    self.table.fault(index, column, str(error) if text else "a value is required")
        return [known.get(text) for text in texts]

    def _numbered(self, rows: Ints, numbers: Floats, day_s: Ints) -> tuple[Ints, int]:
        table, minute = self.table, self.columns.calendar.get("minute")
        if minute:
            minutes = np.nan_to_num(numbering.numbers_in(table, minute)[rows])
            time_s = np.rint(numbers * HOUR_S + minutes * 60).astype(np.int64)
            return time_s, _usual_step_s(day_s + time_s) or HOUR_S
        time_s, step_s = numbering.seconds_in_day(
            table, self.columns.numbers, numbers, day_s, self.asked.step_min
        )
        for column in self.columns.numbers[1:2]:
            # A second number counts the intervals of each hour.
            parts = np.nan_to_num(numbering.numbers_in(table, column)[rows]).astype(np.int64)
            if step_s == HOUR_S and parts.min() == 1 and parts.max() in (2, 4, 6, 12):
                step_s //= int(parts.max())
                time_s += (parts - 1) * step_s
        return time_s, step_s

    def _are_ends(self, day_s: Ints, time_s: Ints, step_s: int) -> bool:
        """By the heading; or by days that run from one step past midnight up to 24:00."""
        heading = self.table.heading(self.column)
        if step_s > HOUR_S or marks_ends(heading):
            return step_s <= HOUR_S
        if day_s.any() and (time_s == DAY_S).any() and not (time_s == 0).any():
            return True
        whole_days = time_s[0] == step_s and time_s[-1] % DAY_S == 0
        return bool(whole_days and (not day_s.any() or words(heading) == "settlementdate"))

    @staticmethod
    def _order(day_s: Ints, time_s: Ints) -> Ints:
        """By time; but a day that shows a time twice keeps the order of its rows, oldest first."""
        order = day_s.argsort(kind="stable")
        if (np.diff(day_s + time_s) > 0).all():
            return order
        for rows in np.split(order, np.flatnonzero(np.diff(day_s[order])) + 1):
            times_s = time_s[rows]
            if len(np.unique(times_s)) == len(rows):
                rows[:] = rows[times_s.argsort()]
            elif times_s[0] > times_s[-1]:
                rows[:] = rows[::-1].copy()
        return order

    def _has_values(self, row: int) -> bool:
        cells = zip(self.table.columns, self.table.rows[row].cells, strict=True)
        return any(looks_numeric(cell) for column, cell in cells if column not in self.columns.all)


def _with_intervals_apart(texts: list[str]) -> list[str]:
    def is_interval(text: str) -> bool:
        match = _TIGHT_INTERVAL.fullmatch(text)
        return bool(
            match and 0 < (60 * (int(match[5]) - int(match[2])) + int(match[6]) - int(match[3])) % 1440 <= 60
        )

    if len(texts) > 1 and all(map(is_interval, texts[:3])):
        return [_TIGHT_INTERVAL.sub(r"\1 - \4", text) for text in texts]
    return texts
