"""Tables whose rows hold from one period or time to another."""

from collections.abc import Collection

from riskuc.formats.core.faults import shown
from riskuc.formats.tables.cells import is_blank
from riskuc.formats.tables.records import UNREADABLE, Values, check_columns, record, row_values
from riskuc.formats.tables.table import Table
from riskuc.formats.times.moments import moments
from riskuc.system.changes import ForAStretch
from riskuc.system.group_limit import GroupLimit
from riskuc.system.horizon import Horizon

_ENDS = ("from", "to")


def stretch_rows(
    table: Table, model: type[ForAStretch], asked: Horizon, own: Collection[str] = ()
) -> list[Values]:
    """The values of each row, with its stretch and its place. The caller reads its `own` columns."""
    check_columns(table, model)
    rows = row_values(table, model, [name for name in model.model_fields if name not in (*_ENDS, *own)])
    for column, cells in zip(_ENDS, moments(table, _ENDS, asked.day_first), strict=True):
        for values, text, moment in zip(rows, table.texts(column), cells, strict=True):
            if not is_blank(text):
                values[column] = UNREADABLE if moment is None else moment
    return [values | {"place": f"{table.label}, {table.row_label(i)}"} for i, values in enumerate(rows)]


def table_group_limits(table: Table, asked: Horizon) -> list[GroupLimit | None]:
    """A name may stand in several rows, as that of a budget for each day does."""
    rows = stretch_rows(table, GroupLimit, asked)
    limits = [record(table, index, GroupLimit, values) for index, values in enumerate(rows)]
    first_with: dict[object, int] = {}
    for index, limit in enumerate(limits):
        if limit and (first := first_with.setdefault((limit.name, limit.from_, limit.to), index)) != index:
            cause = f"{shown(limit.name)} is a duplicate of row {table.rows[first].number}"
            table.fault(index, "name", f"{cause}; give each its own name, or its own stretch")
    return limits
