"""A system as JSON. Beside its own keys it may hold the tables of series, and the load table, as lists of rows."""

from collections.abc import Mapping
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import raise_faults, validated
from riskuc.formats.core.files import InMemory
from riskuc.formats.core.limits import MAX_RECORDS
from riskuc.formats.native.results import require_known_format
from riskuc.formats.native.series_columns import RecordSeries
from riskuc.formats.native.system_layout import series_tables
from riskuc.formats.native.system_series import SystemSeries
from riskuc.formats.native.table_sets import TableSet
from riskuc.formats.tables.frames import Frames
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.reader import table_from_sheet
from riskuc.formats.times.series import GAP
from riskuc.system.horizon import Horizon
from riskuc.system.system import System
from riskuc.system.time import Timing


def timed_tables(document: Mapping[Any, Any]) -> list[str]:
    """Its keys that are tables with a row for each period."""
    return [key for key in document if key == "load" or key in series_tables()]


def document_system(document: Mapping[str, Any], place: str, asked: Horizon) -> System:
    require_known_format(document, place)
    if names := timed_tables(document):
        document = _with_tables_joined(document, names, place, asked)
    return validated(System, document, place)


def _with_tables_joined(
    document: Mapping[str, Any], names: list[str], place: str, asked: Horizon
) -> dict[str, Any]:
    if "load" in names and document.keys() & {"load_mw", "time"}:
        raise InputError(
            f"{place}: the table load takes the place of load_mw and time; keep one or the other"
        )
    fields = {key: value for key, value in document.items() if key not in names}
    rows = {name: _rows(document[name], f"{place}, {name}") for name in names}
    owners = list(dict.fromkeys(series_tables()[name][0] for name in names if name != "load"))
    for owner in owners:
        fields[owner] = [dict(record) for record in _records(document.get(owner), owner, place)]
        rows[owner] = [{"name": record["name"]} for record in fields[owner]]
    frames = Frames(InMemory(place=place, value=rows))
    tables = TableSet(
        rows, lambda name, known, most: table_from_sheet(frames.sheet(name), Headings(known), most)
    )
    named = {owner: tables.open(owner, ["name"], MAX_RECORDS) for owner in owners}
    # Its own lists are whole, so the tables are read whole too, and the study cuts them all.
    whole = Horizon(timezone=asked.timezone, day_first=asked.day_first, axis=_own_axis(document, place))
    faults: list[str] = []
    series = SystemSeries(tables, named.__getitem__, asked if "load" in names else whole, faults)
    raise_faults(faults)
    for owner, table in named.items():
        own = [columns for name, columns in series.columns.items() if series_tables()[name][0] == owner]
        RecordSeries(table, own).add_to(fields[owner])
    return series.fields | fields


def _own_axis(document: Mapping[str, Any], place: str) -> Any:
    time, load_mw = validated(Timing, document.get("time", {}), f"{place}, time"), document.get("load_mw")
    return time.over(len(load_mw)) if time.is_placed and load_mw and isinstance(load_mw, list) else None


def _records(records: Any, table: str, place: str) -> list[Mapping[str, Any]]:
    if not (_all_mappings(records) and all(isinstance(record.get("name"), str) for record in records)):
        raise InputError(f"{place}, {table}: its series need this list of records, each with a name")
    return list(records)


def _rows(table: Any, place: str) -> list[Any]:
    """A list of rows, or a list for each column."""
    if isinstance(table, Mapping) and all(isinstance(column, list) for column in table.values()):
        if len({len(column) for column in table.values()}) > 1:
            raise InputError(f"{place}: its columns differ in length")
        table = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    for index, row in enumerate(table if _all_mappings(table) else ()):
        # The table reader skips a blank row, which here would move the later ones.
        if all(cell in (None, "") or cell != cell for cell in row.values()):
            raise InputError(f"{place}, row {index}: {GAP}")
    if _all_mappings(table) or (
        isinstance(table, list) and {*map(type, table)} in ({int}, {float}, {int, float})
    ):
        return list(table)
    raise InputError(
        f'{place}: expected a list with a row for each period, such as [{{"G1": 20}}, {{"G1": 25}}]'
    )


def _all_mappings(rows: Any) -> bool:
    return isinstance(rows, list | tuple) and bool(rows) and all(isinstance(row, Mapping) for row in rows)
