"""A system's units and renewables as a fleet for the long run."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from riskuc.adequacy.fleet import Fleet
from riskuc.adequacy.loads import HourlyLoad, Load
from riskuc.errors import InputError, some_names
from riskuc.outages.component import Component, mean_repair_h, unit_component
from riskuc.outages.equipment import stated_levels
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.prepare import require_known
from riskuc.studies.core.study import loaded
from riskuc.system.adequacy import UnitState, UnitStates
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.system import System
from riskuc.system.unit import Unit

# Units that agree in these share one model.
_OUTAGE_DATA = attrgetter(
    "p_max_mw", "failure_rate_per_yr", "repair_h", "forced_outage_rate", "derated_states"
)


def system_fleet(study: AdequacyStudy, system: System, load: Load) -> Fleet:
    return Fleet(_unit_components(study, system), _renewable_mw(system, load))


def left_out(system: System) -> Iterator[str]:
    """A notice for each part of the system that the study does not model."""
    if system.lines:
        yield "The network is left out: all generation can reach all load. `riskuc simulate` includes it."
    if system.storage:
        yield f"Storage is left out: {some_names([store.name for store in system.storage], 4)}."
    if standby := [each.name for each in system.standby] + [each.name for each in system.fast_reserve]:
        yield f"Stand-by resources are left out: {some_names(standby, 4)}."
    if system.provider_caps:
        yield "Providers' caps are left out: every unit offers its whole capacity."


def _unit_components(study: AdequacyStudy, system: System) -> tuple[Component, ...]:
    listed: dict[str, list[UnitState]] = {}
    if study.unit_states is not None:
        table: UnitStates = loaded(study.unit_states)
        listed = table.by_unit()
    names = [*(unit.name for unit in system.units), *study.units_out]
    require_known(listed, names, "unit_states")
    farms = [farm.name for farm in system.wind_farms]
    require_known((row.name for row in system.transitions), names + farms, "transitions")
    components, lacking = [], []
    alike: dict[object, Component] = {}
    for unit in system.units:
        if study.repair_h is not None and mean_repair_h(unit) is None:
            unit = unit.model_copy(update={"repair_h": study.repair_h})
        if unit.name in listed:
            components.append(_listed_component(unit, listed[unit.name], study.failure_scale))
        elif levels := stated_levels(system, unit.name, unit.p_max_mw):
            rates_per_h = np.triu(levels.rates_per_h) + study.failure_scale * np.tril(levels.rates_per_h)
            components.append(Component.settled(unit.name, levels.mw, rates_per_h))
        elif component := alike.get(key := _OUTAGE_DATA(unit)) or unit_component(unit):
            alike[key] = component
            components.append(replace(component, name=unit.name))
        else:
            lacking.append(unit)
    if lacking:
        raise InputError(*_lacking_data(lacking))
    return tuple(components)


def _listed_component(unit: Unit, states: list[UnitState], failure_scale: float) -> Component:
    mw, probability = np.array([(state.available_mw, state.probability) for state in states]).T
    if mw.max() > unit.p_max_mw + TIE_MW:
        raise InputError(
            f"unit_states: {unit.name!r} has a state of {mw.max():g} MW, above p_max_mw {unit.p_max_mw:g}"
        )
    weight = probability * np.where(mw < mw[probability > 0].max(), failure_scale, 1.0)
    return Component.of(unit.name, mw, weight, mean_repair_h(unit))


def _lacking_data(units: list[Unit]) -> Iterator[str]:
    rateless = [u.name for u in units if u.failure_rate_per_yr is None and u.forced_outage_rate is None]
    if rateless:
        yield (
            f"no outage data for {some_names(rateless)}: give forced_outage_rate, or a failure rate and "
            "repair_h (as columns, with --reliability, or with --failure-rate and --repair-h)"
        )
    if others := [unit.name for unit in units if unit.name not in set(rateless)]:
        yield (
            f"no repair time for {some_names(others)}: a failure rate gives a long-run outage rate only "
            "with repair_h (as a column, with --reliability, or with --repair-h)"
        )


def _renewable_mw(system: System, load: Load) -> dict[str, Floats]:
    """A renewable that is also a wind farm follows the farm's model, not its own series."""
    farms = {farm.name for farm in system.wind_farms}
    renewables = [renewable for renewable in system.renewables if renewable.name not in farms]
    for renewable in renewables:
        if not isinstance(load, HourlyLoad) or len(renewable.max_mw) != load.hours:
            found = f"has {load.hours:,}" if isinstance(load, HourlyLoad) else "is not hourly"
            raise InputError(
                f"the renewable {renewable.name!r} has {len(renewable.max_mw):,} hours of output and needs a "
                f"load for the same hours, but the load {found}"
            )
    return {renewable.name: np.array(renewable.max_mw) for renewable in renewables}
