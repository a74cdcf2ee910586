"""The wind of an adequacy study: farms from statistics, and measured series."""

from dataclasses import replace

import numpy as np

from riskuc.adequacy.fleet import Fleet
from riskuc.adequacy.loads import HourlyLoad, Load
from riskuc.errors import InputError, some_names
from riskuc.outages.component import Component
from riskuc.outages.distribution import Distribution
from riskuc.outages.equipment import stated_levels
from riskuc.studies.adequacy.result import WindOutput
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.study import loaded
from riskuc.system.adequacy import AddedFarm, AddedFarms
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.simulation_data import WindFarm
from riskuc.system.system import System
from riskuc.system.wind_series import KMH_PER_UNIT, WindSeries, names_speed, unit_in
from riskuc.wind.arma import site_of
from riskuc.wind.farm import mean_output_mw, output_states, power_curve, speed_model, with_outages
from riskuc.wind.speed import NormalSpeed

_SITE_STEPS = 200


def with_wind(
    fleet: Fleet, study: AdequacyStudy, system: System, load: Load, notices: list[str]
) -> tuple[Fleet, list[WindOutput]]:
    """The fleet with the system's farms and the study's wind, and a summary of each."""
    table: AddedFarms | None = loaded(study.wind_farms)
    series: WindSeries | None = loaded(study.wind_series)
    farms = table.farms if table else ()
    notices += series.notices if series else ()
    speeds = _measured_speeds(farms, series, notices)
    outputs = _measured_outputs(series) if series and not speeds else {}
    own = [_own_farm(farm, system, study.failure_scale) for farm in system.wind_farms]
    _refuse_repeated([*fleet.highest_mw, *(part.name for part, _ in own), *(f.name for f in farms), *outputs])

    per_hour = _readings_per_load_hour(series, load) if series else None
    as_measured = [farm for farm in farms if farm.name in speeds and farm.distribution is None]
    if per_hour or len(as_measured) > 1:
        outputs |= {farm.name: mean_output_mw(farm, speeds[farm.name]) for farm in as_measured}
    modelled = own + [_added_farm(farm, speeds.get(farm.name)) for farm in farms if farm.name not in outputs]
    if len(modelled) + bool(outputs) > 1:
        notices.append(
            "The farms' winds are taken as independent; if they are correlated, the risk is higher."
        )

    fleet = replace(fleet, independent=(*fleet.independent, *(part for part, _ in modelled)))
    summaries = [summary for _, summary in modelled] + _measured_summaries(outputs, farms, bool(per_hour))
    if not per_hour:
        return replace(fleet, measured_together=outputs), summaries
    hourly = {name: mw.reshape(-1, per_hour).mean(axis=1) for name, mw in outputs.items()}
    return replace(fleet, in_step_with_load={**fleet.in_step_with_load, **hourly}), summaries


def _own_farm(farm: WindFarm, system: System, failure_scale: float) -> tuple[Component, WindOutput]:
    """A farm of the system, in the long run of the model that `simulate` samples."""
    if farm.site is not None:
        site, curve = site_of(farm), power_curve(farm)
        output_pu, chance = NormalSpeed(site.mean_kmh, site.speed_sd_kmh).output_states(curve, _SITE_STEPS)
        turbine, model = Distribution(output_pu * farm.turbine_mw, chance), f"normal, as at {farm.site}"
    elif levels := stated_levels(system, farm.name, farm.turbine_mw):
        turbine, model = Component.settled(farm.name, levels.mw, levels.rates_per_h).states, "its transitions"
    else:
        raise InputError(f"wind_farms: {farm.name} needs a site, or transitions")
    odds = failure_scale * farm.failure_rate_per_yr * (farm.repair_h or 0.0) / HOURS_PER_YEAR
    part = Component.of(
        farm.name, *with_outages(turbine.mw, turbine.probability, farm.turbines, odds / (1 + odds))
    )
    return part, _summary(part, model, farm.capacity_mw)


def _added_farm(farm: AddedFarm, measured_kmh: Floats | None) -> tuple[Component, WindOutput]:
    part = Component.of(farm.name, *output_states(farm, speed_model(farm, measured_kmh)))
    return part, _summary(part, _model_name(farm), farm.capacity_mw)


def _measured_summaries(
    outputs: dict[str, Floats], farms: tuple[AddedFarm, ...], in_step: bool
) -> list[WindOutput]:
    capacity_mw = {farm.name: farm.capacity_mw for farm in farms}
    model = "measured, hour by hour with the load" if in_step else "measured, independent of the load"
    parts = [Component.of(name, mw, np.ones(len(mw))) for name, mw in outputs.items()]
    return [_summary(part, model, capacity_mw.get(part.name, part.top_mw)) for part in parts]


def _measured_speeds(
    farms: tuple[AddedFarm, ...], series: WindSeries | None, notices: list[str]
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


def _model_name(farm: AddedFarm) -> str:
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
