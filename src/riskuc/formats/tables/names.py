"""The name column of a table: each row must be one thing, with a name of its own."""

import math
import re
from dataclasses import replace

from riskuc.formats.core.faults import shown
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.table import Table

_TOTAL_WORDS = {
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "suma",
    "all",
    "σ",
}


def check_names(table: Table) -> None:
    names = table.texts("name")
    first_row: dict[str, int] = {}
    for index, (row, name) in enumerate(zip(table.rows, names, strict=True)):
        if name and first_row.setdefault(name, row.number) != row.number:
            table.fault(
                index,
                "name",
                f"{shown(name)} is a duplicate of row {first_row[name]}; give each its own name",
            )
        elif name.lower().rstrip(":") in _TOTAL_WORDS and _sums_rows_above(table, index):
            table.fault(index, "name", f"{shown(name)} sums the rows above it; delete this row")
    marked = [name for name in names if name.startswith("#")]
    if 0 < len(marked) < len(names):
        notify(f"{table.label}: {shown(marked[0])} is read as a name; a # does not switch a row off.")


def drop_decimal_points(table: Table, *columns: str) -> None:
    """In columns that hold whole numbers as names, 101.0 is 101."""
    for position in (table.position(column) for column in columns):
        for row in table.rows:
            row.cells[position] = re.sub(r"^(\d+)[.,]0+$", r"\1", row.cells[position])


def _sums_rows_above(table: Table, index: int) -> bool:
    part = replace(table, rows=table.rows[: index + 1], faults=[], most_faults=None)
    for column in (column for column in table.columns if "_mw" in column):
        *above, total = part.numbers(column)
        if total and math.isclose(sum(filter(None, above)), total, rel_tol=0.005):
            return True
    return False
