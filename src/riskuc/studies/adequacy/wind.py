"""The wind of an adequacy study: farms from statistics, and measured series."""

from dataclasses import replace

import numpy as np

from riskuc.capacity_tables.evaluation import Fleet
from riskuc.capacity_tables.loads import Load
from riskuc.errors import InputError, some_names
from riskuc.outages.component import Component
from riskuc.outages.farm import farm_states, turbine_outage_rate, wind_states
from riskuc.studies.adequacy.result import WindOutput
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.adequacy.wind_times import readings_by_period
from riskuc.studies.core.study import loaded
from riskuc.system.base import Floats
from riskuc.system.system import System
from riskuc.system.wind_farm import WindFarm, WindFarms, by_site
from riskuc.system.wind_series import KMH_PER_UNIT, WindSeries, names_speed, unit_in
from riskuc.wind.farm import power_curve


def with_wind(
    fleet: Fleet, study: AdequacyStudy, system: System, load: Load, notices: list[str]
) -> tuple[Fleet, list[WindOutput]]:
    """The fleet with the system's farms and the study's wind, and a summary of each."""
    added: WindFarms | None = loaded(study.wind_farms)
    series: WindSeries | None = loaded(study.wind_series)
    farms = (*system.wind_farms, *(added.farms if added else ()))
    notices += series.notices if series else ()
    speeds = _measured_speeds(farms, series, notices)
    outputs = _measured_outputs(series) if series and not speeds else {}
    _refuse_repeated([*fleet.highest_mw, *(farm.name for farm in farms), *outputs])

    as_measured = [farm for farm in farms if farm.name in speeds and farm.distribution is None]
    measured = outputs | {farm.name: _mean_output_mw(farm, speeds[farm.name]) for farm in as_measured}
    rows = (
        readings_by_period(series, measured, load, study.timezone, notices) if series and measured else None
    )
    if rows is not None:
        outputs = {name: mw[rows].mean(axis=1) for name, mw in measured.items()}
        fleet = replace(fleet, in_step_with_load={**fleet.in_step_with_load, **outputs})
    elif outputs or len(measured) > 1:
        outputs = dict(zip(measured, _without_gaps(*measured.values()), strict=True))
        fleet = replace(fleet, measured_together=outputs)

    if spared := [name for name in outputs if any(name in mode.resources for mode in fleet.modes)]:
        notices.append(
            f"No common mode takes out a farm that is given as a measured series: {some_names(spared, 4)}."
        )
    parts, summaries = [], []
    for farm in (farm for farm in farms if farm.name not in outputs):
        speed_kmh = _without_gaps(speeds[farm.name])[0] if farm.name in speeds else None
        parts.append(farm_states(farm, wind_states(farm, system.transitions, speed_kmh)))
        summaries.append(_summary(parts[-1], _model_name(farm, system), farm.capacity_mw))
    if len(parts) + bool(outputs) > 1:
        notices.append(
            "The farms' winds are taken as independent; if they are correlated, the risk is higher."
        )
    capacity_mw = {farm.name: farm.capacity_mw for farm in farms}
    model = "measured, independent of the load" if rows is None else "measured, in step with the load"
    for name, mw in outputs.items():
        measured_part = Component.of(name, mw, np.ones(len(mw)))
        summaries.append(_summary(measured_part, model, capacity_mw.get(name, mw.max())))
    return replace(fleet, independent=(*fleet.independent, *parts)), summaries


def _mean_output_mw(farm: WindFarm, speed_kmh: Floats) -> Floats:
    """Output at each speed, with the mean number of turbines running."""
    output_mw = farm.capacity_mw * (1 - turbine_outage_rate(farm)) * power_curve(farm).output_pu(speed_kmh)
    return np.where(np.isnan(speed_kmh), np.nan, output_mw)


def _without_gaps(*columns: Floats) -> Floats:
    """The readings that every column has."""
    table = np.array(columns)
    whole = ~np.isnan(table).any(axis=0)
    if whole.sum() < 2:
        raise InputError("wind_series: fewer than 2 rows have a reading in every column that is used")
    return table[:, whole]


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


def _refuse_repeated(names: list[str]) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for name in reversed(names) if names.count(name) > 1)
        raise InputError(f"the added wind {repeated!r} has the name of a unit, renewable or other farm")


def _model_name(farm: WindFarm, system: System) -> str:
    if farm.site:
        return f"normal, as at {farm.site}"
    if any(row.name == farm.name for row in system.transitions):
        return "its transitions"
    if farm.speed_column:
        speeds = f"{farm.distribution}, fitted" if farm.distribution else "measured, independent of the load"
    else:
        sites = len(by_site(farm.mean_kmh))
        speeds = (farm.distribution or "normal") + (f", common model of {sites} sites" if sites > 1 else "")
    return f"{speeds}; {farm.ramp} ramp"


def _summary(part: Component, model: str, capacity_mw: float) -> WindOutput:
    idle = float(part.states.probability[part.states.mw == 0].sum())
    return WindOutput(
        name=part.name, model=model, capacity_mw=capacity_mw, mean_output_mw=part.mean_mw, no_output=idle
    )
