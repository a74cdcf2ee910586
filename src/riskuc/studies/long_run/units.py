"""The long-run model of each unit."""

from collections.abc import Iterator, Mapping

from riskuc.errors import InputError, some_names
from riskuc.outages.component import Component
from riskuc.outages.model import Outages, outages_of
from riskuc.system.outages import UnitState
from riskuc.system.system import System
from riskuc.system.unit import Unit


def unit_components(system: System, states: Mapping[str, list[UnitState]] | None = None) -> list[Component]:
    components, lacking = [], []
    alike: dict[Outages, Component] = {}
    for unit in system.units:
        outages = outages_of(unit, system.transitions, (states or {}).get(unit.name, ()))
        if component := alike.get(outages) or outages.long_run(unit.name):
            alike[outages] = component
            components.append(Component(unit.name, component.states, component.rates_per_h))
        else:
            lacking.append(unit)
    if lacking:
        raise InputError(*_lacking_data(lacking))
    return components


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
