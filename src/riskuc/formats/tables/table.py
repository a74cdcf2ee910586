"""Rows under a header, with their numbers read and their faults gathered."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import raise_faults, shown
from riskuc.formats.core.limits import MAX_LISTED_FAULTS
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.cells import (
    NO_VALUE,
    NO_VALUE_CAUSE,
    AmbiguousNumberError,
    decimal_marks,
    is_blank,
    parse_number,
)
from riskuc.formats.tables.durations import duration_s, seconds_per_unit
from riskuc.formats.tables.headings import Headings, heading_key
from riskuc.formats.tables.sheet import Row

T = TypeVar("T")

_MANY_ROWS = 20
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "source"}
LABELS = {"type", "unittype", "fuel", "fueltype", "technology", "carrier", "owner", "region", "area", "zone"}
NAME_COLUMNS = {"name", "bus", "from_bus", "to_bus", "group"}
# What stands in these says nothing about the decimal mark.
_TEXT_COLUMNS = {*NAME_COLUMNS, "time", "date", "members", "from", "to"}


def is_remark(heading: str) -> bool:
    return heading.startswith("#") or heading_key(heading) in _REMARKS


@dataclass
class Table:
    """Rows under a header. Faults gather in `faults`, and `check` raises them together.

    `columns` has the known name of each column, or else its heading, which is then also in `unknown`.
    """

    place: str
    headings: list[str]
    columns: list[str]
    unknown: list[str]
    rows: list[Row]
    known: Headings
    delimiter: str | None
    faults: list[str] = field(default_factory=list)
    # With this many, reading on is of no use.
    most_faults: int | None = 2 * MAX_LISTED_FAULTS
    # Where these rows are a part of a table: all of it, which may settle the decimal mark.
    whole: "Table | None" = None
    _told_of_mark: bool = False

    @property
    def label(self) -> str:
        """The place without its folder: notices are stored in results, which outlive the folder."""
        return Path(self.place).name

    @cached_property
    def _position(self) -> dict[str, int]:
        return {column: position for position, column in reversed(list(enumerate(self.columns)))}

    def has(self, column: str) -> bool:
        return column in self._position

    def position(self, column: str) -> int:
        return self._position[column]

    def heading(self, column: str) -> str:
        return self.headings[self._position[column]] if self.has(column) else column

    def row_label(self, index: int, named: bool = True) -> str:
        name = self.rows[index].cells[self._position["name"]] if named and self.has("name") else ""
        return f"row {self.rows[index].number}" + (f" ({shown(name)})" if name else "")

    def fault(self, index: int | None, column: str | None, cause: str) -> None:
        """Record a fault of the row with this index in `rows`, of a column, or of one cell."""
        row = "" if index is None else f", {self.row_label(index, named=column != 'name')}"
        self.add(f"{self.place}{row}{f', column {shown(self.heading(column))}' if column else ''}: {cause}")

    def add(self, fault: str) -> None:
        self.faults.append(fault)
        if self.most_faults and len(self.faults) > self.most_faults:
            self.check()

    def check(self) -> None:
        raise_faults(self.faults)

    def require(self, *columns: str) -> None:
        """Raise the faults so far if a column is missing."""
        missing = [column for column in columns if not self.has(column)]
        for column in missing:
            found = some_names([shown(heading) for heading in self.headings])
            self.fault(None, None, f"the column {column!r} is missing; found {found}")
        if missing:
            self.check()

    def require_rows(self) -> None:
        if not self.rows:
            self.check()
            raise InputError(f"{self.place}: there are no rows below the header")

    def refuse_unknown(self) -> None:
        """An unknown column may be a misspelt one, so only remarks and plain labels pass."""
        self.pass_over([column for column in self.unknown if heading_key(column) in LABELS])
        for column in self.unknown:
            if heading_key(column) not in LABELS and not is_remark(column):
                self.fault(
                    None, column, f"unknown column{self.known.hint(column)} (A # before a heading skips it.)"
                )

    def pass_over(self, columns: Iterable[str]) -> None:
        unused = [shown(self.heading(column)) for column in columns if not is_remark(column)]
        if unused:
            notify(f"{self.label}: columns not used: {some_names(unused)}.")

    def texts(self, column: str) -> list[str]:
        """The cells of a column as they stand; empty ones if the table has no such column."""
        position = self._position.get(column)
        return [""] * len(self.rows) if position is None else [row.cells[position] for row in self.rows]

    def parsed(self, column: str, parse: Callable[[str], T]) -> list[T | None]:
        """Each cell through `parse`; None for a blank, and for a ValueError, which becomes a fault."""
        values: list[T | None] = []
        for index, text in enumerate(self.texts(column)):
            try:
                values.append(None if is_blank(text) else parse(text))
            except ValueError as error:
                self.fault(index, column, NO_VALUE_CAUSE if text is NO_VALUE else str(error))
                values.append(None)
        return values

    def numbers(self, column: str) -> list[float | None]:
        return self.parsed(column, self.number_reader(column))

    def number_reader(self, column: str, field: str | None = None) -> Callable[[str], float]:
        """A column, or a `field`, of hours or minutes also takes a duration such as 2:30."""
        unit_s = seconds_per_unit(field or column)
        if unit_s is None:
            return self.number

        def read(text: str) -> float:
            seconds = duration_s(text)
            if seconds is None:
                return self.number(text)
            if unit_s == 60:
                notify(
                    f"{self.label}, column {shown(self.heading(column))}: a time such as 1:30 is read as "
                    "hours and minutes, and so as 90 minutes."
                )
            return seconds / unit_s

        return read

    def complete_numbers(self, column: str, blank: str = "a value is required") -> list[float]:
        """Numbers of a column in which a blank is a fault. They are of use only after `check`."""
        for index, text in enumerate(self.texts(column)):
            if is_blank(text):
                self.fault(index, column, blank)
        return [value or 0.0 for value in self.numbers(column)]

    def number(self, text: str) -> float:
        """A number; the rest of the table settles `1,234` and `1.234` where it can."""
        try:
            return parse_number(text)
        except AmbiguousNumberError as error:
            mark = self._decimal_mark(error.mark) or (
                self.whole._decimal_mark(error.mark) if self.whole else None
            )
            if mark is None:
                raise
            lone_column = len(self.columns) == 1 and not self._decimal_marks
            if (mark != error.mark or lone_column) and not self._told_of_mark:
                self._told_of_mark = True
                whole = text.replace(error.mark, "")
                read, other = (text, whole) if mark == error.mark else (whole, text.replace(error.mark, mark))
                notify(
                    f"{self.label}: {text} could be read in two ways, and is read as {read}, taking {mark!r} "
                    f"as the table's decimal mark. If that is wrong, write {other}."
                )
            return parse_number(text, mark)

    def _decimal_mark(self, found: str) -> str | None:
        """The table's decimal mark, to settle a number with this one mark in it; None if it is in doubt."""
        proven = self._decimal_marks
        # So many decimal commas would not all have three digits, nor stand in a file that commas divide.
        if not proven and self.delimiter == "," and len(self.rows) >= _MANY_ROWS:
            return "."
        # Semicolons and tabs come with decimal commas as often as not; elsewhere the point is usual.
        if found == "." and self.delimiter not in (";", "\t"):
            if "," not in proven:
                return "."
            if self.delimiter == ",":
                return None
        return next(iter(proven)) if len(proven) == 1 else None

    @cached_property
    def _decimal_marks(self) -> set[str]:
        numeric = (
            c
            for c in self.columns
            if c not in _TEXT_COLUMNS and heading_key(c) not in LABELS and not is_remark(c)
        )
        return decimal_marks(part for c in numeric for text in self.texts(c) for part in _parts(text))


def _parts(text: str) -> list[str]:
    return text.replace("=", " ").split() if "=" in text else [text]
