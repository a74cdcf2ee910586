"""Of the ways to read a table's dates, by the order of day and month and by zone, the one that fits best."""

from dataclasses import replace

import numpy as np

from riskuc.formats.core.faults import raise_faults
from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import TimeColumns, zone_in
from riskuc.formats.times.dated import DatedRows
from riskuc.formats.times.reading import Reading
from riskuc.formats.times.stamps import ORDER_CURE, ambiguous_date, order_in_doubt
from riskuc.system.horizon import Horizon

_STRAY_ROWS = 5


def best_reading(table: Table, columns: TimeColumns, asked: Horizon, fallback_zone: str | None) -> Reading:
    """`fallback_zone` is for times of which nothing else tells the zone."""
    dated = next(iter(columns.stamps or columns.dates or columns.all))
    cells = table.texts(dated)
    in_doubt = asked.day_first is None and any(map(order_in_doubt, (cells[0], cells[-1])))
    headed = zone_in(table.heading(columns.leading))
    # A heading may name a zone whose summer time the rows do not keep.
    zones = [headed, asked.timezone][: 1 + (headed != "UTC")] if headed else [asked.timezone or fallback_zone]
    readings, failures = [], list[list[str]]()
    for day_first in (True, False) if in_doubt else (asked.day_first is not False,):
        trial = replace(table, faults=[], most_faults=None)
        rows = DatedRows(trial, columns, asked, day_first)
        if len(rows.rows):
            readings.append(min(map(rows.reading, zones), key=lambda reading: reading.flaws))
        failures.append(trial.faults)
    if not readings:
        raise_faults(table.faults + sorted(failures, key=len)[0])
    readings.sort(key=lambda reading: reading.flaws)
    best, other = readings[0], readings[-1]
    # So many are no stray rows, and the rest may be misread too.
    if len(best.faults) > max(_STRAY_ROWS, len(cells) / 20):
        raise_faults(table.faults + best.faults)
    if other.flaws > best.flaws or np.array_equal(best.line.clock_s, other.line.clock_s):
        return best
    wanted = asked.first or (asked.axis.start if asked.axis else None)
    fitting = [reading for reading in readings if wanted and reading.line.holds(wanted)]
    if len(fitting) != 1:
        index = int(best.rows[(best.line.clock_s != other.line.clock_s).argmax()])
        table.fault(index, dated, ambiguous_date(cells[index], ORDER_CURE))
        table.check()
    return fitting[0]
