"""Files that are written whole or not at all, and tables that a spreadsheet opens safely."""

import os
import re
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.formulas import escape_formula

# Semicolons and tabs too, since some spreadsheets split on them.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n|]')


def write_atomically(path: Path | str, content: str | bytes) -> None:
    """Write bytes or UTF-8 text, making the folder if need be. A failure leaves an earlier file as it was."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_csv(path: Path | str, rows: Iterable[Mapping[str, Any]]) -> None:
    write_atomically(path, csv_text(rows))


def csv_text(rows: Iterable[Mapping[str, Any]]) -> str:
    """A column for every key of any row, in order of appearance. Numbers keep all their digits."""
    rows = list(rows)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines: list[list[Any]] = [columns, *([row.get(column) for column in columns] for row in rows)]
    return "".join(",".join(map(_field, line)) + "\n" for line in lines)


def _field(value: Any) -> str:
    text = _text(value)
    if isinstance(value, int | float):
        return text
    text = escape_formula(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, tuple | list):
        separator = "; " if any(isinstance(item, str) for item in value) else " "
        return separator.join(
            "=".join(map(_text, item)) if isinstance(item, tuple | list) else _text(item) for item in value
        )
    return str(value)
