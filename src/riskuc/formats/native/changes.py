"""The changes table."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic.fields import FieldInfo

from riskuc.formats.core.faults import shown
from riskuc.formats.core.files import Source
from riskuc.formats.core.limits import MAX_RECORDS
from riskuc.formats.native.failure_rates import MTTF, RATE
from riskuc.formats.native.stretches import stretch_rows
from riskuc.formats.native.system_layout import record_tables
from riskuc.formats.tables.cells import is_blank
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.records import UNREADABLE, model_columns, quantity_reader, record
from riskuc.formats.tables.table import Table
from riskuc.system.annotations import out_of_bounds
from riskuc.system.base import HOURS_PER_YEAR
from riskuc.system.change_targets import CHANGEABLE, ChangeError, Targets
from riskuc.system.changes import STATUSES, Change
from riskuc.system.horizon import Horizon
from riskuc.system.series import varying_fields


def read_changes(source: Source, horizon_asked: Horizon) -> tuple[Change, ...]:
    """A table on its own. Its names are looked up once the study has its system."""
    table = read_table(source, model_columns(Change), sheet="changes", max_rows=MAX_RECORDS)
    changes = table_changes(table, horizon_asked, None)
    table.check()
    return tuple(filter(None, changes))


def table_changes(table: Table, asked: Horizon, records: Mapping[str, Any] | None) -> list[Change | None]:
    """None for a row whose fault is recorded. `records` are the system's other tables, where they are known."""
    rows, changes = stretch_rows(table, Change, asked, own=["value"]), []
    targets = None if records is None else Targets(records)
    headings = Headings(["status", *_numbers()])
    for index, (values, text) in enumerate(zip(rows, table.texts("value"), strict=True)):
        if "field" in values and not is_blank(text):
            field = headings.column(values["field"]) or values["field"]
            try:
                values["field"], values["value"] = _value(table, field, text)
            except ValueError as error:
                table.fault(index, "value", str(error))
                values["value"] = UNREADABLE
        elif not is_blank(text):
            values["value"] = UNREADABLE
        changes.append(change := record(table, index, Change, values))
        try:
            if change and targets:
                targets.of(change)
        except ChangeError as error:
            table.fault(index, error.column, error.cause)
    return changes


def _value(table: Table, field: str, text: str) -> tuple[str, float | str]:
    if field.endswith("status"):
        if text.lower() not in STATUSES:
            raise ValueError(f"found {shown(text)}, expected on, off or out")
        return field, text.lower()
    info = _numbers().get(field) or next(
        (each for name, each in _numbers().items() if field.endswith(f"_{name}")), None
    )
    if info is None:
        # The fault is the field's, and is named once the record is known.
        return field, 0.0
    value = quantity_reader(table, "value", field, info)(text)
    if field != "mttf_h":
        return field, value
    if cause := out_of_bounds(value, MTTF):
        raise ValueError(cause)
    return RATE, HOURS_PER_YEAR / value


@cache
def _numbers() -> dict[str, FieldInfo]:
    models = [record_tables()[table] for table in reversed(CHANGEABLE)]
    return {name: m.model_fields[name] for m in models for name in varying_fields(m)} | {"mttf_h": MTTF}
