"""The parts of a system that both simulations model alike."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.outages.chain import fleet_rates, two_state_rates
from riskuc.system.base import HOURS_PER_YEAR, TIE_MW, Floats
from riskuc.system.simulation_data import WindFarm
from riskuc.system.system import System

_MOST_STATES = 200


@dataclass(frozen=True)
class Levels:
    """Capacities in rising order, and the rates between them."""

    mw: Floats
    rates_per_h: Floats


def stated_levels(system: System, name: str, rating_mw: float) -> Levels | None:
    """What the transitions table says of a unit or of a farm's turbines, if anything."""
    rows = [row for row in system.transitions if row.name == name]
    if not rows:
        return None
    moves_mw = np.array([(row.from_mw, row.to_mw) for row in rows])
    mw = np.unique(moves_mw)
    if mw[-1] > rating_mw + TIE_MW:
        raise InputError(
            f"transitions: {name} has a state of {mw[-1]:g} MW, above its {rating_mw:g} MW rating"
        )
    if len(mw) > _MOST_STATES:
        raise InputError(f"transitions: {name} has {len(mw)} states; at most {_MOST_STATES} are allowed")
    rates_per_h = np.zeros((len(mw), len(mw)))
    rates_per_h[tuple(mw.searchsorted(moves_mw).T)] = [row.rate_per_h for row in rows]
    return Levels(mw, rates_per_h)


def turbine_rates(farm: WindFarm) -> Floats:
    return fleet_rates(farm.turbines, farm.failure_rate_per_yr / HOURS_PER_YEAR, per_h(farm.repair_h))


def line_rates(system: System) -> list[Floats]:
    return [
        two_state_rates((line.failure_rate_per_yr or 0.0) / HOURS_PER_YEAR, per_h(line.repair_h))
        for line in system.lines
    ]


def per_h(mean_stay_h: float | None) -> float:
    return 0.0 if mean_stay_h is None else 1 / mean_stay_h


def simulated_grid(system: System) -> Grid:
    """The system's network, once the tables of a simulation are found to agree with each other."""
    if faults := list(_table_faults(system)):
        raise InputError(*faults)
    return Grid.of(system) if system.lines else Grid.single_bus()


def _table_faults(system: System) -> Iterator[str]:
    units, farms = [unit.name for unit in system.units], [farm.name for farm in system.wind_farms]
    fast = [unit.name for unit in system.fast_reserve]
    providers = [row.provider for row in system.provider_units]
    references = [
        ("transitions", "unit or wind farm", [row.name for row in system.transitions], units + farms),
        ("present_state", "unit or wind farm", [row.name for row in system.present_state], units + farms),
        ("provider_units", "unit", [row.unit for row in system.provider_units], units + fast),
        ("provider_caps", "provider", [row.provider for row in system.provider_caps], providers),
    ]
    for table, kind, names, known in references:
        if unknown := sorted(set(names) - set(known)):
            yield f"{table}: the system has no {kind} named {some_names(unknown)}"
    yield from repeated("units, wind_farms and fast_reserve", units + farms + fast)
    yield from repeated(
        "transitions", (f"{t.name} {t.from_mw:g} to {t.to_mw:g} MW" for t in system.transitions)
    )
    yield from repeated("present_state", (row.name for row in system.present_state))
    yield from repeated("provider_units", (row.unit for row in system.provider_units))
    yield from repeated(
        "provider_caps", (f"{c.provider} in hour {c.hour or '(any)'}" for c in system.provider_caps)
    )
    if system.lines:
        buses = {f.name: f.bus for f in system.wind_farms} | {u.name: u.bus for u in system.fast_reserve}
        if unplaced := [name for name, bus in buses.items() if bus is None]:
            yield f"column bus: on a network a bus is needed, but none is given for {some_names(unplaced)}"


def repeated(table: str, keys: Iterable[str]) -> Iterator[str]:
    if twice := [key for key, count in Counter(keys).items() if count > 1]:
        yield f"{table}: more than one row for {some_names(twice)}"
