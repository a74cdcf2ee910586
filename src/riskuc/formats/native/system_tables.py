"""A system from our own tables."""

from typing import Any

from pydantic import BaseModel

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion, validated
from riskuc.formats.native.failure_rates import apply_mttf
from riskuc.formats.native.series import LOAD_COLUMNS, hourly_columns
from riskuc.formats.native.system_layout import hourly_fields, hourly_table, record_tables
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
from riskuc.formats.tables.table import Table, is_remark
from riskuc.formats.times.timeline import TIME_COLUMNS
from riskuc.system.base import MAX_PERIODS, MAX_UNITS
from riskuc.system.system import System

_MAX_RECORDS = 200_000
_NAMED_ONCE = ("renewables", "storage", "standby", "buses", "lines")


def tables_system(tables: TableSet, place: str) -> System:
    """Every table is read, so that the faults of all are listed together."""
    faults: list[str] = []
    fields: dict[str, Any] = {}
    with gathered(faults):
        if "load" in tables.names:
            fields |= _load(tables.open("load", LOAD_COLUMNS, MAX_PERIODS))
    # Buses come first, since the other tables name them.
    for name, model in sorted(record_tables().items(), key=lambda item: item[0] != "buses"):
        with gathered(faults):
            if name == "units":
                table = tables.open(name, UNIT_COLUMNS, MAX_UNITS)
                _check_buses(table, fields)
                fields["units"], fields["standby"] = table_units(table)
            else:
                fields[name] = fields.get(name, ()) + _records(tables, name, model, fields, place)
    raise_faults(faults)
    return validated(System, fields, place)


def _load(table: Table) -> dict[str, tuple[float, ...]]:
    table.refuse_unknown()
    table.require("load_mw")
    return hourly_columns(table, [column for column in hourly_fields(System) if table.has(column)])


def _records(
    tables: TableSet, name: str, model: type[BaseModel], fields: dict[str, Any], place: str
) -> tuple[BaseModel, ...]:
    hourly = [field for field in hourly_fields(model) if hourly_table(name, field) in tables.names]
    if name not in tables.names:
        if hourly:
            raise InputError(f"{place}: the table {hourly_table(name, hourly[0])} needs the table {name} too")
        return ()
    can_fail = "failure_rate_per_yr" in model.model_fields and "mttf_h" not in model.model_fields
    table = tables.open(name, [*model_columns(model), *["mttf_h"] * can_fail], _MAX_RECORDS)
    check_columns(table, model, optional=hourly_fields(model))
    if name in _NAMED_ONCE:
        check_names(table)
    _check_buses(table, fields)
    rows = row_values(table, model)
    if can_fail:
        apply_mttf(table, rows, zero_never_fails=False)
    for field in hourly:
        with gathered(table.faults):
            _add_hourly(table, rows, field, tables.open(hourly_table(name, field), TIME_COLUMNS, MAX_PERIODS))
    if hourly:
        table.check()
    for index, values in enumerate(rows):
        _complete_hourly(table, index, values, model, name, len(fields.get("load_mw", ())))
    records = [record(table, index, model, values) for index, values in enumerate(rows)]
    table.check()
    return tuple(filter(None, records))


def _check_buses(table: Table, fields: dict[str, Any]) -> None:
    known = {bus.name: None for bus in fields.get("buses", ())}
    for column in ("bus", "from_bus", "to_bus") if known else ():
        for index, text in enumerate(table.texts(column)):
            if text and text not in known:
                table.fault(index, column, f"unknown bus {shown(text)}{suggestion(text, known)}")


def _add_hourly(table: Table, rows: list[Values], field: str, series: Table) -> None:
    index_of = {values.get("name", ""): index for index, values in enumerate(rows)}
    for heading, column in zip(series.headings, series.columns, strict=True):
        if heading in index_of and column in TIME_COLUMNS:
            series.fault(None, None, f"the name {shown(heading)} reads as a time column; rename it")
    columns = [column for column in series.columns if column not in TIME_COLUMNS]
    columns = [column for column in columns if column in index_of or not is_remark(column)]
    for column in columns:
        if column not in index_of:
            series.fault(None, column, f"{table.label} has no such name{suggestion(column, index_of)}")
    for column, values in hourly_columns(series, columns).items():
        if field in rows[index_of[column]]:
            table.fault(index_of[column], field, f"{series.label} gives this too; keep one")
        rows[index_of[column]][field] = values


def _complete_hourly(
    table: Table, index: int, values: Values, model: type[BaseModel], name: str, hours: int
) -> None:
    """One number in a record's own cell holds for every hour."""
    for field in hourly_fields(model):
        if isinstance(values.get(field), list) and len(values[field]) == 1:
            values[field] = values[field] * max(hours, 1)
        if field not in values and model.model_fields[field].is_required():
            table.fault(
                index, field, f"give one number here, or a column in the table {hourly_table(name, field)}"
            )
            values[field] = UNREADABLE
