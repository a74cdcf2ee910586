"""The text of one cell: numbers with a decimal point or comma, and yes or no."""

import datetime as dt
import math
import re
from collections.abc import Iterable

from riskuc.formats.core.faults import shown

_BLANK = {"", "na", "n/a", "null", "none"}
_YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "on", "x", "✓", "ja", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "off", "nein", "falsch", "non", "faux"}

_GROUP_MARKS = str.maketrans({**dict.fromkeys("\u00a0\u202f\u2009'’", " "), "−": "-", "–": "-"})
# The usual case, for speed: no grouping, and not the three decimals that could be thousands.
_PLAIN = re.compile(r"-?\d{1,30}(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_NUMBER_BY_DECIMAL_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d{{0,2}}(?: \d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class Numeral(str):
    """A number that a workbook stored as a number, so that its point is surely a decimal point."""

    in_percent = False


class Percentage(Numeral):
    """A fraction that the workbook shows as a percentage."""

    in_percent = True


class NoValue(str):
    """A cell of a workbook that holds an error such as #REF!, or a formula that was never calculated."""


NO_VALUE = NoValue("#formula with no saved value")
RECALCULATE = "open the workbook, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it"
NO_VALUE_CAUSE = f"a formula with no saved value; {RECALCULATE}"


class AmbiguousNumberError(ValueError):
    """`1,234` or `1.234`: the mark may part thousands or decimals."""

    def __init__(self, text: str, mark: str) -> None:
        whole, part = text.split(mark)
        super().__init__(
            f"{shown(text)} is ambiguous: the mark may separate thousands or decimals; "
            f"write {whole}{part} or {whole}{mark}{part}0"
        )
        self.mark = mark


def is_blank(text: str) -> bool:
    """Whether a cell of a number or yes/no column holds no value. In a column of names, NA is a name."""
    return text.lower() in _BLANK


def looks_numeric(text: str) -> bool:
    return bool(_possible_marks(text.translate(_GROUP_MARKS)))


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A finite number. `decimal_mark` settles only what could be read either way."""
    if _PLAIN.fullmatch(text) or isinstance(text, Numeral):
        return float(text)
    plain = text if text.isascii() and "'" not in text else text.translate(_GROUP_MARKS)
    if either_way := _EITHER_WAY.fullmatch(plain):
        if decimal_mark is None:
            raise AmbiguousNumberError(plain, either_way[1])
        mark = decimal_mark
    elif _NUMBER_BY_DECIMAL_MARK["."].fullmatch(plain):
        mark = "."
    elif _NUMBER_BY_DECIMAL_MARK[","].fullmatch(plain):
        mark = ","
    else:
        raise ValueError(f"found {shown(text)}, expected a number")
    number = float(plain.replace("," if mark == "." else ".", "").replace(" ", "").replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(f"found {shown(text)}, expected a finite number")
    return number


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: `0,5` and `1.234,5` prove the comma, `1,234` nothing."""
    proven = set()
    for text in texts:
        if ("," in text or "." in text) and not isinstance(text, Numeral):
            marks = _possible_marks(text.translate(_GROUP_MARKS).rstrip("% "))
            if len(marks) == 1:
                proven.add(marks[0])
    return proven


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, pattern in _NUMBER_BY_DECIMAL_MARK.items() if pattern.fullmatch(text)]


def clock_text(duration: dt.timedelta) -> str:
    """As a spreadsheet shows it in the format [h]:mm:ss, in which a day is 24:00:00."""
    minutes, seconds = divmod(round(abs(duration.total_seconds())), 60)
    return f"{'-' * (duration.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def parse_yes_no(text: str) -> bool:
    if text.lower() not in _YES | _NO:
        raise ValueError(f"found {shown(text)}, expected yes or no")
    return text.lower() in _YES
