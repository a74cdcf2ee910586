"""A system from our own tables."""

from typing import Any

from pydantic import BaseModel

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion, validated
from riskuc.formats.core.limits import MAX_RECORDS
from riskuc.formats.native.failure_rates import apply_mttf
from riskuc.formats.native.system_layout import record_tables, series_fields, series_table
from riskuc.formats.native.system_series import SystemSeries
from riskuc.formats.native.table_sets import TableSet
from riskuc.formats.native.units import UNIT_COLUMNS, table_units
from riskuc.formats.tables.names import check_names
from riskuc.formats.tables.records import (
    UNREADABLE,
    Values,
    check_columns,
    model_columns,
    record,
    row_values,
)
from riskuc.formats.tables.table import Table
from riskuc.system.base import MAX_UNITS
from riskuc.system.horizon import Horizon
from riskuc.system.series import Series
from riskuc.system.system import System

_NAMED_ONCE = ("renewables", "storage", "standby", "buses", "lines")


def tables_system(tables: TableSet, place: str, asked: Horizon) -> System:
    """Every table is read, so that the faults of all are listed together."""
    faults: list[str] = []
    series = SystemSeries(tables, asked, faults)
    fields = series.fields
    # Buses come first, since the other tables name them.
    for name, model in sorted(record_tables().items(), key=lambda item: item[0] != "buses"):
        with gathered(faults):
            if name == "units":
                table = tables.open(name, UNIT_COLUMNS, MAX_UNITS)
                _check_buses(table, fields)
                fields["units"], fields["standby"] = table_units(table)
            else:
                fields[name] = fields.get(name, ()) + _records(tables, name, model, series, place)
    raise_faults(faults)
    return validated(System, fields, place)


def _records(
    tables: TableSet, name: str, model: type[BaseModel], series: SystemSeries, place: str
) -> tuple[BaseModel, ...]:
    in_tables = [field for field in series_fields(model) if series_table(name, field) in tables.names]
    if name not in tables.names:
        if in_tables:
            raise InputError(
                f"{place}: the table {series_table(name, in_tables[0])} needs the table {name} too"
            )
        return ()
    can_fail = "failure_rate_per_yr" in model.model_fields and "mttf_h" not in model.model_fields
    table = tables.open(name, [*model_columns(model), *["mttf_h"] * can_fail], MAX_RECORDS)
    check_columns(table, model, optional=series_fields(model))
    if name in _NAMED_ONCE:
        check_names(table)
    _check_buses(table, series.fields)
    rows = row_values(table, model)
    if can_fail:
        apply_mttf(table, rows, zero_never_fails=False)
    for field in in_tables:
        if series_table(name, field) not in series.columns:
            table.check()
            return ()
        with gathered(table.faults):
            _add_series(table, rows, field, *series.columns[series_table(name, field)])
        table.check()
    for index, values in enumerate(rows):
        _complete_series(table, index, values, model, name, series.periods)
    records = [record(table, index, model, values) for index, values in enumerate(rows)]
    table.check()
    return tuple(filter(None, records))


def _check_buses(table: Table, fields: dict[str, Any]) -> None:
    known = {bus.name: None for bus in fields.get("buses", ())}
    for column in ("bus", "from_bus", "to_bus") if known else ():
        for index, text in enumerate(table.texts(column)):
            if text and text not in known:
                table.fault(index, column, f"unknown bus {shown(text)}{suggestion(text, known)}")


def _add_series(
    table: Table, rows: list[Values], field: str, source: Table, columns: dict[str, Series]
) -> None:
    index_of = {values.get("name", ""): index for index, values in enumerate(rows)}
    for heading, column in zip(source.headings, source.columns, strict=True):
        if heading in index_of and column not in columns:
            source.fault(None, None, f"the name {shown(heading)} reads as a time column; rename it")
    for column, values in columns.items():
        if column not in index_of:
            source.fault(None, column, f"{table.label} has no such name{suggestion(column, index_of)}")
        elif rows[index_of[column]].setdefault(field, values) is not values:
            table.fault(index_of[column], field, f"{source.label} gives this too; keep one")
    source.check()


def _complete_series(
    table: Table, index: int, values: Values, model: type[BaseModel], name: str, periods: int
) -> None:
    """One number in a record's own cell holds for every period."""
    for field in series_fields(model):
        if isinstance(values.get(field), list) and len(values[field]) == 1:
            values[field] = values[field] * periods
        if field not in values and model.model_fields[field].is_required():
            table.fault(
                index, field, f"give one number here, or a column in the table {series_table(name, field)}"
            )
            values[field] = UNREADABLE
