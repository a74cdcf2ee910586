"""A folder as `export_to_csv_folder` writes it, or as a person does."""

import datetime as dt
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path

import numpy as np

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.files import entries
from riskuc.formats.core.notices import notify
from riskuc.formats.core.text import read_text
from riskuc.formats.external.pypsa.attributes import DEFAULTS, IDLE_TABLES, is_read
from riskuc.formats.external.pypsa.tables import Components, Network, snapshot_table
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.sheet import Row, delimited_sheet
from riskuc.formats.tables.table import Table
from riskuc.system.base import Floats

_OF_SNAPSHOTS = ("snapshot", "timestep", "period", "objective", "stores", "generators", "weightings")


def folder_network(folder: Path) -> Network:
    files = {entry.stem.lower(): entry for entry in entries(folder) if entry.suffix.lower() == ".csv"}
    tables = {
        name: _attributes(files[name], DEFAULTS[name]) if name in files else Components(str(folder))
        for name in DEFAULTS
    }
    snapshots = Components(str(folder), ["now"])
    if "snapshots" in files:
        snapshots = snapshot_table(_attributes(files["snapshots"], _OF_SNAPSHOTS))
    for stem, path in files.items():
        table, _, attribute = stem.partition("-")
        if table not in (*DEFAULTS, *IDLE_TABLES, "snapshots") and not stem.startswith((".", "~")):
            notify(f"PyPSA: the file {shown(path.name)} is no table of a network, and is not used.")
        elif table not in DEFAULTS or not attribute:
            continue
        elif attribute.endswith("-pw"):
            tables[table].curves[attribute.removesuffix("-pw")] = _curves(path)
        elif not is_read(table, attribute):
            tables[table].series[attribute] = {}
        else:
            found = _table(path)
            if "snapshots" not in files and snapshots.names == ["now"]:
                snapshots = replace(found, columns={})
            rows = _rows_of_snapshots(found, snapshots.names)
            tables[table].series[attribute] = {name: _numbers(found, name)[rows] for name in found.columns}
    return Network(str(folder), _name(files.get("network")), snapshots, tables)


def _name(path: Path | None) -> str:
    rows = _read(path)[0] if path else []
    return dict(zip(*(row.cells for row in rows[:2]), strict=False)).get("name", "") if rows[1:] else ""


def _read(path: Path) -> tuple[list[Row], str | None]:
    text = read_text(path)
    # The header is the first row; a lone heading may still have a comma after it.
    sheet = delimited_sheet(text, str(path), lambda row: (0, 0))
    return list(dropwhile(_is_preamble, sheet.rows)), sheet.delimiter


def _is_preamble(row: Row) -> bool:
    return row.cells[0].startswith(("#", "sep=", "```"))


def _attributes(path: Path, known: Collection[str]) -> Components:
    """A table whose headings are attributes, in any letter case."""
    found = _table(path)
    for heading in list(found.columns):
        if (attribute := heading.lower().replace(" ", "_")) in known and attribute not in found.columns:
            found.columns[attribute] = found.columns.pop(heading)
    return found


def _table(path: Path) -> Components:
    """The first column names the rows, whatever its heading."""
    rows, delimiter = _read(path)
    if not rows:
        return Components(str(path))
    header, *body = rows
    width = len(header.cells)
    for row in body:
        if any(row.cells[width:]):
            raise InputError(f"{path}, row {row.number}: found {len(row.cells)} cells under {width} headings")
        row.cells[:] = (row.cells + [""] * width)[:width]
    names, *cells = (
        (list(column) for column in zip(*(row.cells for row in body), strict=True))
        if body
        else ([] for _ in header.cells)
    )
    found = Components(str(path), names, row_numbers=[row.number for row in body])
    for position, (heading, column) in enumerate(zip(header.cells[1:], cells, strict=False), start=2):
        if heading in found.columns:
            raise InputError(f"{path}: the column {shown(heading)} stands twice; keep one")
        if heading:
            found.columns[heading] = column
        elif any(column):
            raise InputError(f"{path}, row {header.number}: column {position} has values and no heading")
    if delimiter != ",":
        # A spreadsheet saved it, perhaps with decimal commas.
        table = Table(str(path), header.cells, header.cells, [], body, Headings(()), delimiter)
        found.parse = lambda text: (
            float(text) if text.lower().lstrip("+-") in ("inf", "nan") else table.number(text)
        )
    return found


def _numbers(found: Components, column: str) -> Floats:
    cells = found.columns[column]
    if found.parse is float:
        with suppress(ValueError):
            return np.array(cells, dtype=float)
    places = (f"{found.place}, row {number}, column {shown(column)}" for number in found.row_numbers)
    return np.array([found.number(cell, place) for cell, place in zip(cells, places, strict=True)])


def _rows_of_snapshots(found: Components, labels: list[str]) -> list[int]:
    """Rows are counted from 0, or carry the snapshots' labels as in older releases."""
    in_order = list(range(len(labels)))
    if found.names == labels or [name.removesuffix(".0") for name in found.names] == list(map(str, in_order)):
        return in_order
    rows = {_key(label): row for row, label in enumerate(found.names)}
    if len(rows) < len(found.names):
        row = next(row for row, label in enumerate(found.names) if rows[_key(label)] != row)
        raise InputError(f"{found.place_of(row)}: this snapshot has another row too; keep one")
    for label in labels:
        if _key(label) not in rows:
            raise InputError(
                f"{found.place}: it has {len(rows)} rows for {len(labels)} snapshots, and none for {shown(label)}"
            )
    return [rows[_key(label)] for label in labels]


def _key(label: str) -> dt.datetime | str:
    try:
        return dt.datetime.fromisoformat(label)
    except ValueError:
        return label


def _curves(path: Path) -> dict[str, Floats]:
    """Two rows of headings: the name, and under it `p_pu` or the attribute."""
    found = Components(str(path))
    rows = _read(path)[0]
    if len(rows) < 2 or any(len(row.cells) != len(rows[0].cells) for row in rows):
        raise InputError(f"{path}: expected a row of names, a row of attributes, and breakpoints as wide")
    parts: dict[str, list[list[float]]] = {}
    for column, (name, attribute) in enumerate(zip(rows[0].cells, rows[1].cells, strict=True)):
        if column:
            values = [found.number(row.cells[column], f"{path}, row {row.number}") for row in rows[2:]]
            parts.setdefault(name, []).insert(0 if attribute.endswith("_pu") else 1, values)
    return {name: np.array(pair).T for name, pair in parts.items()}
