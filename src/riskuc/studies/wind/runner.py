"""Fit conditional drop models to a measured wind series."""

import math
from collections.abc import Iterator

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.execution.context import Context
from riskuc.studies.core.study import changed, loaded
from riskuc.studies.wind.result import FittedClass, WindResult
from riskuc.studies.wind.settings import WindStudy
from riskuc.system.base import Floats
from riskuc.system.wind_series import KMH_PER_UNIT, WindSeries, WindUnit, names_speed, unit_in
from riskuc.wind.drop import drops_by_class, reduce_states, sturges_count
from riskuc.wind.power_curve import PowerCurve

# Meters read a little above the nameplate.
_OVER_CAPACITY = 1.05


def run(study: WindStudy, context: Context) -> WindResult:
    series: WindSeries = loaded(study.series)
    series.require_columns(study.columns, "columns")
    columns = tuple(dict.fromkeys(study.columns or series.columns))
    notices = list(series.notices)
    interval_min = _interval_min(study, series, notices)
    lead_steps = _lead_steps(study.lead_time, interval_min, len(series))
    output_mw, capacity_mw = _output_and_capacity_mw(study, series, columns, notices)
    if study.scale_to is not None:
        output_mw, capacity_mw = output_mw * (study.scale_to / capacity_mw), study.scale_to
    # A pair that lacks either reading says nothing of the drop.
    now_mw = np.where(np.isnan(output_mw[lead_steps:]), np.nan, output_mw[:-lead_steps])
    if not (now_mw > 0).any():
        raise InputError(
            "series: the output is never above zero in a pair of readings, so there is no drop to fit"
        )

    usual = max(sturges_count(int(np.count_nonzero(~np.isnan(now_mw)))), 2)
    states, wanted = study.states or usual, study.classes or usual
    drops = drops_by_class(output_mw, lead_steps, capacity_mw, wanted)
    classes = tuple(_fitted(span_mw, seen, states, study.min_samples) for span_mw, seen in drops.items())
    return WindResult(
        notices=(*notices, *_caveats(study, classes, wanted)),
        columns=columns,
        interval_min=interval_min,
        lead_time_min=study.lead_time,
        capacity_mw=capacity_mw,
        mean_output_mw=np.nanmean(output_mw),
        samples=sum(each.samples for each in classes),
        drop_fractions=tuple(state / (states - 1) for state in range(states)),
        classes=classes,
        wind_mw=study.wind,
        now=None if study.wind is None else [each for each in classes if each.from_mw <= study.wind][-1],
    )


def _interval_min(study: WindStudy, series: WindSeries, notices: list[str]) -> float:
    if series.step_min and study.interval and not math.isclose(series.step_min, study.interval):
        raise InputError(
            f"interval: found {study.interval:g}, but the rows are {series.step_min:g} minutes apart"
        )
    if not (series.step_min or study.interval):
        notices.append(
            "The series has no times, so its rows are taken as hours; --interval sets the minutes."
        )
    return series.step_min or study.interval or 60.0


def _lead_steps(lead_min: float, interval_min: float, readings: int) -> int:
    steps = round(lead_min / interval_min)
    if not math.isclose(steps * interval_min, lead_min):
        raise InputError(
            f"lead_time: {lead_min:g} minutes is not a multiple of the {interval_min:g} minutes between rows"
        )
    if steps >= readings:
        raise InputError(f"lead_time: {lead_min:g} minutes is longer than the series of {readings:,} rows")
    return steps


def _output_and_capacity_mw(
    study: WindStudy, series: WindSeries, columns: tuple[str, ...], notices: list[str]
) -> tuple[Floats, float]:
    units = {column: _unit(study, column) for column in columns}
    speeds = [column for column, unit in units.items() if unit in KMH_PER_UNIT]
    if speeds and len(speeds) < len(columns):
        others = [column for column in columns if column not in speeds]
        raise InputError(
            f"series: {speeds[0]!r} holds speeds and {others[0]!r} does not; choose with --columns"
        )
    if len(columns) > 1 and not study.columns:
        notices.append(f"The outputs of all {len(columns)} columns are added up: {some_names(columns)}.")
    return _from_speeds(study, series, units) if speeds else _from_power(study, series, units)


def _unit(study: WindStudy, column: str) -> WindUnit:
    stated = unit_in(column)
    if study.unit and stated and stated != study.unit:
        raise InputError(f"unit: found {study.unit}, but the heading {column!r} says {stated}")
    if not (study.unit or stated) and names_speed(column):
        raise InputError(f"series: the heading {column!r} names no unit; give --unit km/h, m/s, mph or knots")
    return study.unit or stated or "mw"


def _from_speeds(study: WindStudy, series: WindSeries, units: dict[str, WindUnit]) -> tuple[Floats, float]:
    """Each column is a site with an equal share of the capacity."""
    capacity_mw = study.capacity or study.scale_to
    if capacity_mw is None:
        raise InputError("capacity: the series holds speeds; give the installed MW with --capacity")
    curve = PowerCurve(study.cut_in, study.rated, study.cut_out, study.ramp)
    speed_kmh = np.array([series.speed_kmh(column, unit) for column, unit in units.items()])
    output_pu = np.where(np.isnan(speed_kmh), np.nan, curve.output_pu(speed_kmh))
    return capacity_mw * np.mean(output_pu, axis=0), capacity_mw


def _from_power(study: WindStudy, series: WindSeries, units: dict[str, WindUnit]) -> tuple[Floats, float]:
    if names := changed(study, "cut_in rated cut_out ramp"):
        raise InputError(f"{names[0]}: applies to speeds, but the series is read as power; see --unit")
    output_mw = np.sum([series.power_mw(column, unit) for column, unit in units.items()], axis=0)
    highest_mw = float(np.nanmax(output_mw, initial=0.0))
    if study.capacity and highest_mw > _OVER_CAPACITY * study.capacity:
        raise InputError(f"capacity: found {study.capacity:g} MW, but the series reaches {highest_mw:g} MW")
    return output_mw, study.capacity or round(highest_mw, 6) or 1.0


def _fitted(span_mw: tuple[float, float], drops: Floats, states: int, min_samples: int) -> FittedClass:
    fractions, counts = reduce_states(drops, np.ones(len(drops)), states)
    return FittedClass(
        from_mw=span_mw[0],
        to_mw=span_mw[1],
        samples=len(drops),
        too_few=len(drops) < min_samples,
        mean_drop=float(fractions @ (counts / len(drops))),
        probabilities=(counts / len(drops)).tolist(),
    )


def _caveats(study: WindStudy, classes: tuple[FittedClass, ...], wanted: int) -> Iterator[str]:
    if len(classes) < wanted:
        yield f"Classes without samples are joined to a neighbour: {wanted - len(classes)} of {wanted}."
    if few := [f"{c.from_mw:.4g} to {c.to_mw:.4g} MW ({c.samples})" for c in classes if c.too_few]:
        yield (
            f"Too few samples (under {study.min_samples:,}) to show rare drops from {some_names(few, 4)}. "
            "Use a longer series or fewer --classes."
        )
    if study.wind is not None and study.wind > classes[-1].to_mw:
        yield f"{study.wind:g} MW is above the capacity of {classes[-1].to_mw:g} MW; see --scale-to."
