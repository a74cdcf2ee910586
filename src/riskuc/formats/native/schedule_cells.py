"""What the forms of a schedule table share."""

from typing import Any

from riskuc.formats.core.faults import shown
from riskuc.formats.tables.table import Table
from riskuc.formats.times.series import TimedTable
from riskuc.system.base import MAX_MW
from riskuc.system.changes import UnitStatus
from riskuc.system.time import Timing

FIELD_BY_KIND = {
    "": "output_mw",
    "unit": "output_mw",
    "renewable": "renewable_output_mw",
    "storage": "storage_mw",
    "bid": "bid_mw",
}
# What a printed schedule says of a unit that is not running, by the status that it was given.
WORD_BY_STATUS: dict[UnitStatus | None, str] = {None: "off", "off": "maint", "out": "outage"}
_NOT_RUNNING = {*WORD_BY_STATUS.values(), "maintenance", "out"}

Period = dict[str, Any]


def outputs_in(table: Table, column: str) -> list[float | None]:
    outputs = table.parsed(column, lambda text: None if text.lower() in _NOT_RUNNING else table.number(text))
    for index, output_mw in enumerate(outputs):
        if output_mw is not None and abs(output_mw) > MAX_MW:
            table.fault(index, column, f"found {shown(output_mw)}, expected at most {MAX_MW:,.0f}")
    return outputs


def in_order(timed: TimedTable) -> tuple[list[int], Timing]:
    """The table's rows by time, which must have no gap."""
    return timed.reading.rows.tolist(), timed.own_stretch(timed.asked).axis.timing
