"""The layout of a sheet that has a column for each period."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import NamedTuple

from riskuc.report.periods import PeriodAxis
from riskuc.report.sheets.sheet import MOST_CELLS, MOST_PERIODS_ACROSS, Cell, Look, Sheet
from riskuc.studies.operating.result import Period

_PAGE_PERIODS = 24


class Line(NamedTuple):
    """A row: its two labels, and its cell in any period."""

    first: str
    second: str
    cell: Callable[[Period], Cell]
    look: Look = "plain"


def across(
    name: str,
    labels: tuple[str, str],
    lines: Sequence[Line],
    periods: Sequence[Period],
    axis: PeriodAxis,
    note: str,
    continued: str = "continued in result.json",
) -> Sheet:
    periods = periods[: min(MOST_PERIODS_ACROSS, max(1, MOST_CELLS // max(1, len(lines))))]
    rows = [[Cell(a, look=look), Cell(b, look=look), *map(cell, periods)] for a, b, cell, look in lines]
    starts, numbers = axis.starts()[: len(periods)], axis.x[: len(periods)]
    pages = _page_starts(starts, len(periods))
    if starts:
        above, heading = _days(starts, pages), [Cell(at, "hh:mm") for at in starts]
    else:
        # As the column `hour` of the tables, so that the length of a period is read back too.
        heading = [Cell(round(number * axis.step_h, 6)) for number in numbers]
        above = [] if axis.in_plain_hours else [Cell(f"no. {number}") for number in numbers]
        by = "its hour" if axis.in_plain_hours else "its number, and the hours gone by at its end"
        note = f"A column is headed by {by}. {note}"
    if len(periods) < len(axis.x):
        heading.append(Cell(continued))
        note = f"ONLY THE FIRST {len(periods):,} OF {len(axis.x):,} PERIODS; {continued}. {note}"
    headings = [[Cell(None), Cell(None), *above]] * bool(above) + [[*map(Cell, labels), *heading]]
    return Sheet(name, headings, rows, note, fixed_columns=2, page_starts=pages)


def _page_starts(starts: Sequence[dt.datetime | dt.time], count: int) -> list[int]:
    """A page holds a day of hours, also one of 25, and a longer horizon is split at midnight."""
    if count <= _PAGE_PERIODS + 1:
        return [0]
    midnight = [not (at.hour or at.minute) for at in starts] + [False] * (count + 1 - len(starts))
    midnight[count] = True
    pages = [0]
    for period in range(1, count):
        if midnight[period] or (period - pages[-1] >= _PAGE_PERIODS and not midnight[period + 1]):
            pages.append(period)
    return pages


def _days(starts: Sequence[dt.datetime | dt.time], pages: Sequence[int]) -> list[Cell]:
    """The date wherever a page or a day begins, and the new offset where the clocks change."""
    first_on_page, cells, before = set(pages), [], None
    for period, at in enumerate(starts):
        if not isinstance(at, dt.datetime):
            return []
        if before is None or at.date() != before.date() or period in first_on_page:
            cells.append(Cell(f"{at:%a} {at.day} {at:%b %Y}"))
        else:
            cells.append(Cell(at.tzname() if at.tzname() != before.tzname() else None))
        before = at
    return cells
