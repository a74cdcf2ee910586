"""The tables of an adequacy study: daily peaks, a duration curve, unit states and wind farms."""

from pathlib import Path

from riskuc.formats.core.faults import validated
from riskuc.formats.core.files import Source
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.records import model_columns, read_records, table_records
from riskuc.formats.times.columns import TIME_COLUMNS
from riskuc.formats.times.series import TimedTable, quantities
from riskuc.system.base import MAX_HOURS, Probability, Value
from riskuc.system.duration_curve import DurationCurve, DurationPoint, curve_fault
from riskuc.system.horizon import Horizon
from riskuc.system.outages import UnitState, UnitStates
from riskuc.system.timeline import DAY_S
from riskuc.system.wind_farm import WindFarm, WindFarms, wind_fault

_PEAK_ALIASES = {"peak_mw": "load_mw", "peak_load_mw": "load_mw", "peak": "load_mw"}
_CURVE_ALIASES = {
    "fraction": "time_fraction",
    "duration": "time_fraction",
    "fraction_of_time": "time_fraction",
}


class _PerUnitPoint(Value):
    load_pu: Probability
    time_fraction: Probability


def read_daily_peaks(path: Source, day_first: bool | None = None) -> tuple[float, ...]:
    """The `load_mw` column of a table with a row for each day."""
    table = read_table(path, (*TIME_COLUMNS, "load_mw"), aliases=_PEAK_ALIASES, max_rows=MAX_HOURS)
    table.require("load_mw")
    timed = TimedTable.of(table, Horizon(day_first=day_first))
    table.pass_over(column for column in timed.names if column != "load_mw")
    if timed.reading.column and timed.line.step_s != DAY_S and (len(table.rows) > 1 or timed.times.numbers):
        table.fault(None, None, "the rows are not a day apart; give one row for each day, or use --load")
    table.faults += timed.reading.faults
    timed.check_steps(int(timed.line.elapsed_s[0]), timed.line.end_s, gaps_too=True)
    peaks_mw = quantities(table, "load_mw")
    table.check()
    return tuple(peaks_mw[row] for row in timed.reading.rows)


def read_duration_curve(path: Path | str) -> DurationCurve:
    """Points of `time_fraction`, with `load_mw` or else `load_pu`."""
    columns = ("load_mw", "load_pu", "time_fraction")
    table = read_table(path, columns, aliases=_CURVE_ALIASES, sheet="duration_curve")
    per_unit = table.has("load_pu")
    if per_unit and table.has("load_mw"):
        table.fault(None, None, "load_mw and load_pu are both given; keep one")
        table.check()
    if per_unit:
        shares = table_records(table, _PerUnitPoint)
        points = tuple(DurationPoint(load_mw=p.load_pu, time_fraction=p.time_fraction) for p in shares)
    else:
        points = table_records(table, DurationPoint)
    if fault := curve_fault(points):
        table.fault(fault[0], None, fault[1])
        table.check()
    return validated(DurationCurve, {"points": points, "per_unit": per_unit}, str(path))


def read_unit_states(path: Path | str) -> UnitStates:
    states = read_records(path, UnitState, aliases={"unit": "name"}, sheet="unit_states")
    return validated(UnitStates, {"states": states}, str(path))


def read_wind_farms(path: Path | str) -> WindFarms:
    table = read_table(path, model_columns(WindFarm), sheet="wind_farms")
    farms = table_records(table, WindFarm)
    for index, farm in enumerate(farms):
        if fault := wind_fault(farm):
            table.fault(index, *fault)
    table.check()
    return validated(WindFarms, {"farms": farms}, str(path))
