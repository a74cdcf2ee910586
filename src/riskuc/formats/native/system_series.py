"""The series among a system's tables, joined on one axis."""

from dataclasses import replace

from riskuc.errors import InputError
from riskuc.formats.core.notices import notify
from riskuc.formats.times.series import Stretch, TimedTable
from riskuc.system.horizon import Horizon
from riskuc.system.time import TimeAxis
from riskuc.system.timeline import DAY_S, HOUR_S


class SystemAxis:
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
