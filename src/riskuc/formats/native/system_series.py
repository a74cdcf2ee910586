"""The series among a system's tables, joined on one axis."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults
from riskuc.formats.core.limits import MAX_ROWS
from riskuc.formats.core.notices import notify
from riskuc.formats.native.load import LOAD_COLUMNS, LoadTable, named_columns
from riskuc.formats.native.series_columns import SeriesColumns
from riskuc.formats.native.system_layout import record_tables, series_tables
from riskuc.formats.native.table_sets import TableSet
from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import TIME_COLUMNS
from riskuc.formats.times.series import Stretch, TimedTable
from riskuc.system.horizon import Horizon
from riskuc.system.time import TimeAxis
from riskuc.system.timeline import DAY_S, HOUR_S


class _SystemAxis:
    """The horizon that a study has settled, or else that of the load, or else of the shortest table with times.

    Tables without times stay as long as they are and in their own step, since the study pairs those with its load.
    """

    def __init__(self, load: TimedTable | None, others: list[TimedTable], asked: Horizon) -> None:
        tables = [*filter(None, [load]), *sorted(others, key=lambda t: t.line.end_s - t.line.elapsed_s[0])]
        placed = [table for table in tables if table.is_placed]
        self._leader = next(iter(placed or tables), None)
        self._asked = asked if placed else Horizon(hours=None if asked.axis else asked.hours)
        joined = asked.axis and any(table.line.can_join(asked.axis) for table in tables)
        self.settled: TimeAxis | None = asked.axis if joined else None
        if load and not load.is_placed and not joined:
            self._leader = self._with_times(load)
        self._own = None if self.settled or not self._leader else self._leader.own_stretch(self._asked)
        self.axis = self._own.axis if self._own else self.settled

    def stretch(self, timed: TimedTable) -> Stretch:
        assert self.axis is not None and self._leader is not None
        timed = self._with_times(timed)
        if self._own and timed.reading is self._leader.reading:
            return self._own if timed.table is self._leader.table else timed.own_stretch(self._asked)
        if timed.line.can_join(self.axis):
            return timed.stretch(self.axis)
        hours, leader = len(timed.line) * timed.line.step_s / HOUR_S, self._leader
        if hours not in (self.axis.hours, len(leader.line) * leader.line.step_s / HOUR_S) or (
            hours != self.axis.hours and (self._asked.first or self.settled)
        ):
            cure = "give each a row for every period, or both a time column"
            raise InputError(
                f"{timed.table.place}: it has {len(timed.line)} rows, but {leader.table.label} has "
                f"{len(leader.line)}, and they cannot be joined on times; {cure}"
            )
        return timed.stretch(self.axis, int(timed.line.elapsed_s[0]))

    def _with_times(self, timed: TimedTable) -> TimedTable:
        """A table without times takes those of the leading one, if it has as many rows."""
        leader = self._leader
        assert leader is not None
        if timed.is_placed or leader.line.kind == "number" or len(timed.table.rows) != len(leader.table.rows):
            return timed
        if leader.line.clock_s[0] % DAY_S:
            notify(
                f"{timed.table.label} has no times, so its rows are paired with those of {leader.table.label}."
            )
        return replace(timed, reading=leader.reading)


class SystemSeries:
    """The load, and each series table by its name. `columns` lacks a table that is at fault."""

    def __init__(
        self, tables: TableSet, records: Callable[[str], Table], asked: Horizon, faults: list[str]
    ) -> None:
        self.fields: dict[str, Any] = {}
        self.columns: dict[str, SeriesColumns] = {}
        self.periods = 1
        load, timed = None, {}
        own = asked if asked.own_load else replace(asked, load_column=None)
        with gathered(faults):
            if "load" in tables.names:
                table = tables.open("load", (*LOAD_COLUMNS, *named_columns(own)), MAX_ROWS)
                load = LoadTable(table, own, needed=asked.own_load)
            elif own.load_column:
                raise InputError("load_column: the system has no load table; give one with --load")
        leading = load.timed.line.zone if load and not asked.axis else None
        for name, (owner, _) in series_tables().items():
            if name in tables.names:
                with gathered(faults):
                    data = set(records(owner).texts("name") if owner in tables.names else ())
                    timed[name] = TimedTable.of(
                        tables.open(name, TIME_COLUMNS, MAX_ROWS), asked, data, leading
                    )
        if not faults:
            with gathered(faults):
                self._join(
                    load,
                    timed,
                    _SystemAxis(load.timed if load else None, list(timed.values()), asked),
                    faults,
                )

    def _join(
        self, load: LoadTable | None, timed: dict[str, TimedTable], join: _SystemAxis, faults: list[str]
    ) -> None:
        if join.axis is None:
            return
        self.fields["time"], self.periods = join.axis.timing, join.axis.periods
        with gathered(faults):
            # Once a study has a horizon, it has a load too.
            if load and load.columns and not join.settled:
                self.fields["load_mw"] = load.values(join.stretch(load.timed))
                load.refuse_misspelt()
            if load and load.timed.table.has("reserve_mw"):
                self.fields["reserve_mw"] = join.stretch(load.timed).values("reserve_mw")
            raise_faults(load.timed.table.faults if load else ())
        for name, each in timed.items():
            with gathered(faults):
                owner, column = series_tables()[name]
                fields = record_tables()[owner].model_fields
                self.columns[name] = SeriesColumns.read(join.stretch(each), each.names, column, fields)
