"""The units table."""

import re
from collections.abc import Mapping

from riskuc.errors import some_names
from riskuc.formats.core.notices import notify
from riskuc.formats.native.failure_rates import apply_mttf, question_failure_rates
from riskuc.formats.native.series_columns import RecordSeries
from riskuc.formats.tables.cells import is_blank, parse_yes_no
from riskuc.formats.tables.headings import heading_key
from riskuc.formats.tables.names import check_names
from riskuc.formats.tables.records import Values, check_columns, model_columns, record, row_values
from riskuc.formats.tables.table import LABELS, Table
from riskuc.system.quick_start import QuickStart
from riskuc.system.unit import Unit

_STANDBY_ONLY = ("lead_time_min", "unavailability")
_STANDBY_COLUMNS = ("name", "p_max_mw", "bus", *_STANDBY_ONLY)
UNIT_COLUMNS = (*model_columns(Unit), "mttf_h", "standby", *_STANDBY_ONLY)
_WEATHER = re.compile(
    r"(?<![^\W\d_])(?:(?:on|off)?(?:shore)?wind(?:farm|park|turbine|power|onshore|offshore)?|wton|wtof|phot"
    r"|solar(?:pv|farm|park)?|(?:rt|[du])?pv|photovolta\w+|csp)(?![^\W\d_])",
    re.IGNORECASE,
)


def table_units(series: RecordSeries) -> tuple[tuple[Unit, ...], tuple[QuickStart, ...]]:
    """The units, and apart from them the rows that the `standby` column marks."""
    table = series.table
    check_columns(table, Unit, optional=series.fields)
    table.require_rows()
    check_names(table)
    rows = row_values(table, Unit)
    apply_mttf(table, rows, zero_never_fails=False)
    question_failure_rates(table, rows)
    series.add_to(rows)
    extras = row_values(table, QuickStart, _STANDBY_ONLY)
    units, standby = [], []
    for index, (values, extra, kind) in enumerate(zip(rows, extras, table.texts("standby"), strict=True)):
        if _marks_standby(kind):
            standby.append(_standby(series, index, values | extra, kind))
            continue
        for column in extra:
            table.fault(index, column, "this is for stand-by rows only; fill in the standby column too")
        units.append(record(table, index, Unit, values, elsewhere=series.take_fault))
    if not units:
        table.fault(None, "standby", "every row is a stand-by resource; at least one must be a unit")
    table.check()
    _question_weather(table, [unit for unit in units if unit])
    return tuple(filter(None, units)), tuple(filter(None, standby))


def _question_weather(table: Table, units: list[Unit]) -> None:
    labels = [table.texts(column) for column in table.unknown if heading_key(column) in LABELS]
    words = {row[0]: " ".join(row) for row in zip(table.texts("name"), *labels, strict=True)}
    notify_of_weather(table.label, {unit.name: words[unit.name] for unit in units})


def notify_of_weather(place: str, labels: Mapping[str, str]) -> None:
    """`labels` has, by the name of each unit, the words that tell what it is."""
    if names := [name for name, label in labels.items() if _WEATHER.search(label)]:
        notify(
            f"{place}: these seem to be wind or solar, but as units they count as firm capacity in every "
            f"period: {some_names(names)}. Put them in the table renewables, with their output in time."
        )


def _marks_standby(text: str) -> bool:
    try:
        return not is_blank(text) and parse_yes_no(text)
    except ValueError:
        return True


def _standby(series: RecordSeries, index: int, values: Values, kind: str) -> QuickStart | None:
    table = series.table
    if unused := [column for column in values if column not in _STANDBY_COLUMNS]:
        notify(f"{table.label}: stand-by rows do not use {some_names(unused)}.")
    values = {column: value for column, value in values.items() if column in _STANDBY_COLUMNS}
    kind = "_".join(kind.lower().replace("-", " ").split())
    return record(table, index, QuickStart, values | {"kind": kind}, {"kind": "standby"}, series.take_fault)
