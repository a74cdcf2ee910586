"""The wind that an adequacy study adds to a system: farms from statistics, and measured series."""

from dataclasses import replace

import numpy as np

from riskuc.errors import InputError
from riskuc.reliability.adequacy.component import Component
from riskuc.reliability.adequacy.fleet import Fleet
from riskuc.reliability.adequacy.loads import HourlyLoad, Load
from riskuc.studies.adequacy_study import AdequacyStudy, WindOutput
from riskuc.studies.prepare import loaded, some_names
from riskuc.system.adequacy import WindFarm, WindFarms
from riskuc.system.base import Floats
from riskuc.system.wind_series import KMH_PER_UNIT, WindSeries, names_speed, unit_in
from riskuc.wind.farm import mean_output_mw, output_states, speed_model


def with_wind(
    fleet: Fleet, study: AdequacyStudy, load: Load, notices: list[str]
) -> tuple[Fleet, list[WindOutput]]:
    """The fleet with the study's wind, and a summary of each farm."""
    table: WindFarms | None = loaded(study.wind_farms)
    series: WindSeries | None = loaded(study.wind_series)
    farms = table.farms if table else ()
    notices += series.notices if series else ()
    speeds = _measured_speeds(farms, series, notices)
    outputs = _measured_outputs(series) if series and not speeds else {}
    _refuse_repeated([*fleet.highest_mw, *(farm.name for farm in farms), *outputs])

    per_hour = _readings_per_load_hour(series, load) if series else None
    as_measured = [farm for farm in farms if farm.name in speeds and farm.distribution is None]
    if per_hour or len(as_measured) > 1:
        outputs |= {farm.name: mean_output_mw(farm, speeds[farm.name]) for farm in as_measured}
    modelled = [farm for farm in farms if farm.name not in outputs]
    if len(modelled) + bool(outputs) > 1:
        notices.append(
            "Farms modelled from statistics have independent winds; if correlated, they are worth less."
        )

    parts = [Component.of(f.name, *output_states(f, speed_model(f, speeds.get(f.name)))) for f in modelled]
    summaries = [
        _summary(part, _model_name(f), f.capacity_mw) for f, part in zip(modelled, parts, strict=True)
    ]
    capacity_mw = {farm.name: farm.capacity_mw for farm in farms}
    model = "measured, hour by hour with the load" if per_hour else "measured, independent of the load"
    for name, mw in outputs.items():
        part = Component.of(name, mw, np.ones(len(mw)))
        summaries.append(_summary(part, model, capacity_mw.get(name, part.top_mw)))

    fleet = replace(fleet, independent=(*fleet.independent, *parts))
    if not per_hour:
        return replace(fleet, measured_together=outputs), summaries
    hourly = {name: mw.reshape(-1, per_hour).mean(axis=1) for name, mw in outputs.items()}
    return replace(fleet, in_step_with_load={**fleet.in_step_with_load, **hourly}), summaries


def _measured_speeds(
    farms: tuple[WindFarm, ...], series: WindSeries | None, notices: list[str]
) -> dict[str, Floats]:
    columns = {farm.name: farm.speed_column for farm in farms if farm.speed_column}
    if not columns:
        return {}
    if series is None:
        raise InputError(f"wind_farms: the speed_column of {some_names([*columns])} needs --wind-series")
    series.require_columns(columns.values(), "wind_farms")
    if unused := [column for column in series.columns if column not in columns.values()]:
        notices.append(f"Columns of the wind series that no farm names are not used: {some_names(unused)}.")
    speeds = {}
    for name, column in columns.items():
        unit = unit_in(column)
        if unit is None:
            notices.append(f"The speeds in {column} are taken as km/h, since the heading names no unit.")
        elif unit not in KMH_PER_UNIT:
            raise InputError(f"wind_farms: the speed_column of {name!r} is {column!r}, which holds power")
        speeds[name] = series.speed_kmh(column, unit or "km/h")
    return speeds


def _measured_outputs(series: WindSeries) -> dict[str, Floats]:
    if speeds := [column for column in series.columns if names_speed(column)]:
        raise InputError(
            f"wind_series: {speeds[0]!r} holds speeds; give its turbines with --wind-farms, "
            "and name it there under speed_column"
        )
    return {column: series.power_mw(column, unit_in(column) or "mw") for column in series.columns}


def _readings_per_load_hour(series: WindSeries, load: Load) -> int | None:
    """None unless the series spans just the hours of the load."""
    per_hour, rest = divmod(60, series.step_min or 60)
    matches = isinstance(load, HourlyLoad) and not rest and len(series) == per_hour * load.hours
    return int(per_hour) if matches else None


def _refuse_repeated(names: list[str]) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for name in reversed(names) if names.count(name) > 1)
        raise InputError(f"the added wind {repeated!r} has the name of a unit, renewable or other farm")


def _model_name(farm: WindFarm) -> str:
    if farm.speed_column:
        speeds = f"{farm.distribution}, fitted" if farm.distribution else "measured, independent of the load"
    else:
        sites = len(farm.mean_kmh)
        speeds = (farm.distribution or "normal") + (f", common model of {sites} sites" if sites > 1 else "")
    return f"{speeds}; {farm.ramp} ramp"


def _summary(part: Component, model: str, capacity_mw: float) -> WindOutput:
    idle = float(part.states.probability[part.states.mw == 0].sum())
    return WindOutput(
        name=part.name, model=model, capacity_mw=capacity_mw, mean_output_mw=part.mean_mw, no_output=idle
    )
