"""Failure and ramp data by unit name: our columns, or RTS-GMLC's gen.csv."""

from pathlib import Path

from riskuc.formats.failure_rates import apply_mttf, question_failure_rates
from riskuc.formats.records import model_columns, record, refuse_repeats, row_values
from riskuc.formats.table import read_table
from riskuc.formats.units import UNIT_COLUMNS
from riskuc.system.base import MAX_UNITS
from riskuc.system.reliability_data import ReliabilityData, UnitReliability

_USED = (*model_columns(UnitReliability), "mttf_h")


def read_reliability(path: Path | str) -> ReliabilityData:
    """A mean time to failure of 0 means that the unit never fails, as in RTS-GMLC."""
    table = read_table(path, (*UNIT_COLUMNS, "Unit Group"), sheet="reliability", max_rows=2 * MAX_UNITS)
    if table.heading("name") != "GEN UID" and not table.has("Unit Group"):
        table.refuse_unknown()
        table.pass_over(column for column in table.columns if column not in (*_USED, *table.unknown))
    table.require("name")
    table.require_rows()
    if not any(table.has(column) for column in _USED if column != "name"):
        table.fault(None, None, f"there is none of the columns {', '.join(_USED[1:])}")
    refuse_repeats(table, "name")
    rows = row_values(table, UnitReliability)
    apply_mttf(table, rows, zero_never_fails=True)
    question_failure_rates(table, rows)
    for values in rows:
        if values.get("failure_rate_per_yr") == 0 and values.get("repair_h") == 0:
            del values["repair_h"]
    units = [record(table, index, UnitReliability, values) for index, values in enumerate(rows)]
    table.check()
    return ReliabilityData(units=tuple(filter(None, units)))
