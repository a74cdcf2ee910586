"""A schedule as an Excel workbook that is fit to print. Text is always written as text, never as a formula."""

import datetime as dt
import io
import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from xlsxwriter import Workbook

from riskuc.report.content import LEAST_BAD
from riskuc.report.pages.schedule.facts import title
from riskuc.report.sheets import sheets_of
from riskuc.report.sheets.sheet import Cell, Sheet
from riskuc.studies.operating.result import ScheduleResult

# Every system has it, or one of the same widths, so that pages break where they should.
_FONT = {"font_name": "Arial", "font_size": 10}
_RULED = {"border": 1, "border_color": "#D0D6DF", "valign": "vcenter"}
_PLACES: dict[str, dict[str, Any]] = {
    "": {},
    "text": {"align": "left", "indent": 1},
    "wrap": {"align": "left", "indent": 1, "text_wrap": True},
    "right": {"align": "right", "text_wrap": True},
}
_HEADING = {"bold": True, "bg_color": "#DFE4EB", "valign": "bottom"}
# A word or a weight says the same as each colour, for printers that have none.
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": _RULED,
    "strong": _RULED | {"bold": True, "top_color": "#000000"},
    "bad": _RULED | {"bold": True, "font_color": "#B8332B", "bg_color": "#FDF1F0"},
    "faint": _RULED | {"font_color": "#7A8594", "align": "right"},
    "running": _RULED | {"bg_color": "#DCE9F8"},
    "must run": _RULED | {"bg_color": "#DCE9F8", "bold": True},
    "planned": _RULED | {"bg_color": "#FBE6B9", "align": "right"},
    "forced": _RULED | {"bg_color": "#F3BDB8", "align": "right"},
    "heading": _RULED | _HEADING,
    "above": _HEADING,
    "title": {"bold": True, "font_size": 14},
    "alarm": {"bold": True, "font_size": 14, "font_color": "#FFFFFF", "bg_color": "#B8332B"},
    "note": {"font_color": "#5D6979", "italic": True},
}
# Widths are in characters. The page's is that of A4 or Letter, on its side.
_PAGE_WIDTH, _WIDEST_TEXT, _WIDEST_LABEL, _NARROWEST = 128, 90, 32, 6.5
_ROW_POINTS, _LINE_POINTS, _MOST_LINES = 18, 14, 28
# Excel's own limits. It knows no earlier year.
_MOST_PAGE_BREAKS, _LONGEST_HEADER, _FIRST_YEAR = 1023, 80, 1901


