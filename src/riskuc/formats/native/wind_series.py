"""A table of measured wind, with a row for each step in time."""

import re
from collections.abc import Sequence

import numpy as np

from riskuc.formats.core.faults import shown, validated
from riskuc.formats.core.files import Source
from riskuc.formats.core.limits import MAX_CELLS
from riskuc.formats.core.notices import collected_notices, notify
from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import TIME_COLUMNS
from riskuc.formats.times.series import TimedTable
from riskuc.system.base import MAX_MW, Ints
from riskuc.system.horizon import Horizon
from riskuc.system.time import STEPS_MIN
from riskuc.system.wind_series import WindSeries, names_speed

# A farm at rest draws a little power. A reading further below zero than this share of the highest is a fault.
_OWN_USE = 0.05
_AS_IT_STANDS = Horizon()


def read_wind_series(
    path: Source, columns: Sequence[str] = (), horizon_asked: Horizon = _AS_IT_STANDS
) -> WindSeries:
    """The named columns, or else every column of numbers that is not about time. All its rows are read."""
    with collected_notices() as notices:
        asked = Horizon(timezone=horizon_asked.timezone, day_first=horizon_asked.day_first)
        series = TimedTable.of(read_table(path, TIME_COLUMNS), asked)
        table, line, names = series.table, series.line, columns or _wind_columns(series)
        table.require(*names)
        if not names:
            table.fault(None, None, "there is no column of wind beside the times")
        if len(table.rows) < 2:
            table.fault(None, None, "a series needs at least 2 rows")
        table.faults += series.reading.faults
        series.check_steps(int(line.elapsed_s[0]), line.end_s, gaps_too=False)
        places = (line.elapsed_s - line.elapsed_s[0]) // line.step_s
        if (places[-1] + 1) * len(names) > MAX_CELLS:
            table.fault(
                None, None, f"it runs {line.span}, and with its gaps is over the limit of {MAX_CELLS:,} cells"
            )
        table.check()
        readings = {name: _readings(table, name, series.reading.rows, places) for name in names}
        table.check()
        if missing := sum(None in row for row in zip(*readings.values(), strict=True)):
            notify(
                f"{table.label}: {missing:,} of {places[-1] + 1:,} readings are missing, and are not filled in."
            )
    step_min = line.step_s / 60
    values = {
        "step_min": None if line.kind == "number" and step_min == 60 else step_min,
        "time": line.timing(int(line.elapsed_s[0]), int(step_min))
        if line.is_dated and step_min in STEPS_MIN
        else None,
        "columns": readings,
        "notices": notices,
    }
    return validated(WindSeries, values, str(path))


def _wind_columns(series: TimedTable) -> list[str]:
    """A column of remarks is passed over. A total would count its parts twice."""
    table = series.table
    remarks = [name for name in series.names if not any(map(looks_numeric, table.texts(name)))]
    table.pass_over(remarks)
    names = [name for name in series.names if name not in remarks]
    for name in names:
        if len(names) > 1 and re.match(r"(total|sum)(?![a-z])", name.lower()):
            table.fault(
                None, name, "a total would count its parts twice; skip it with a # before its heading"
            )
    return names


def _readings(table: Table, column: str, rows: Ints, places: Ints) -> list[float | None]:
    """One for each step from the first row to the last; None where it is missing."""
    values = np.array(table.numbers(column), dtype=float)
    least = 0.0 if names_speed(column) else -_OWN_USE * np.nanmax(values, initial=0.0)
    for index in np.flatnonzero((values < least) | (values > MAX_MW)).tolist():
        table.fault(index, column, f"found {shown(float(values[index]))}, expected 0 to {MAX_MW:,.0f}")
    if np.isnan(values).all():
        table.fault(None, column, "it has no readings")
    if negative := np.count_nonzero(values < 0):
        notify(
            f"{table.label}: {negative:,} readings of {column} are a little below zero, and count as zero."
        )
    readings = np.full(places[-1] + 1, None)
    readings[places] = np.where(np.isnan(values), readings[0], np.maximum(values, 0.0))[rows]
    return list(readings)
