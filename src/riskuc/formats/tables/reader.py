"""The one table reader: it opens the file, finds the header and names the columns."""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial
from itertools import chain, islice
from pathlib import Path

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import shown
from riskuc.formats.core.files import InMemory, Source, read_bytes
from riskuc.formats.core.formulas import unescape_formula
from riskuc.formats.core.limits import MAX_CELLS, MAX_ROWS
from riskuc.formats.core.notices import notify
from riskuc.formats.core.text import decode
from riskuc.formats.tables.cells import NO_VALUE, NO_VALUE_CAUSE, NoValue, looks_numeric
from riskuc.formats.tables.frames import Frames
from riskuc.formats.tables.header import find_header, header_score, is_comment, is_units_row, row_fault
from riskuc.formats.tables.headings import Headings, heading_key
from riskuc.formats.tables.sheet import HEAD_ROWS, Row, Sheet, delimited_sheet
from riskuc.formats.tables.table import NAME_COLUMNS, Table, is_remark
from riskuc.formats.tables.workbook import Workbook, is_workbook

Book = Workbook | Frames


def read_table(
    source: Source,
    columns: Collection[str] = (),
    *,
    aliases: Mapping[str, str] | None = None,
    sheet: str | None = None,
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read a text table, or of a workbook the sheet named `sheet`, or else the one that fits `columns` best.

    `columns` are the names that the caller knows, and `aliases` maps further spellings to them.
    """
    known = Headings(columns, aliases)
    book = open_source(source)
    if isinstance(book, str):
        return table_from_text(book, str(source), known, max_rows)
    return table_from_sheet(
        book.sheet(best_sheet_name(book, book.sheet_names, known, sheet)), known, max_rows
    )


def open_source(source: Source) -> Book | str:
    """Its sheets, or else its text."""
    if isinstance(source, InMemory):
        return Frames(source)
    return open_bytes(read_bytes(source), str(source))


def open_bytes(data: bytes, place: str) -> Book | str:
    return Workbook(data, place) if is_workbook(data) else decode(data, place)


def table_from_text(text: str, place: str, known: Headings, max_rows: int = MAX_ROWS) -> Table:
    return table_from_sheet(delimited_sheet(text, place, partial(header_score, known=known)), known, max_rows)


def best_sheet_name(book: Book, names: list[str], known: Headings, wanted: str | None) -> str:
    """Of these sheets, the one named `wanted`, or else the one whose header names most known columns."""
    for name in names:
        if len(names) == 1 or (wanted and heading_key(name) == heading_key(wanted)):
            return name
    heads = {name: islice(book.sheet(name).rows, HEAD_ROWS) for name in names}
    scores = {
        name: max((header_score(row, known)[0] for row in head), default=-1) for name, head in heads.items()
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        cure = f"name the right one {wanted!r}" if wanted else "keep one of them"
        raise InputError(f"{book.place}: the table could be on any of the sheets {some_names(best)}; {cure}")
    if sum(score >= 0 for score in scores.values()) > 1:
        notify(f"{Path(book.place).name}: the sheet {shown(best[0])} fits best, and is the one that is read.")
    return best[0]


def table_from_sheet(sheet: Sheet, known: Headings, max_rows: int = MAX_ROWS) -> Table:
    head = list(islice(sheet.rows, HEAD_ROWS))
    at = find_header(head, known, sheet.place)
    body = list(islice(chain(head[at + 1 :], sheet.rows), max_rows + HEAD_ROWS))
    header = head[at].cells
    for cell in header:
        # It begins with #, which would skip its column.
        if isinstance(cell, NoValue):
            cause = NO_VALUE_CAUSE if cell is NO_VALUE else f"the error {cell}"
            raise InputError(f"{sheet.place}, row {head[at].number}: a heading is {cause}")
    body = [row for row in body if not is_comment(row.cells)]
    if len(body) > max_rows or next(sheet.rows, None):
        raise InputError(f"{sheet.place}: more rows than the limit of {max_rows:,}")
    if len(header) * len(body) > MAX_CELLS:
        raise InputError(f"{sheet.place}: more cells than the limit of {MAX_CELLS:,}")
    if (
        not header[0]
        and "time" in known.columns
        and {"time", "date", "hour"}.isdisjoint(map(known.column, header))
    ):
        header[0] = "time"  # pandas writes its index with no heading
    kept = [position for position, heading in enumerate(header) if heading]
    headings = [unescape_formula(header[position]) for position in kept]
    matched = [known.column(heading) for heading in headings]
    table = Table(
        sheet.place,
        headings,
        columns=[column or heading for column, heading in zip(matched, headings, strict=True)],
        unknown=[heading for column, heading in zip(matched, headings, strict=True) if column is None],
        rows=[],
        known=known,
        delimiter=sheet.delimiter,
    )
    _fill(table, body, header, kept)
    return table


def _fill(table: Table, body: list[Row], header: list[str], kept: list[int]) -> None:
    for column, count in Counter(table.columns).items():
        if count > 1:
            twins = [shown(h) for h, c in zip(table.headings, table.columns, strict=True) if c == column]
            table.fault(None, None, f"the column {column!r} stands twice, as {some_names(twins)}; keep one")
    unheaded = [position for position, heading in enumerate(header) if not heading]
    if unheaded[:1] == [0] and all(looks_numeric(row.cells[0]) for row in body):
        unheaded.pop(0)  # the row numbers that pandas and R write
    usual_width = Counter(len(row.cells) for row in body).most_common(1)[0][0] if body else 0
    if body and is_units_row(body[0].cells):
        table.add(f"{table.place}, row {body.pop(0).number}: units belong in the headings, as in 'Pmax (MW)'")
    for row in body:
        if cause := row_fault(row.cells, header, unheaded, usual_width, table.delimiter):
            table.add(f"{table.place}, row {row.number}: {cause}")
            continue
        cells = row.cells
        if len(cells) != len(kept) or len(kept) != len(header):
            cells = [cells[position] if position < len(cells) else "" for position in kept]
        if "'" in "".join(cells):
            cells = list(map(unescape_formula, cells))
        table.rows.append(Row(row.number, cells))
        if table.delimiter is None:
            _refuse_lost_values(table, cells)


def _refuse_lost_values(table: Table, cells: list[str]) -> None:
    """An error value is refused here if it would pass for a name, and else where it is read as a number."""
    for column, cell in zip(table.columns, cells, strict=True):
        if isinstance(cell, NoValue) and not is_remark(column):
            if cell is NO_VALUE:
                table.fault(len(table.rows) - 1, column, NO_VALUE_CAUSE)
            elif column in NAME_COLUMNS:
                table.fault(len(table.rows) - 1, column, f"the cell holds the error {cell}")
