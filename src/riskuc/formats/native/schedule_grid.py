"""A schedule with a row for each name and a column for each period, as schedule.xlsx prints it."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain, islice

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.native.schedule_cells import FIELD_BY_KIND, Period, in_order, outputs_in
from riskuc.formats.tables.names import check_names
from riskuc.formats.tables.sheet import HEAD_ROWS, Row, Sheet
from riskuc.formats.tables.table import Table
from riskuc.formats.times.series import TimedTable
from riskuc.system.horizon import Horizon
from riskuc.system.time import Timing

# The last heading of a sheet that had no room for every period.
CONTINUED = "continued in schedule.csv"
# Besides the resources: the load, what a group limit leaves its members, and figures that are only shown.
# A spreadsheet's times have no zone, so the hours that they are ahead of UTC are a row too.
_FIELD_BY_KIND = FIELD_BY_KIND | {"load": "load_mw", "allowance": "allowance_mw", "info": "", "offset": ""}
_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d )?\d\d:\d\d:\d\d")


def with_distinct_times(sheet: Sheet) -> Sheet:
    """A time heads two columns where the clocks go back, or where days have no dates. Blanks tell them apart."""

    def distinct(row: Row) -> Row:
        seen: Counter[str] = Counter()
        cells = []
        for cell in row.cells:
            cells.append(cell + " " * seen[cell] if seen[cell] else cell)
            seen[cell] += bool(_CLOCK.fullmatch(cell))
        return Row(row.number, cells) if seen.total() > 2 else row

    head = [distinct(row) for row in islice(sheet.rows, HEAD_ROWS)]
    return replace(sheet, rows=chain(head, sheet.rows))


def grid_periods(table: Table, asked: Horizon) -> tuple[list[Period], Timing]:
    """A column is headed by its period's number or time."""
    if CONTINUED in table.unknown:
        raise InputError(f"{table.place}: it holds only the first periods; give schedule.csv or result.json")
    if not all(any(map(str.isdigit, heading)) for heading in table.unknown):
        table.require("output_mw")
    fields = _fields(table)
    rows = [Row(table.rows[0].number - 1, [stamp]) for stamp in _stamps(table)]
    order, time = in_order(
        TimedTable.of(replace(table, headings=["hour"], columns=["hour"], rows=rows), asked)
    )
    return [_period(table, table.unknown[at], fields) for at in order], time


def _stamps(table: Table) -> list[str]:
    headings = [heading.strip() for heading in table.unknown]
    offsets = [
        row for row, kind in zip(table.rows, table.texts("kind"), strict=True) if kind.lower() == "offset"
    ]
    if not offsets:
        return headings
    # Faults of these cells are found with those of the others.
    row = replace(table, rows=offsets[:1], faults=[], most_faults=None)
    stamps = []
    for heading, column in zip(headings, table.unknown, strict=True):
        [hours] = outputs_in(row, column)
        ahead = (
            ""
            if hours is None
            else "{}{:02}:{:02}".format("-+"[hours >= 0], *divmod(round(abs(hours) * 60), 60))
        )
        stamps.append(heading.replace(" ", "T", 1) + ahead if ahead else heading)
    return stamps


def _fields(table: Table) -> list[str]:
    """Where each row's figures go; nowhere, if it is empty."""
    fields = []
    for index, kind in enumerate(table.texts("kind")):
        if kind.lower() not in _FIELD_BY_KIND:
            kinds = ", ".join(filter(None, _FIELD_BY_KIND))
            table.fault(index, "kind", f"found {shown(kind)}, expected one of {kinds}")
        fields.append(_FIELD_BY_KIND.get(kind.lower(), ""))
    for index in [index for index, field in enumerate(fields) if field == "load_mw"][1:]:
        table.fault(index, "kind", "only one row can be the load")
    for among in (FIELD_BY_KIND.values(), ["allowance_mw"]):
        check_names(replace(table, rows=[r for r, f in zip(table.rows, fields, strict=True) if f in among]))
    return fields


def _period(table: Table, column: str, fields: list[str]) -> Period:
    period: Period = defaultdict(dict, output_mw={})
    cells = zip(table.texts("name"), fields, outputs_in(table, column), strict=True)
    for index, (name, field, mw) in enumerate(cells):
        if mw is None or not field:
            continue
        if mw < 0 and field != "storage_mw":
            table.fault(index, column, f"found {mw:g}, but only the kind storage may be negative")
        elif field == "load_mw":
            period[field] = mw
        else:
            period[field][name] = mw
    return period
