"""Which row is the header, and whether the rows below keep to it."""

import re
from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.sheet import Row

# Enough to tell a header from any other row.
_SCORED_CELLS = 100
_TIME = re.compile(r"\d[\d./ T-]*\d?:\d\d|\d+[./-]\w+[./-]\d\d")
# The usual row of a wide table, for speed: a time or a number, and then numbers.
_PLAIN_DATA = re.compile(r"(?:\d{4}-\d\d-\d\d[^\0]*+|\d++)(?:\0-?\d++(?:[.,]\d++)?+)++", re.ASCII)
_UNIT = re.compile(r"[(\[]?(?:(?:[kMG]Wh?|h|min|yr|p\.?u\.?|[%$€])(?:/\w+)?|1/\D+)[)\]]?")


def header_score(row: Row, known: Headings) -> tuple[int, int]:
    """How many known columns the row names, and how many cells it fills unless it is plainly data."""
    cells = [cell for cell in row.cells[:_SCORED_CELLS] if cell]
    if _PLAIN_DATA.fullmatch("\0".join(cells)):
        return 0, 0
    words = [cell for cell in cells if not looks_numeric(cell)]
    if len(words) < len(cells) and any(map(_TIME.match, words)):
        return 0, 0
    named = len({known.column(word) for word in words} - {None})
    return named, len(cells) if words else 0


def find_header(head: list[Row], known: Headings, place: str) -> int:
    """The index of the header among the first rows. What stands above it is a title."""
    if not head:
        raise InputError(f"{place}: the table is empty")
    named, filled = header_score(head[0], known)
    if named == filled > 1:
        return 0
    scores = [header_score(row, known) for row in head]
    at = scores.index(max(scores))
    # A title may be a known word by itself, as "Load" is above "load_mw".
    while scores[at] == (1, 1) and scores[at + 1 : at + 2] == [(1, 1)]:
        at += 1
    width = sum(map(bool, head[at].cells))
    for row in head[:at]:
        if any(map(looks_numeric, row.cells)):
            if sum(map(bool, row.cells)) >= width:
                raise InputError(
                    f"{place}, row {row.number}: this looks like data, but the header is in row "
                    f"{head[at].number}; move the header above it"
                )
            notify(f"{Path(place).name}: row {row.number} stands above the header and is not used.")
    return at


def is_comment(cells: list[str]) -> bool:
    """A lone cell with a space after its #, unlike the name #1 or the error #N/A."""
    return cells[0].partition(" ")[0] == "#" and not any(cells[1:])


def is_units_row(cells: list[str]) -> bool:
    units = [cell for cell in cells if cell.strip("-")]
    return bool(units) and all(map(_UNIT.fullmatch, units))


def row_fault(
    cells: list[str], header: list[str], unheaded: list[int], usual_width: int, delimiter: str | None
) -> str | None:
    """Why the cells of a row may have slipped out of their columns."""
    if len(cells) == len(header) and not unheaded:
        return None
    stray = [cells[p] for p in (*unheaded, *range(len(header), len(cells))) if p < len(cells) and cells[p]]
    cure = "; put quotes round a number or name that holds a comma" if delimiter == "," else ""
    if stray:
        return f"{shown(stray[0])} stands in a column with no heading{cure}"
    if delimiter is None:
        return None
    if len(cells) > max(len(header), usual_width):
        return f"{len(cells)} cells, but the header has {len(header)}{cure}"
    if any(header[len(cells) :]):
        return (
            f"{len(cells)} cells, but the header has {len(header)}; keep the {delimiter!r} of each blank cell"
        )
    return None
