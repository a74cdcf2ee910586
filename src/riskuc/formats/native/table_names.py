"""Which table a file or a sheet is, by its name."""

import re
from difflib import get_close_matches

from riskuc.formats.native.system_layout import record_tables, series_table, table_names, varying_columns
from riskuc.formats.tables.headings import Headings, heading_key
from riskuc.formats.tables.records import model_columns

_OTHER_NAMES = {"generators": "units", "demand": "load", "branches": "lines"}
# Excel cuts the name of a sheet here.
SHEET_NAME_LENGTH = 31
# Nearer than this to a table's name, another is a slip of the keyboard.
_SLIP = 0.88


def table_named(stem: str) -> str | None:
    """Raises ValueError where it is plainly meant as a table, but is none."""
    key, plain = heading_key(stem), {heading_key(name): name for name in ("load", *record_tables())}
    if table := plain.get(key) or _OTHER_NAMES.get(key):
        return table
    known = {heading_key(name[:cut]): name for name in table_names() for cut in (SHEET_NAME_LENGTH, None)}
    if table := known.get(key) or _series_table(stem, plain | _OTHER_NAMES):
        return table
    # A copy such as units_2 or changes_old is no slip.
    if not any(key.startswith(each) and each not in plain for each in known):
        for near in get_close_matches(key, known.keys() - plain.keys(), n=1, cutoff=_SLIP):
            raise ValueError(f"there is no such table; did you mean {known[near]!r}?")
    return None


def _series_table(stem: str, owners: dict[str, str]) -> str | None:
    """Its field may be spelt as a heading may."""
    for mark in re.finditer(r"[\W_]+", stem):
        owner = owners.get(heading_key(stem[: mark.start()]))
        if owner is None or owner == "load":
            continue
        model = record_tables()[owner]
        varying = varying_columns(model)
        column = Headings([*model_columns(model), *varying, "status"]).column(stem[mark.end() :])
        if column in varying:
            return series_table(owner, column)
        if column in ("status", "must_run"):
            raise ValueError(f"{column} has no table; give the field status in the table changes")
        if column:
            raise ValueError(f"{column} of {owner} cannot vary in time")
    return None
