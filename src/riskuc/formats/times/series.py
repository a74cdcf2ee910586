"""A table with a row for each step in time, and its columns on a time axis."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.table import Table, is_remark
from riskuc.formats.times.columns import TimeColumns, time_columns, zone_in
from riskuc.formats.times.reading import Reading, undated_reading
from riskuc.system.base import MAX_MW, Ints
from riskuc.system.horizon import Horizon, averaged
from riskuc.system.time import TimeAxis
from riskuc.system.timeline import HOUR_S, MISSING, Timeline

_ZONE_CURE = "if the clocks changed, name the zone with --timezone, or give each time its offset"
_MOST_GAPS_LISTED = 5
GAP = "a gap: a value is required in every row of the horizon"


@dataclass(frozen=True)
class TimedTable:
    table: Table
    times: TimeColumns
    reading: Reading
    asked: Horizon
    data: Collection[str]

    @classmethod
    def of(
        cls, table: Table, asked: Horizon, data: Collection[str] | None = None, zone: str | None = None
    ) -> Self:
        """`data` are the columns that cannot be times, where that is known; `zone` is that of a table to be joined."""
        table.require_rows()
        times = time_columns(table, data)
        if times.stamps or times.clocks or times.has_date:
            from riskuc.formats.times.best_reading import best_reading

            reading = best_reading(table, times, asked, asked.axis.timezone if asked.axis else zone)
        else:
            reading = undated_reading(table, times)
        timed = cls(table, times, reading, asked, data or ())
        if timed.reading.reordered:
            notify(f"{table.label}: the rows are not in the order of time, and are taken by their times.")
        if not times.all and table.rows[-1].number - table.rows[0].number >= len(table.rows):
            notify(
                f"{table.label}: empty rows are skipped, leaving {len(table.rows)} hours; "
                "an hour column would show gaps."
            )
        return timed

    @property
    def line(self) -> Timeline:
        return self.reading.line

    @property
    def is_placed(self) -> bool:
        """Whether its rows have times, or numbers that do not start from the beginning."""
        return self.line.kind != "number" or self.line.clock_s[0] > HOUR_S

    @cached_property
    def names(self) -> list[str]:
        """The columns that are neither times nor remarks."""
        times = set(self.times.all)
        return [
            column
            for column in self.table.columns
            if column not in times and (column in self.data or not is_remark(column))
        ]

    def own_stretch(self, asked: Horizon) -> "Stretch":
        """The part of its rows that is asked for."""
        axis, first_s = asked.of(self.line, self.table.place)
        if self.line.kind == "date" and axis.clock_changes:
            notify(
                f"{self.table.label}: the clocks change within the horizon. That is taken to be in the small "
                "hours of a day that has more or fewer than 24; --timezone gives the exact times."
            )
        return self.stretch(axis, first_s)

    def stretch(self, axis: TimeAxis, first_s: int | None = None) -> "Stretch":
        """Its rows on an axis: joined by their times, or else from the elapsed time `first_s` on."""
        table, line = self.table, self.line
        try:
            at_s, rows = line.rows(axis, first_s)
        except ValueError as error:
            raise InputError(f"{table.place}: {error}") from None
        missing = rows == MISSING
        if first_s is None and not self.asked.timezone and line.zone and self._zone_is_assumed(axis):
            notify(
                f"{table.label}: its times and the load's are both taken to be in {line.zone}; "
                "--timezone places those that name no zone."
            )
        uncut = first_s is not None and not (self.asked.first or self.asked.hours)
        if missing.any() or uncut:
            table.faults += self.reading.faults
            table.check()
        if at_s[0, 0] < line.elapsed_s[0] or at_s[-1, -1] >= line.end_s:
            table.fault(
                None,
                self.reading.column,
                f"the rows run {line.span}, which does not cover the horizon {Timeline.of(axis).span}; "
                "add rows, or cut the horizon with --start and --hours",
            )
        else:
            self.check_steps(int(at_s[0, 0]), int(at_s[-1, -1]), gaps_too=True)
        table.check()
        if line.step_s != 60 * axis.step_min and not self.asked.step_min:
            done = "averaged" if line.step_s < 60 * axis.step_min else "repeated"
            notify(
                f"{table.label}: its rows of {line.step_s / 60:g} minutes are {done} to the horizon's "
                f"{axis.step_min}; --step chooses another step."
            )
        used, positions = np.unique(rows, return_inverse=True)
        part = replace(table, rows=[table.rows[row] for row in self.reading.rows[used]], whole=table)
        return Stretch(axis, part, positions.reshape(rows.shape), line.step_s / HOUR_S)

    def _zone_is_assumed(self, axis: TimeAxis) -> bool:
        named = zone_in(self.table.heading(self.reading.column or ""))
        return not named or not (axis.start and axis.start.tzinfo)

    def check_steps(self, first_s: int, last_s: int, *, gaps_too: bool) -> None:
        """Records a fault where rows between these times overlap, or leave a gap."""
        line, reading = self.line, self.reading
        earlier_s, later_s = line.elapsed_s[:-1], line.elapsed_s[1:]
        step_s = later_s - earlier_s
        within = (np.maximum(later_s, earlier_s + line.step_s) > first_s) & (
            np.minimum(later_s, earlier_s + line.step_s) <= last_s
        )
        uneven = step_s != line.step_s if gaps_too else (step_s % line.step_s != 0) | (step_s == 0)
        for at in np.flatnonzero(within & uneven)[:_MOST_GAPS_LISTED]:
            earlier, later = (shown(line.spelt(int(each_s[at]))) for each_s in (earlier_s, later_s))
            row, before = int(reading.rows[at + 1]), int(reading.rows[at])
            unzoned = line.kind == "date"
            if skipped := reading.skipped & {row, before}:
                row, cause = min(skipped), f"the clocks of {line.zone} skip this time; check --timezone"
            elif step_s[at] == 0:
                cause = f"{later} is repeated, after row {self.table.rows[before].number}; keep one row"
                cause += f", or {_ZONE_CURE}" * unzoned
            elif step_s[at] % line.step_s:
                cause = (
                    f"{later} follows {earlier}, but the other rows are {line.step_s / 60:g} minutes apart"
                )
            else:
                cause = f"a gap: rows are missing between {earlier} and {later}; add them"
                cause += f", or {_ZONE_CURE}" * bool(unzoned and step_s[at] - line.step_s == HOUR_S)
            self.table.fault(row, reading.column, cause)


@dataclass(frozen=True)
class Stretch:
    """The rows of a table that fall on an axis. No other row is read, so none can be at fault."""

    axis: TimeAxis
    part: Table
    # Periods by their equal parts: the row of `part` for each.
    rows: Ints
    row_h: float

    def values(self, column: str) -> tuple[float, ...]:
        """MW in each period. They are of use only after the table's `check`."""
        return averaged(tuple(quantities(self.part, column)), self.rows)


def quantities(table: Table, column: str) -> list[float]:
    values = table.complete_numbers(column, blank=GAP)
    for index, value in enumerate(values):
        if not 0 <= value <= MAX_MW:
            table.fault(index, column, f"found {shown(value)}, expected 0 to {MAX_MW:,.0f}")
    return values
