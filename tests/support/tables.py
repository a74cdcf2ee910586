"""Tables as people and their programs save them."""

import csv
import io

import pytest

from riskuc.errors import InputError


def saved(folder, text, name="units.csv", encoding="utf-8"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def saved_workbook(folder, sheets, name="book.xlsx", adjust=lambda book: None):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    adjust(book)
    book.save(folder / name)
    return folder / name


def delimited(rows, delimiter=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def refusal(reader, *arguments, **options):
    """The message with which the reader refuses its input."""
    with pytest.raises(InputError) as caught:
        reader(*arguments, **options)
    return str(caught.value)


def data_of(system):
    """A system without what depends on the file that it came from."""
    unplaced = {
        table: tuple(row.model_copy(update={"place": ""}) for row in getattr(system, table))
        for table in ("changes", "group_limits")
    }
    return system.model_copy(update=unplaced | {"name": "", "notices": ()})
