"""Failure and ramp data by unit name: our columns, or RTS-GMLC's gen.csv."""

from riskuc.formats.core.files import Source
from riskuc.formats.native.failure_rates import outage_values, question_failure_rates
from riskuc.formats.native.units import UNIT_COLUMNS
from riskuc.formats.tables.names import check_names
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.records import model_columns, record
from riskuc.system.base import MAX_UNITS
from riskuc.system.reliability_data import ReliabilityData, UnitReliability

_USED = (*model_columns(UnitReliability), "mttf_h")


def read_reliability(path: Source) -> ReliabilityData:
    table = read_table(path, (*UNIT_COLUMNS, "Unit Group"), sheet="reliability", max_rows=2 * MAX_UNITS)
    if table.heading("name") != "GEN UID" and not table.has("Unit Group"):
        table.refuse_unknown()
        table.pass_over(column for column in table.columns if column not in (*_USED, *table.unknown))
    table.require("name")
    table.require_rows()
    if not any(table.has(column) for column in _USED if column != "name"):
        table.fault(None, None, f"there is none of the columns {', '.join(_USED[1:])}")
    check_names(table)
    rows = outage_values(table)
    question_failure_rates(table, rows)
    units = [record(table, index, UnitReliability, values) for index, values in enumerate(rows)]
    table.check()
    return ReliabilityData(units=tuple(filter(None, units)))
