"""The tables of an adequacy study: daily peaks, a duration curve, unit states and wind farms."""

from pathlib import Path

from riskuc.formats.core.faults import validated
from riskuc.formats.native.series import quantities
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.records import model_columns, read_records, table_records
from riskuc.formats.times.timeline import TIME_COLUMNS, read_timeline
from riskuc.system.base import MAX_PERIODS, Probability, Value
from riskuc.system.duration_curve import DurationCurve, DurationPoint, curve_fault
from riskuc.system.outages import UnitState, UnitStates
from riskuc.system.wind_farm import WindFarm, WindFarms, wind_fault

_MINUTES_PER_DAY = 1440
_PEAK_ALIASES = {"peak_mw": "load_mw", "peak_load_mw": "load_mw", "peak": "load_mw"}
_CURVE_ALIASES = {
    "fraction": "time_fraction",
    "duration": "time_fraction",
    "fraction_of_time": "time_fraction",
}


class _PerUnitPoint(Value):
    load_pu: Probability
    time_fraction: Probability


def read_daily_peaks(path: Path | str) -> tuple[float, ...]:
    """The `load_mw` column of a table with a row for each day."""
    table = read_table(path, (*TIME_COLUMNS, "load_mw"), aliases=_PEAK_ALIASES, max_rows=MAX_PERIODS)
    table.require("load_mw")
    table.require_rows()
    table.pass_over(column for column in table.columns if column not in (*TIME_COLUMNS, "load_mw"))
    step_min = read_timeline(table).step_min
    if step_min not in (None, _MINUTES_PER_DAY) or (step_min is None and table.has("hour")):
        table.fault(None, None, "the rows are not a day apart; give one row for each day, or use --load")
    peaks_mw = quantities(table, "load_mw")
    table.check()
    return tuple(peaks_mw)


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
