"""A sheet of a workbook, apart from how it is written."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Value = str | float | dt.datetime | dt.time | None
Look = Literal["plain", "strong", "bad", "faint", "running", "must run", "planned", "forced"]

# Of one sheet. It takes a few seconds to write, and keeps the workbook within what riskuc reads back.
MOST_CELLS = 250_000
# Excel has 16,384 columns.
MOST_PERIODS_ACROSS = 16_000
MW, MONEY, CHANCE, COUNT = "#,##0.0", "#,##0.00", "0.00E+00", "0"


class Cell(NamedTuple):
    value: Value
    number_format: str = "General"
    look: Look = "plain"


@dataclass(frozen=True)
class Sheet:
    """Headings and the first `fixed_columns` stay in sight, on the screen and on every page."""

    name: str
    headings: Sequence[Sequence[Cell]]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    fixed_columns: int = 0
    # Where the further columns are periods: the first on each page, counted from 0.
    page_starts: Sequence[int] = ()
