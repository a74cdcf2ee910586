"""The network that both simulations stand on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskuc.errors import InputError, repeated, some_names
from riskuc.network.grid import Grid
from riskuc.studies.core.study import loaded
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import Floats
from riskuc.system.series import by_period
from riskuc.system.system import System


def simulated_grid(study: SimulateStudy, system: System, own_hours: bool) -> Grid:
    """Series of bus loads serve where they have times, or the horizon is their own. Else their mean shares do."""
    given: System = loaded(study.system)
    if faults := list(_table_faults(given)):
        raise InputError(*faults)
    if not system.lines:
        return Grid.single_bus()
    if own_hours or given.time.is_placed:
        return Grid.of(system)
    grid = Grid.of(system.model_copy(update={"buses": given.buses}))
    return replace(grid, load_share=grid.load_share.mean(axis=1, keepdims=True))


def rating_mw(study: SimulateStudy, system: System, periods: int) -> Floats:
    """(periods, lines); inf is no limit."""
    usual_mw = by_period(system.lines, "rating_mw", periods, np.inf).T
    emergency_mw = by_period(system.lines, "emergency_rating_mw", periods).T
    if study.rating == "emergency":
        return np.where(np.isnan(emergency_mw), usual_mw, emergency_mw)
    return usual_mw if study.rating == "continuous" else usual_mw + np.inf


def network_notices(system: System) -> list[str]:
    if not system.lines:
        return ["The system has no lines, so all generation can reach all load."]
    if all(line.failure_rate_per_yr is None for line in system.lines):
        return ["The lines have no failure_rate_per_yr, so they never fail."]
    return []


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
