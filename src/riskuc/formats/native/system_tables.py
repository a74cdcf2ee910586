"""A system from our own tables."""

from functools import cache, partial
from typing import Any

from pydantic import BaseModel

from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion, validated
from riskuc.formats.core.limits import MAX_RECORDS
from riskuc.formats.native.failure_rates import RATE, apply_mttf
from riskuc.formats.native.series_columns import RecordSeries
from riskuc.formats.native.system_layout import record_tables, series_fields, series_table, series_tables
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
from riskuc.system.common_mode import mode_faults
from riskuc.system.horizon import Horizon
from riskuc.system.members import member_faults
from riskuc.system.system import System

_NAMED_ONCE = ("renewables", "storage", "standby", "bids", "reserves", "buses", "lines", "common_modes")
_RESOURCES = ("units", "renewables", "storage", "bids", "standby")
# A table is read after those whose names it holds.
_ORDER = {"buses": -1, "reserves": 1, "group_limits": 1, "common_modes": 1, "changes": 2}


def tables_system(tables: TableSet, place: str, asked: Horizon) -> System:
    """Every table is read, so that the faults of all are listed together."""
    faults: list[str] = []
    opened = cache(partial(_open, tables))
    series = SystemSeries(tables, opened, asked, faults)
    fields, whole = series.fields, True
    for name in sorted(record_tables(), key=lambda name: _ORDER.get(name, 0)):
        own = [each for each, (owner, _) in series_tables().items() if owner == name and each in tables.names]
        if name not in tables.names:
            faults += [f"{place}: the table {each} needs the table {name} too" for each in own]
            continue
        with gathered(faults):
            table = opened(name)
            _check_buses(table, fields)
            if all(each in series.columns for each in own):
                given = RecordSeries(table, [series.columns[each] for each in own])
                # Names can be looked up only while no table is missing for its faults.
                fields |= _read(name, given, series, asked, whole)
            table.check()
        whole = whole and (name in fields or name == "group_limits")
    raise_faults(faults)
    return validated(System, fields, place)


def _open(tables: TableSet, name: str) -> Table:
    if name == "units":
        return tables.open(name, UNIT_COLUMNS, MAX_UNITS)
    model = record_tables()[name]
    return tables.open(name, [*model_columns(model), *["mttf_h"] * _takes_mttf(model)], MAX_RECORDS)


def _takes_mttf(model: type[BaseModel]) -> bool:
    return "failure_rate_per_yr" in model.model_fields and "mttf_h" not in model.model_fields


def _read(
    name: str, given: RecordSeries, series: SystemSeries, asked: Horizon, whole: bool
) -> dict[str, Any]:
    """The fields of the system that one table gives."""
    table, fields = given.table, series.fields
    if name == "units":
        units, standby = table_units(given)
        return {"units": units} | ({"standby": standby} if standby else {})
    records: Any
    if name == "changes":
        from riskuc.formats.native.changes import table_changes

        records = table_changes(table, asked, fields if whole else None)
    elif name == "group_limits":
        from riskuc.formats.native.stretches import table_group_limits

        records = table_group_limits(table, asked)
    else:
        records = _records(name, given, series.periods, asked)
    if whole and name in ("reserves", "group_limits"):
        resources = [resource for each in _RESOURCES for resource in fields.get(each, ())]
        for index, rule in enumerate(records):
            for cause in member_faults(rule, resources) if rule else ():
                table.fault(index, "members", cause)
    if whole and name == "common_modes":
        for index, mode in enumerate(records):
            for cause in mode_faults(mode, fields) if mode else ():
                table.fault(index, "members", cause)
    if name in _RESOURCES:
        _check_other_names(table, fields)
    table.check()
    return {name: (*fields.get(name, ()), *filter(None, records))}


def _records(name: str, series: RecordSeries, periods: int, asked: Horizon) -> list[Any]:
    table, model = series.table, record_tables()[name]
    by_mean_time = [RATE] * (_takes_mttf(model) and table.has("mttf_h"))
    check_columns(table, model, optional=(*series_fields(model), *series.fields, *by_mean_time))
    if name in _NAMED_ONCE:
        check_names(table)
    rows = row_values(table, model)
    if _takes_mttf(model):
        apply_mttf(table, rows, zero_never_fails=False)
    series.add_to(rows)
    for index, values in enumerate(rows):
        _complete_series(table, index, values, model, name, periods)
        if values.get("name") in asked.carried and isinstance(values.get("energy_mwh"), tuple):
            # It is replaced, so it need not suit today's size.
            values.pop("initial_mwh", None)
    return [record(table, i, model, values, elsewhere=series.take_fault) for i, values in enumerate(rows)]


def _check_buses(table: Table, fields: dict[str, Any]) -> None:
    known = {bus.name: None for bus in fields.get("buses", ())}
    for column in ("bus", "from_bus", "to_bus") if known else ():
        for index, text in enumerate(table.texts(column)):
            if text and text not in known:
                table.fault(index, column, f"unknown bus {shown(text)}{suggestion(text, known)}")


def _check_other_names(table: Table, fields: dict[str, Any]) -> None:
    taken = {resource.name: each for each in _RESOURCES for resource in fields.get(each, ())}
    for index, name in enumerate(table.texts("name")):
        if name in taken:
            table.fault(
                index, "name", f"{shown(name)} is a name in {taken[name]} too; give each its own name"
            )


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
