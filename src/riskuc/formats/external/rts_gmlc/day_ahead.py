"""The day-ahead series that timeseries_pointers.csv points to."""

import datetime
import posixpath
from dataclasses import replace
from pathlib import Path

from riskuc.formats.core.faults import shown
from riskuc.formats.core.files import entry_named
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import TIME_COLUMNS
from riskuc.formats.times.series import Stretch, TimedTable
from riskuc.system.horizon import Horizon
from riskuc.system.time import TimeAxis

POINTERS_FILE = "timeseries_pointers.csv"
_POINTER_COLUMNS = ("Simulation", "Category", "Object", "Parameter", "Data File")


class DayAhead:
    """The series of the horizon that is asked for: one day, unless it says otherwise."""

    def __init__(self, source: Path, asked: Horizon) -> None:
        self._source, self._asked = source, _on_a_plain_clock(asked)
        self.axis = TimeAxis(periods=0)
        self._first: TimedTable | None = None
        table = read_table(source / POINTERS_FILE, _POINTER_COLUMNS)
        table.require(*_POINTER_COLUMNS)
        self._files: dict[tuple[str, str, str], str] = {}
        rows = zip(*map(table.texts, _POINTER_COLUMNS), strict=True)
        for index, (simulation, category, name, parameter, file) in enumerate(rows):
            if simulation.upper() != "DAY_AHEAD":
                continue
            # The pointers may come from someone else, and must not lead to other files of this machine.
            inside = posixpath.normpath(posixpath.join(source.resolve().name, file.replace("\\", "/")))
            if inside.startswith(("/", "..")) or ":" in inside:
                table.fault(index, "Data File", f"{shown(file)} lies outside the RTS-GMLC folder")
            self._files[category, name, parameter] = inside
        table.check()
        self._stretches: dict[str, Stretch] = {}
        self._used: set[tuple[str, str, str]] = set()

    def unused(self) -> list[str]:
        """The series that nothing has asked for, but for those of reserve products."""
        keys = (key for key in self._files if key not in self._used and key[0] != "Reserve")
        return [f"{parameter} of {name}" for _, name, parameter in keys]

    def names(self, category: str) -> list[str]:
        return list(dict.fromkeys(name for kind, name, _ in self._files if kind == category))

    def values(self, category: str, name: str, parameter: str) -> tuple[float, ...]:
        """MW in each period; empty if there is no such series. The files hold MW, so no scaling applies."""
        file = self._files.get((category, name, parameter))
        if file is None:
            return ()
        self._used.add((category, name, parameter))
        if file not in self._stretches:
            table = read_table(self._locate(file), TIME_COLUMNS)
            table.require("year", "month", "day", "hour")
            self._stretches[file] = self._stretch(table)
        stretch = self._stretches[file]
        stretch.part.require(name)
        values = stretch.values(name)
        stretch.part.check()
        return values

    def _stretch(self, table: Table) -> Stretch:
        """The files mostly share their times, which are then read once."""
        first = self._first
        if first and all(table.texts(column) == first.table.texts(column) for column in TIME_COLUMNS):
            return replace(first, table=table).stretch(self.axis)
        timed = TimedTable.of(table, self._asked, data=table.unknown)
        stretch = timed.stretch(self.axis) if first else timed.own_stretch(self._asked)
        self._first, self.axis = first or timed, stretch.axis
        return stretch

    def _locate(self, file: str) -> Path:
        """The published pointers spell a folder HYDRO that is Hydro on disk."""
        path = self._source.resolve().parent
        for part in file.split("/"):
            path = entry_named(path, part) or path / part
        return path


def _on_a_plain_clock(asked: Horizon) -> Horizon:
    """The files know no zone and no clock change."""
    axis = asked.axis if asked.axis and isinstance(asked.axis.start, datetime.datetime) else None
    start, hours = (axis.start, axis.hours) if axis else (asked.start, asked.hours)
    return Horizon(
        start and start.replace(tzinfo=None),
        asked.date,
        hours or (None if asked.whole_series else 24),
        axis.step_min if axis else asked.step_min,
        whole_series=asked.whole_series,
    )
