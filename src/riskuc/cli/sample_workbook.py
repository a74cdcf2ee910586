"""The workbook that `riskuc init` writes, from the tables and notes in example/workbook."""

import csv
import datetime as dt
import io
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill

_BOLD = Font(bold=True)
_HEADING_FILL = PatternFill("solid", fgColor="DDE6F0")


def sample_workbook(folder: Path, command: str) -> bytes:
    notes = tomllib.loads((folder / "notes.toml").read_text("utf-8"))
    book = Workbook()
    _write_notes(book.active, notes, command)
    for name, meanings in notes.items():
        rows = list(csv.reader((folder / f"{name}.csv").read_text("utf-8").splitlines()))
        _write_table(book.create_sheet(name), rows, meanings)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _write_notes(sheet: Any, notes: dict[str, dict[str, str]], command: str) -> None:
    # The reader passes over a sheet of this name.
    sheet.title = "Read me"
    sheet.append(["A working day", f"All figures are invented. Put in your own, and run: {command}"])
    sheet.append([None, "Delete any sheet or column that you do not need. A blank cell takes the default."])
    sheet["A1"].font = _BOLD
    for name, meanings in notes.items():
        sheet.append([])
        for heading, meaning in meanings.items():
            sheet.append([name if heading == "about" else heading, meaning])
            for cell in sheet[sheet.max_row] if heading == "about" else ():
                cell.font, cell.fill = _BOLD, _HEADING_FILL
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 26, 115


def _write_table(sheet: Any, rows: list[list[str]], meanings: dict[str, str]) -> None:
    for row in rows:
        sheet.append([_typed(text) for text in row])
    for (heading, *cells), texts in zip(sheet.columns, zip(*rows, strict=True), strict=True):
        heading.font, heading.fill = _BOLD, _HEADING_FILL
        heading.alignment = Alignment(horizontal="center")
        heading.comment = Comment(meanings[heading.value], "riskuc", height=110, width=280)
        sheet.column_dimensions[heading.column_letter].width = max(8, *map(len, texts)) + 3
        for cell in cells:
            if cell.is_date:
                cell.number_format = "yyyy-mm-dd hh:mm"
    sheet.freeze_panes = "B2"


def _typed(text: str) -> Any:
    for parse in (int, float, dt.datetime.fromisoformat):
        with suppress(ValueError):
            return parse(text)
    return text or None
