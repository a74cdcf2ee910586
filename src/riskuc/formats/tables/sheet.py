"""The cells of a text file or a worksheet, before any heading is known."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from riskuc.errors import InputError
from riskuc.formats.core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

# The header must stand within this many rows that are not empty.
HEAD_ROWS = 50
_HEAD_CHARACTERS = 1_000_000
_DELIMITERS = ",;\t|"


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """Rows that are not empty, with trimmed cells. A worksheet has no delimiter."""

    place: str
    rows: Iterator[Row]
    delimiter: str | None = None


def delimited_sheet(text: str, place: str, header_score: Callable[[Row], tuple[int, int]]) -> Sheet:
    """Split text by the delimiter that gives the best header."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{place}: more rows than the limit of {MAX_ROWS:,}")
    # Marks of no width come with pasted text and with files that were joined.
    text = text.replace("\u200b", "").replace("\ufeff", "")
    head = text[:_HEAD_CHARACTERS]
    scores = {mark: _best_score(head, mark, header_score) for mark in _DELIMITERS if mark in head}
    delimiter = max(scores, key=scores.__getitem__, default="")
    if not delimiter or scores[delimiter][-1] <= 1:
        # The header is one cell, so a comma belongs to a number.
        delimiter = ";" if ";" in head else "|"
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise InputError(f"{place}: more cells than the limit of {MAX_CELLS:,}")
    return Sheet(place, _rows(text, delimiter, place), delimiter)


def _best_score(head: str, delimiter: str, header_score: Callable[[Row], tuple[int, int]]) -> tuple[int, ...]:
    """The score of the best header, the first among equals, ending with its width."""
    best: tuple[int, ...] = ()
    try:
        for row in islice(_rows(head, delimiter, ""), HEAD_ROWS):
            best = max(best, (*header_score(row), -row.number, len(row.cells)))
            if best[0] == best[1] > 1:
                break  # every heading is known
    except InputError:
        # If this delimiter wins all the same, the full reading reports the fault.
        return best or (0, 0, 0, MAX_COLUMNS)
    return best or (0, 0, 0, 0)


def _rows(text: str, delimiter: str, place: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"{place}, row {number}: more columns than the limit of {MAX_COLUMNS:,}")
            spans_rows = reader.line_num > number or (cells and cells[-1].endswith("\n"))
            if spans_rows and _swallows_rows(cells, delimiter):
                raise InputError(f"{place}, row {number}: a quotation mark is opened and not closed")
            trimmed = list(map(str.strip, cells))
            if any(trimmed):
                yield Row(number, trimmed)
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{place}, row {number}: a cell is over the limit of {csv.field_size_limit():,} characters; "
            "is a quotation mark not closed?"
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A cell may hold line breaks, but not what looks like further rows of the table."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= len(cells) - 1 for line in lines)