def render_workbook(result: ScheduleResult) -> bytes:
    """The same result gives the same bytes."""
    file = io.BytesIO()
    with Workbook(
        file, {"in_memory": True, "remove_timezone": True, "default_format_properties": _FONT}
    ) as book:
        book.set_properties({"title": title(result), "created": dt.datetime(2000, 1, 1)})
        writer = _Writer(book, result)
        for sheet in sheets_of(result):
            writer.add(sheet)
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any, result: ScheduleResult) -> None:
        self._book, self._system, self._least_bad = book, result.system_name, result.best_effort
        self._style = cache(self._new_style)

    def _new_style(self, look: str, number_format: str, align: str) -> Any:
        return self._book.add_format({"num_format": number_format} | _LOOKS[look] | _PLACES[align])

    def add(self, sheet: Sheet) -> None:
        page, widths = self._book.add_worksheet(sheet.name), _widths(sheet)
        page.set_default_row(_ROW_POINTS)
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        top = self._write_titles(page, sheet, widths)
        for row, cells in enumerate(sheet.headings, start=top):
            for column, cell in enumerate(cells):
                look = "heading" if cells is sheet.headings[-1] else "above"
                right = look == "heading" and column >= sheet.fixed_columns and _holds_numbers(sheet, column)
                self._write(page, row, column, cell, look, "right" if right else "wrap" * (look == "heading"))
            if not sheet.page_starts:
                page.set_row(row, 2 * _LINE_POINTS)
        first = top + len(sheet.headings)
        for row, cells in enumerate(sheet.rows, start=first):
            lines = 1
            for column, cell in enumerate(cells):
                align = ""
                if isinstance(cell.value, str) and (column < sheet.fixed_columns or not sheet.page_starts):
                    needed = math.ceil(len(cell.value) / (widths[column] - 1))
                    align, lines = "wrap" if needed > 1 else "text", max(lines, needed)
                self._write(page, row, column, cell, cell.look, align)
            if lines > 1:
                page.set_row(row, min(lines, _MOST_LINES) * _LINE_POINTS)
        page.freeze_panes(first, sheet.fixed_columns)
        page.repeat_rows(top, first - 1)
        self._set_up_page(page, sheet, widths)

    def _write_titles(self, page: Any, sheet: Sheet, widths: Sequence[float]) -> int:
        """Across the first page, with a further column where the sheet is narrow. Gives the first free row."""
        lines = [(f"{sheet.name}: {self._system}" if self._system else sheet.name, "title")]
        lines += [(LEAST_BAD, "alarm")] * self._least_bad + [(sheet.note, "note")] * bool(sheet.note)
        last = sheet.fixed_columns + sheet.page_starts[1] - 1 if sheet.page_starts[1:] else len(widths) - 1
        # Further pages repeat the fixed columns, and would show the beginning of what stood there.
        roomy = sheet.page_starts[1:] and sum(widths[sheet.fixed_columns : last + 1]) > _WIDEST_TEXT / 2
        first = sheet.fixed_columns if roomy else 0
        room = sum(widths[first : last + 1])
        if room < _WIDEST_TEXT and last == len(widths) - 1:
            last += 1
            page.set_column(last, last, _WIDEST_TEXT - room)
            room = _WIDEST_TEXT
        for row, (text, look) in enumerate(lines):
            page.merge_range(row, first, row, last, "", self._style(look, "General", "wrap"))
            self._write(page, row, first, Cell(text), look, "wrap")
            size = 1 if look == "note" else 1.5
            page.set_row(row, _LINE_POINTS * size * math.ceil(len(text) * size * 0.85 / room))
        return len(lines)

    def _write(self, page: Any, row: int, column: int, cell: Cell, look: str, align: str) -> None:
        value, style = cell.value, self._style(look, cell.number_format, align)
        if isinstance(value, float | int):
            page.write_number(row, column, value, style)
        elif not value:
            page.write_blank(row, column, None, style)
        elif isinstance(value, str):
            page.write_string(row, column, value.encode(errors="backslashreplace").decode(), style)
        elif isinstance(value, dt.datetime) and value.year < _FIRST_YEAR:
            page.write_string(row, column, value.isoformat(" ", "minutes"), style)
        else:
            page.write_datetime(row, column, value, style)

    def _set_up_page(self, page: Any, sheet: Sheet, widths: Sequence[float]) -> None:
        page.set_landscape()
        page.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.7)
        page.hide_gridlines(2)
        # In a header, & begins a command.
        system = "".join(filter(str.isprintable, self._system))[:_LONGEST_HEADER].replace("&", "&&")
        page.set_header(
            f"&L&A&C&B{LEAST_BAD * self._least_bad}&R{system.replace('[', '(').replace(']', ')')}"
        )
        page.set_footer("&Lriskuc&RPage &P of &N")
        if self._least_bad:
            page.set_tab_color("#B8332B")
        if len(sheet.page_starts) <= 1:
            page.fit_to_pages(1, 0)
            return
        # Excel ignores page breaks where it does the fitting itself. A column has a character of padding.
        edges = [sheet.fixed_columns + start for start in sheet.page_starts]
        widest = max(sum(widths[a:b]) + b - a for a, b in pairwise([*edges, len(widths)]))
        fixed = sum(widths[: sheet.fixed_columns]) + sheet.fixed_columns
        page.set_print_scale(max(10, min(100, int(100 * _PAGE_WIDTH / (fixed + widest)))))
        page.set_v_pagebreaks(edges[1 : _MOST_PAGE_BREAKS + 1])
        page.repeat_columns(0, sheet.fixed_columns - 1)


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    return bool(sheet.page_starts) or sheet.rows[0][column].number_format != "General"


def _widths(sheet: Sheet) -> list[float]:
    """Wide enough that no number shows as ###. The periods of a sheet all get the same."""
    if not sheet.page_starts:
        columns = zip(map(_half, sheet.headings[-1]), *sheet.rows, strict=True)
        return [min(_WIDEST_TEXT, max(map(_characters, column)) + 3) for column in columns]
    fixed = sheet.fixed_columns
    labels = zip(*(row[:fixed] for row in (sheet.headings[-1], *sheet.rows)), strict=True)
    widths: list[float] = [min(_WIDEST_LABEL, max(map(_characters, column)) + 3) for column in labels]
    each = _NARROWEST
    for row in sheet.rows:
        if figures := [cell for cell in row[fixed:] if isinstance(cell.value, float)]:
            each = max(each, _characters(min(figures)) + 0.5, _characters(max(figures)) + 0.5)
    return [*widths, *[each] * (len(sheet.headings[-1]) - fixed)]


def _half(heading: Cell) -> Cell:
    """The longer part of a heading that is broken into two lines."""
    words = str(heading.value).split()
    parts = [max(" ".join(words[:at]), " ".join(words[at:]), key=len) for at in range(len(words))]
    return Cell(min(parts, key=len))


def _characters(cell: Cell) -> int:
    if isinstance(cell.value, str):
        return len(cell.value)
    if isinstance(cell.value, float | int) and "E" not in cell.number_format:
        return len(f"{cell.value:,.{len(cell.number_format.partition('.')[2])}f}")
    return 0 if cell.value is None else len(cell.number_format)
