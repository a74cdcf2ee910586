"""Tables with a row for each step in time."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from riskuc.formats.core.faults import shown
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.table import Table, is_remark
from riskuc.formats.times.timeline import TIME_COLUMNS, read_timeline, require_hourly
from riskuc.system.base import MAX_MW, MAX_PERIODS

LOAD_COLUMNS = (*TIME_COLUMNS, "load_mw", "reserve_mw")


@dataclass(frozen=True)
class Series:
    """Evenly spaced rows. `start` is None without dates, and `step_min` is None without times."""

    table: Table
    start: datetime.datetime | None
    step_min: float | None

    @property
    def names(self) -> list[str]:
        """The columns that are neither times nor remarks."""
        return [
            column for column in self.table.columns if column not in TIME_COLUMNS and not is_remark(column)
        ]

    def values(self, *names: str) -> list[list[float]]:
        """These columns, with no blank and nothing negative. Raises every fault of the table together."""
        self.table.require(*names)
        columns = [quantities(self.table, name) for name in names]
        self.table.check()
        return columns


def read_series(
    path: Path | str, columns: Collection[str] = (), *, aliases: Mapping[str, str] | None = None
) -> Series:
    """A table of measurements at any even step. Faults of its times are raised by `values`."""
    table = read_table(path, (*TIME_COLUMNS, *columns), aliases=aliases)
    table.require_rows()
    timeline = read_timeline(table)
    return Series(table, timeline.start, timeline.step_min)


def read_load(path: Path | str, horizon_asked: object = None) -> tuple[float, ...]:
    """The `load_mw` column of a table with a row for each hour."""
    table = read_table(path, LOAD_COLUMNS, sheet="load", max_rows=MAX_PERIODS)
    table.require("load_mw")
    table.pass_over(column for column in table.columns if column not in (*TIME_COLUMNS, "load_mw"))
    return hourly_columns(table, ["load_mw"])["load_mw"]


def hourly_columns(table: Table, columns: Collection[str]) -> dict[str, tuple[float, ...]]:
    table.require_rows()
    require_hourly(table)
    values = {column: tuple(quantities(table, column)) for column in columns}
    table.check()
    span = table.rows[-1].number - table.rows[0].number + 1
    if span > len(table.rows) and not any(map(table.has, TIME_COLUMNS)):
        notify(
            f"{table.label}: empty rows are skipped, leaving {len(table.rows)} hours; "
            "an hour column would show gaps."
        )
    return values


def quantities(table: Table, column: str) -> list[float]:
    values = table.complete_numbers(column, blank="a gap: a value is required in every row")
    for index, value in enumerate(values):
        if not 0 <= value <= MAX_MW:
            table.fault(index, column, f"found {shown(value)}, expected 0 to {MAX_MW:,.0f}")
    return values
