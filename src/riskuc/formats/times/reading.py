"""The time columns of a table as a timeline."""

from dataclasses import dataclass, field

import numpy as np

from riskuc.formats.tables.table import Table
from riskuc.formats.times import numbering
from riskuc.formats.times.columns import TimeColumns
from riskuc.system.base import Ints
from riskuc.system.timeline import HOUR_S, Timeline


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


def undated_reading(table: Table, columns: TimeColumns) -> Reading:
    """Rows that are not even numbered are hours."""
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
