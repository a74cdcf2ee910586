"""The schedule to simulate, on its horizon and as `assess` reads it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from riskuc.errors import InputError
from riskuc.outages.model import markov_wind
from riskuc.risk.supply import source_names, supply_mw
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.prepare import prepared_system, require_known
from riskuc.studies.core.study import loaded
from riskuc.studies.operating.after.case import case_after
from riskuc.studies.operating.case import WIND_NAME
from riskuc.studies.operating.plan_outages import with_plan_outages
from riskuc.studies.operating.stated_schedule import scheduled
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions
from riskuc.system.horizon import Profile
from riskuc.system.renewable import Renewable
from riskuc.system.schedule import Schedule, StatedPeriod
from riskuc.system.series import by_period
from riskuc.system.system import System
from riskuc.system.unit_checks import METERING_SHARE

T = TypeVar("T")

_UNNAMED = "renewables of no known source"
_ROUNDING_MW = 1e3 * TIE_MW


def stated_schedule(study: SimulateStudy) -> tuple[System, Schedule, Floats]:
    """The system with its load, the schedule, and what each source can give in each period.

    What --units-out names stays in the system, so that its output counts towards the load, but it gives nothing.
    """
    resolution_mw = stated.resolution_mw if (stated := loaded(study.schedule)) else None
    system, schedule = scheduled(*_with_stated_renewables(*_on_the_horizon(study)), resolution_mw)
    names = [unit.name for unit in system.units] + [store.name for store in system.storage]
    require_known(study.units_out, names, "units_out")
    available = ~np.isin(names, study.units_out)[:, None]
    schedule = replace(schedule, on=schedule.on & available[: len(system.units)])
    # The response time also decides how group limits share what they leave, so it has its usual default.
    response_min = study.response_time or Conditions().response_time_min
    case = Case(system, Conditions(lead_time_min=study.lead_time, response_time_min=response_min))
    if study.after is not None:
        case = case_after(case, loaded(study.after), loaded(study.system))
    rows = zip(system.units, schedule.on, schedule.output_mw, case.of_units("p_max_mw"), strict=True)
    for unit, on, output_mw, most_mw in rows:
        if on.any() and study.response_time and unit.response_mw_per_min is None:
            raise InputError(f"response_time: {unit.name} has no ramp_mw_per_min")
        for period in np.flatnonzero(
            on & (output_mw > most_mw * (1 + METERING_SHARE) + _ROUNDING_MW)
        ).tolist():
            raise InputError(
                f"schedule, {system.time.label(period)}: {unit.name} gives {output_mw[period]:g} MW, "
                f"far above its p_max_mw of {most_mw[period]:g}"
            )
    given_mw = supply_mw(case, schedule, "reach" if study.response_time else "capacity")
    return case.system, schedule, given_mw * ~np.isin(source_names(case), study.units_out)[:, None]


def _on_the_horizon(study: SimulateStudy) -> tuple[System, Sequence[StatedPeriod]]:
    """--horizon cuts the schedule, or holds its last period. A load may then be as long as either."""
    load, study = loaded(study.load), study.model_copy(update={"units_out": ()})
    load_h = load.axis.hours if isinstance(load, Profile) else 0 if load is None else np.size(load)
    fills_horizon = load_h == study.horizon
    joiner = Joiner(study.model_copy(update={"load": None}) if fills_horizon else study)
    system, periods = prepared_system(study, joiner), joiner.periods()
    system = with_plan_outages(system, periods, study)
    if study.horizon is None:
        return system, periods
    joiner.axis = axis = joiner.axis.over(joiner.axis.periods_in(study.horizon))

    def held(values: Sequence[T]) -> tuple[T, ...]:
        return (*values, *[values[-1]] * axis.periods)[: axis.periods]

    system = system.with_each_series(held, axis)
    if load is not None and fills_horizon:
        system = system.model_copy(update={"load_mw": joiner.series(load, "load")})
    return system, held(periods)


def _with_stated_renewables(
    system: System, periods: Sequence[StatedPeriod]
) -> tuple[System, list[StatedPeriod]]:
    """A renewable for each farm that the schedule names, for the wind of `solve --wind`, and for a bare total."""
    own, known = [r.name for r in system.renewables], {resource.name for resource in system.resources}
    buses = {WIND_NAME: None, _UNNAMED: None} | {farm.name: farm.bus for farm in system.wind_farms}
    buses = {name: bus for name, bus in buses.items() if name not in known}
    markov = [farm.name for farm in system.wind_farms if markov_wind(farm, system.transitions)]
    completed, notices = [], set()
    for period, high_mw in zip(periods, by_period(system.renewables, "max_mw", len(periods)).T, strict=True):
        named = {name: mw for name, mw in period.output_mw.items() if name in buses or name in own}
        units = {name: mw for name, mw in period.output_mw.items() if name not in named}
        named |= period.renewable_output_mw
        counted = named or dict(zip(own, high_mw.tolist(), strict=True))
        if (rest_mw := (period.renewable_mw or 0.0) - sum(counted.values())) > _ROUNDING_MW:
            named = counted | {_UNNAMED: rest_mw}
        for name in [name for name in (WIND_NAME, _UNNAMED) if markov and name in named and name in buses]:
            named[markov[0]] = named.pop(name) + named.get(markov[0], 0.0)
            notices.add("Renewable output of no known source is taken to be that of the wind farms.")
        completed.append(period.model_copy(update={"output_mw": units, "renewable_output_mw": named}))
    added = [
        Renewable(name=name, bus=bus, max_mw=tuple(p.renewable_output_mw.get(name, 0.0) for p in completed))
        for name, bus in buses.items()
        if any(name in period.renewable_output_mw for period in completed)
    ]
    renewables = (*(r.updated(min_mw=()) for r in system.renewables), *added)
    update = {"renewables": renewables, "notices": (*system.notices, *notices)}
    return system.model_copy(update=update), completed
