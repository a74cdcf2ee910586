"""The units table."""

from riskuc.errors import some_names
from riskuc.formats.core.notices import notify
from riskuc.formats.native.failure_rates import apply_mttf, question_failure_rates
from riskuc.formats.tables.cells import is_blank, parse_yes_no
from riskuc.formats.tables.names import check_names
from riskuc.formats.tables.records import Values, check_columns, model_columns, record, row_values
from riskuc.formats.tables.table import Table
from riskuc.system.quick_start import QuickStart
from riskuc.system.unit import Unit

_STANDBY_ONLY = ("lead_time_min", "unavailability")
_STANDBY_COLUMNS = ("name", "p_max_mw", "bus", *_STANDBY_ONLY)
UNIT_COLUMNS = (*model_columns(Unit), "mttf_h", "standby", *_STANDBY_ONLY)


def table_units(table: Table) -> tuple[tuple[Unit, ...], tuple[QuickStart, ...]]:
    """The units, and apart from them the rows that the `standby` column marks."""
    check_columns(table, Unit)
    table.require_rows()
    check_names(table)
    rows = row_values(table, Unit)
    apply_mttf(table, rows, zero_never_fails=False)
    question_failure_rates(table, rows)
    extras = row_values(table, QuickStart, _STANDBY_ONLY)
    units, standby = [], []
    for index, (values, extra, kind) in enumerate(zip(rows, extras, table.texts("standby"), strict=True)):
        if _marks_standby(kind):
            standby.append(_standby(table, index, values | extra, kind))
            continue
        for column in extra:
            table.fault(index, column, "this is for stand-by rows only; fill in the standby column too")
        units.append(record(table, index, Unit, values))
    if not units:
        table.fault(None, "standby", "every row is a stand-by resource; at least one must be a unit")
    table.check()
    return tuple(filter(None, units)), tuple(filter(None, standby))


def _marks_standby(text: str) -> bool:
    try:
        return not is_blank(text) and parse_yes_no(text)
    except ValueError:
        return True


def _standby(table: Table, index: int, values: Values, kind: str) -> QuickStart | None:
    if unused := [column for column in values if column not in _STANDBY_COLUMNS]:
        notify(f"{table.label}: stand-by rows do not use {some_names(unused)}.")
    values = {column: value for column, value in values.items() if column in _STANDBY_COLUMNS}
    kind = "_".join(kind.lower().replace("-", " ").split())
    return record(table, index, QuickStart, values | {"kind": kind}, {"kind": "standby"})
