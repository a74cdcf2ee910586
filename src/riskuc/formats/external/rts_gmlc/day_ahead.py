"""The day-ahead series that timeseries_pointers.csv points to."""

import datetime
import posixpath
from dataclasses import replace
from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.files import entry_named
from riskuc.formats.native.series import quantities
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.table import Table
from riskuc.formats.times.timeline import TIME_COLUMNS, read_timeline, require_hourly
from riskuc.system.base import MAX_HOURS

POINTERS_FILE = "timeseries_pointers.csv"
_POINTER_COLUMNS = ("Simulation", "Category", "Object", "Parameter", "Data File")


class DayAhead:
    """The series of one stretch of hours. Without a date or hours, it starts or ends where they do."""

    def __init__(self, source: Path, date: datetime.date | None, hours: int | None) -> None:
        self.date, self.hours, self._source = date, hours or 0, source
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
        self._tables: dict[str, Table] = {}

    def names(self, category: str) -> list[str]:
        return list(dict.fromkeys(name for kind, name, _ in self._files if kind == category))

    def values(self, category: str, name: str, parameter: str) -> tuple[float, ...]:
        """MW in each hour; empty if there is no such series. The files hold MW, so no scaling applies."""
        file = self._files.get((category, name, parameter))
        if file is None:
            return ()
        if file not in self._tables:
            self._tables[file] = self._stretch(read_table(self._locate(file), TIME_COLUMNS))
        table = self._tables[file]
        table.require(name)
        values = quantities(table, name)
        table.check()
        return tuple(values)

    def _locate(self, file: str) -> Path:
        """The published pointers spell a folder HYDRO that is Hydro on disk."""
        path = self._source.resolve().parent
        for part in file.split("/"):
            path = entry_named(path, part) or path / part
        return path

    def _stretch(self, table: Table) -> Table:
        table.require("year", "month", "day", "hour")
        table.require_rows()
        first, last = _start(table, 0), _start(table, len(table.rows) - 1)
        self.date = self.date or first.date()
        if not first.date() <= self.date <= last.date():
            raise InputError(
                f"date: found {self.date}, but {table.place} runs from {first.date()} to {last.date()}"
            )
        days = zip(*map(table.texts, ("year", "month", "day")), strict=True)
        wanted = [str(part) for part in (self.date.year, self.date.month, self.date.day)]
        at = next((i for i, day in enumerate(days) if [part.lstrip("0") for part in day] == wanted), None)
        if at is None or _start(table, at).time() != datetime.time():
            raise InputError(f"{table.place}: a gap: the first hour of {self.date} is missing")
        self.hours = self.hours or min(len(table.rows) - at, MAX_HOURS)
        rows = table.rows[at : at + self.hours]
        if len(rows) < self.hours:
            raise InputError(
                f"hours: found {self.hours}, but {table.place} has only {len(rows)} from {self.date}"
            )
        table = replace(table, rows=rows)
        require_hourly(table)
        return table


def _start(table: Table, index: int) -> datetime.datetime:
    start = read_timeline(replace(table, rows=[table.rows[index]])).start
    table.check()
    if start is None:
        raise InputError(f"{table.place}, row {table.rows[index].number}: the date is missing")
    return start
