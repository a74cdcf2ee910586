"""The units and renewables of an adequacy study."""

from dataclasses import replace

import numpy as np

from riskuc.capacity_tables.evaluation import Fleet
from riskuc.capacity_tables.loads import Load, LoadSeries
from riskuc.errors import InputError, some_names
from riskuc.outages.adjustment import adjusted_states
from riskuc.outages.chain import UP
from riskuc.outages.common_mode import long_run_modes
from riskuc.outages.component import Component
from riskuc.studies.adequacy.inputs import ChosenLoad
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.prepare import require_known
from riskuc.studies.core.study import loaded
from riskuc.studies.long_run import unit_components, varying_renewables
from riskuc.studies.long_run_capacity import capacity_notices, failing_renewables, in_step, unit_caps_mw
from riskuc.system.outages import UnitStates
from riskuc.system.system import System

# Each distinct set of capacities needs a table of its own. This many tables times components take some seconds.
_MOST_WORK = 12_000


def system_fleet(study: AdequacyStudy, system: System, chosen: ChosenLoad, notices: list[str]) -> Fleet:
    load, units = chosen.load, _units(study, system)
    by_periods = isinstance(load, LoadSeries) and in_step(system, chosen.model, len(load.mw))
    by_periods = by_periods and _is_small(_capped(units, system, True))
    notices += capacity_notices(system, by_periods)
    fleet = _with_renewables(_capped(units, system, by_periods), study, system, load)
    fleet = replace(fleet, modes=tuple(long_run_modes(system, network=False)))
    failing = {
        name: part for name, part in failing_renewables(system).items() if name in fleet.in_step_with_load
    }
    if not failing:
        return fleet
    outputs_mw, others = {name: fleet.in_step_with_load[name] for name in failing}, fleet.without(failing)
    exact = replace(
        others, independent=(*others.independent, *failing.values()), caps_mw={**others.caps_mw, **outputs_mw}
    )
    if _is_small(exact):
        return exact
    notices.append(
        "These renewables fail and have too many different outputs for a table each, so they give their expected "
        f"output; `riskuc simulate` draws their failures: {some_names([*failing], 4)}."
    )
    expected_mw = {name: mw * failing[name].states.probability[-1] for name, mw in outputs_mw.items()}
    for mode in fleet.modes:
        expected_mw |= {
            name: expected_mw[name] * mode.chain.initial[UP] for name in mode.resources & {*failing}
        }
    return replace(fleet, in_step_with_load={**fleet.in_step_with_load, **expected_mw})


def _units(study: AdequacyStudy, system: System) -> list[Component]:
    table: UnitStates | None = loaded(study.unit_states)
    listed = table.by_unit() if table else {}
    names = [*(unit.name for unit in system.units), *study.units_out]
    require_known(listed, names, "unit_states")
    farms = [farm.name for farm in system.wind_farms]
    require_known((row.name for row in system.transitions), names + farms, "transitions")
    states = {name: adjusted_states(rows, study.failure_scale) for name, rows in listed.items()}
    return unit_components(system, states)


def _capped(units: list[Component], system: System, by_periods: bool) -> Fleet:
    caps_mw = unit_caps_mw(system, by_periods)
    parts = tuple(part.capped(caps_mw[part.name].max()) if part.name in caps_mw else part for part in units)
    return Fleet(parts, caps_mw={name: mw for name, mw in caps_mw.items() if len(mw) > 1})


def _is_small(fleet: Fleet) -> bool:
    return not fleet.caps_mw or len(fleet.distinct_periods[0]) * len(fleet.components) <= _MOST_WORK


def _with_renewables(fleet: Fleet, study: AdequacyStudy, system: System, load: Load) -> Fleet:
    parts, with_load = list(fleet.independent), {}
    varying, failing = varying_renewables(study, system), failing_renewables(system)
    for renewable in system.renewables:
        if renewable.name in failing and len(set(renewable.max_mw)) == 1:
            parts.append(failing[renewable.name])
        elif isinstance(load, LoadSeries) and len(renewable.max_mw) == len(load.mw):
            with_load[renewable.name] = np.array(renewable.max_mw)
        elif renewable.name not in varying:
            parts.append(Component.of(renewable.name, renewable.max_mw[:1], [1.0]))
        else:
            found = f"has {load.hours:,g}" if isinstance(load, LoadSeries) else "is not a series"
            raise InputError(
                f"the renewable {renewable.name!r} has {system.axis.hours:,g} hours of output and needs a "
                f"load for the same hours, but the load {found}"
            )
    return replace(fleet, independent=tuple(parts), in_step_with_load=with_load)
