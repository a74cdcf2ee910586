"""The tables of a system, found by name among the files of a folder or the sheets of a workbook."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.core.faults import raise_faults, shown
from riskuc.formats.core.files import entries
from riskuc.formats.core.notices import notify
from riskuc.formats.native.system_layout import table_names
from riskuc.formats.native.table_names import table_named
from riskuc.formats.native.units import UNIT_COLUMNS
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.reader import Book, best_sheet_name, read_table, table_from_sheet, table_from_text
from riskuc.formats.tables.table import Table

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_MAY_BE_BLANK = ("changes", "group_limits", "reserves", "bids")
_NOT_DATA = re.compile(
    r"read ?me|licen[cs]e|notice|copying|thumbs\.db|desktop\.ini|[.~#]|__macosx", re.IGNORECASE
)


@dataclass(frozen=True)
class TableSet:
    """`open` takes a table's name, the columns that are known and the most rows allowed."""

    names: Collection[str]
    open: Callable[[str, Collection[str], int], Table]


def lone_table(text: str, place: str) -> TableSet:
    return TableSet(["units"], lambda _, columns, most: table_from_text(text, place, Headings(columns), most))


def folder_tables(folder: Path) -> TableSet:
    stems = {
        entry.name: entry.stem if entry.suffix.lower() in _TABLE_SUFFIXES else None
        for entry in entries(folder)
    }
    files = _by_table(stems, str(folder))
    if "units" not in files:
        raise InputError(
            f"{folder}: the folder has no units.csv, nor the SourceData/timeseries_pointers.csv of RTS-GMLC"
        )
    _tell_of_others(folder.resolve().name, "file", stems, files)
    return TableSet(
        files,
        lambda name, columns, most: read_table(folder / files[name], columns, sheet=name, max_rows=most),
    )


def workbook_tables(book: Book, place: str) -> TableSet:
    stems: dict[str, str | None] = {name: name.removesuffix(".csv") for name in book.sheet_names}
    sheets = _by_table(stems, place)
    if "units" not in sheets:
        spare = [name for name in book.sheet_names if name not in sheets.values()] or book.sheet_names
        sheets["units"] = best_sheet_name(book, spare, Headings(UNIT_COLUMNS), "units")
    # A sheet or a frame with nothing in it says that there are none.
    sheets = {
        t: name for t, name in sheets.items() if t not in _MAY_BE_BLANK or next(book.sheet(name).rows, None)
    }
    unused = [name for name in stems if name not in sheets.values() and next(book.sheet(name).rows, None)]
    _tell_of_others(Path(place).name, "sheet", unused, sheets)
    return TableSet(
        sheets,
        lambda name, columns, most: table_from_sheet(book.sheet(sheets[name]), Headings(columns), most),
    )


def _by_table(stems: dict[str, str | None], place: str) -> dict[str, str]:
    found: dict[str, str] = {}
    faults = []
    for entry, stem in stems.items():
        try:
            table = table_named(stem) if stem and not _NOT_DATA.match(entry) else None
        except ValueError as error:
            faults.append(f"{place}, {shown(entry)}: {error} (A # before its name skips it.)")
            continue
        if table and found.setdefault(table, entry) != entry:
            raise InputError(f"{place}: {found[table]!r} and {entry!r} are both the {table} table; keep one")
    raise_faults(faults)
    return found


def _tell_of_others(label: str, kind: str, names: Collection[str], used: dict[str, str]) -> None:
    for name in names:
        if name not in used.values() and not _NOT_DATA.match(name):
            nearest = get_close_matches(Path(name).stem.lower(), table_names(), n=1)
            hint = f"; the nearest known table is {nearest[0]!r}" if nearest else ""
            notify(f"{label}: the {kind} {shown(name)} is not used{hint}.")
