"""Many cells at once, where all are numbers that can be read in one way only."""

import re

import numpy as np

from riskuc.formats.tables.cells import Percentage
from riskuc.formats.tables.table import Table
from riskuc.system.base import Floats

_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.,eE+- ")
_PERHAPS_THOUSANDS = re.compile(r"[.,]\d{3}(?!\d)")


def plain_numbers(table: Table, columns: list[str]) -> Floats | None:
    """Rows by columns. None where any cell needs a closer look, which `Table.numbers` gives."""
    positions, cells = [table.position(column) for column in columns], list[str]()
    together = bool(positions) and positions == list(range(positions[0], positions[-1] + 1))
    for row in table.rows:
        cells += (
            row.cells[positions[0] : positions[-1] + 1] if together else [row.cells[p] for p in positions]
        )
    text = " ".join(cells)
    if text.translate(_WITHOUT_NUMBERS) or (table.delimiter is None and Percentage in set(map(type, cells))):
        return None
    if ("," in text or table.delimiter not in (",", None)) and _PERHAPS_THOUSANDS.search(text):
        return None
    try:
        values = np.array([cell.replace(",", ".") for cell in cells] if "," in text else cells, dtype=float)
    except ValueError:
        return None
    return values.reshape(len(table.rows), len(columns))
