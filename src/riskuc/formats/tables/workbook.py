"""The sheets of an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.limits import MAX_ROWS, MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.cells import NO_VALUE, RECALCULATE, NoValue, clock_text
from riskuc.formats.tables.number_formats import number_text
from riskuc.formats.tables.sheet import Row, Sheet

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# Programs that cannot calculate ask for it to be done on opening. One that has done so drops the request.
_TO_BE_CALCULATED = re.compile(rb"""<(?:\w+:)?calcPr\s[^>]*fullCalcOnLoad=["'](?:1|true)""")
_NOT_CALCULATED_ON_SAVING = re.compile(
    rb"""<(?:\w+:)?calcPr\s[^>]*calc(?:OnSave|Completed)=["'](?:0|false)"""
)
# Such as =8760/B2. LibreOffice can save another program's 0 again without calculating.
_NEVER_ZERO = re.compile(r"=\+?[0.]*[1-9][\d.]*(?:/[$\w.]+|\*[0.]*[1-9][\d.]*)*")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


class Workbook:
    def __init__(self, data: bytes, place: str) -> None:
        self._data, self.place = data, place
        if data.startswith(_OLD_EXCEL_MARK):
            raise InputError(f"{place}: an old (.xls) or password-protected workbook; save it as plain .xlsx")
        with self._guard():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            self._check_size()
            self._values = self._open(data_only=True)
            parts = (name for name in self._archive.namelist() if name.lower().endswith("workbook.xml"))
            settings = b"".join(map(self._archive.read, parts))
        self._uncalculated = bool(_TO_BE_CALCULATED.search(settings))
        self._stale = self._uncalculated or bool(_NOT_CALCULATED_ON_SAVING.search(settings))
        self.sheet_names: list[str] = [sheet.title for sheet in self._values.worksheets]

    def sheet(self, name: str) -> Sheet:
        place = f"{self.place}, sheet {name!r}"
        with self._guard():
            rows = list(self._rows(name, place))
        return Sheet(place, iter(rows))

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # They concern styles and extensions, which hold no data.
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except (
            Exception
        ) as error:  # A damaged archive can fail anywhere in zipfile, the XML parser or openpyxl.
            raise InputError(f"{self.place}: not an Excel workbook, or damaged; save it as .xlsx") from error

    def _check_size(self) -> None:
        # zipfile never gives more than a member's stated size, so the stated sizes can be trusted.
        if sum(member.file_size for member in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{self.place}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        tags = 0
        for member in self._archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                xml = self._archive.read(member)
                if b"<!DOCTYPE" in xml:
                    raise InputError(f"{self.place}: holds an XML document type, as no workbook does")
                tags += xml.count(b"<")
        if tags > 6 * MAX_WORKBOOK_CELLS:
            raise InputError(f"{self.place}: more cells than the limit of {MAX_WORKBOOK_CELLS:,}")

    def _open(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            # Some programs state a wrong size, which would cut rows off.
            sheet.reset_dimensions()
        return book

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _rows(self, name: str, place: str) -> Iterator[Row]:
        xml = self._archive.read(self._values[name]._worksheet_path)
        formulas = self._formulas[name].iter_rows() if _FORMULA.search(xml) else None
        merged_down = _merged_down(xml, place)
        above: dict[int, tuple[int, str]] = {}
        count, saved_are_zero = 0, set()
        for number, cells in enumerate(self._values[name].iter_rows(), start=1):
            count += len(cells)
            if count > MAX_WORKBOOK_CELLS or number > MAX_ROWS:
                raise InputError(f"{place}: more cells than the limit of {MAX_WORKBOOK_CELLS:,}")
            texts = [_cell_text(cell) for cell in cells]
            for index, formula in enumerate(next(formulas) if formulas else ()):
                if formula.data_type != "f":
                    continue
                if self._lacks_value(cells[index], formula.value):
                    texts[index] = NO_VALUE
                else:
                    saved_are_zero.add(cells[index].value == 0)
            # A cell merged downwards shows its value in every row, but stores it in the first.
            above = {index: entry for index, entry in above.items() if entry[0] >= number}
            above |= {i: (last, texts[i]) for i, last in merged_down.get(number, ()) if i < len(texts)}
            if any(texts):
                for index, (_, text) in above.items():
                    texts += [""] * (index + 1 - len(texts))
                    texts[index] = text
                while not texts[-1]:
                    texts.pop()
                yield Row(number, texts)
        if saved_are_zero and (self._stale or all(saved_are_zero)):
            doubt = "may be out of date" if self._stale else "are all 0"
            notify(
                f"{Path(self.place).name}, sheet {name!r}: the saved values of its formulas {doubt}. "
                f"They are used; to be sure, {RECALCULATE}."
            )

    def _lacks_value(self, saved: Any, formula: Any) -> bool:
        if self._uncalculated:
            return not saved.value or saved.value == datetime.time()
        if saved.value is None:
            return bool(saved.data_type != "str")
        return saved.value == 0 and bool(_NEVER_ZERO.fullmatch(str(formula).replace(" ", "")))


def _merged_down(xml: bytes, place: str) -> dict[int, list[tuple[int, int]]]:
    """Column index and last row of each range that spans several rows, by its first row."""
    from openpyxl.utils import range_boundaries

    ranges: dict[int, list[tuple[int, int]]] = {}
    count = 0
    for reference in _MERGED.findall(xml):
        column, first_row, _, last_row = range_boundaries(reference.decode())
        count += (last_row - first_row) * column
        if last_row > first_row:
            ranges.setdefault(first_row, []).append((column - 1, last_row))
    if count > 10 * MAX_WORKBOOK_CELLS:
        raise InputError(f"{place}: too many merged cells; unmerge them")
    return ranges


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return number_text(value, cell.number_format or "")
    if cell.data_type == "e":
        return NoValue(value)
    if isinstance(value, datetime.datetime):
        # Times are stored as fractions of a day, and drift when they are filled down.
        return (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0).isoformat(" ")
    return clock_text(value) if isinstance(value, datetime.timedelta) else str(value).strip()
