"""A table of measured wind, with a row for each step in time."""

import re
from collections.abc import Sequence
from pathlib import Path

from riskuc.formats.core.faults import shown, validated
from riskuc.formats.core.notices import collected_notices, notify
from riskuc.formats.native.series import Series, read_series
from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.table import Table
from riskuc.system.base import MAX_MW
from riskuc.system.wind_series import WindSeries, names_speed

# A farm at rest draws a little power. A reading further below zero than this share of the highest is a fault.
_OWN_USE = 0.05


def read_wind_series(path: Path | str, columns: Sequence[str] = ()) -> WindSeries:
    """The named columns, or else every column of numbers that is not about time."""
    with collected_notices() as notices:
        series = read_series(path)
        table, names = series.table, columns or _wind_columns(series)
        table.require(*names)
        if not names:
            table.fault(None, None, "there is no column of wind beside the times")
        if len(table.rows) < 2:
            table.fault(None, None, "a series needs at least 2 rows")
        readings = {name: _readings(table, name) for name in names}
        table.check()
    values = {"step_min": series.step_min, "columns": readings, "notices": notices}
    return validated(WindSeries, values, str(path))


def _wind_columns(series: Series) -> list[str]:
    """A column of remarks is passed over. A total would count its parts twice."""
    table = series.table
    remarks = [name for name in series.names if _is_text(table.texts(name))]
    table.pass_over(remarks)
    names = [name for name in series.names if name not in remarks]
    for name in names:
        if len(names) > 1 and re.match(r"(total|sum)(?![a-z])", name.lower()):
            table.fault(
                None, name, "a total would count its parts twice; skip it with a # before its heading"
            )
    return names


def _is_text(cells: list[str]) -> bool:
    return any(cells) and not any(looks_numeric(cell) for cell in cells)


def _readings(table: Table, column: str) -> list[float]:
    values = table.complete_numbers(column, blank="a gap: a value is required in every row")
    least = 0.0 if names_speed(column) else -_OWN_USE * max(values)
    for index, value in enumerate(values):
        if not min(least, 0.0) <= value <= MAX_MW:
            table.fault(index, column, f"found {shown(value)}, expected 0 to {MAX_MW:,.0f}")
    if negative := sum(value < 0 for value in values):
        notify(
            f"{table.label}: {negative:,} readings of {column} are a little below zero, and count as zero."
        )
    return [max(value, 0.0) for value in values]
