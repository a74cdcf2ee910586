"""The network that both simulations stand on. Its points are each bus with load, and last the system."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from riskuc.errors import InputError, repeated, some_names
from riskuc.network.flow import Branches
from riskuc.network.grid import Grid, island_notices, ratings_mw
from riskuc.studies.core.result import rows_of
from riskuc.studies.core.study import loaded
from riskuc.studies.simulate.result import Indices
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import Floats
from riskuc.system.estimate import Estimate
from riskuc.system.system import System

# Each index at every point.
Columns = dict[str, Sequence[Estimate | None]]


def simulated_grid(study: SimulateStudy, system: System, own_hours: bool) -> Grid:
    """Series of bus loads serve where they have times, or the horizon is their own. Else their mean shares do."""
    given: System = loaded(study.system)
    if faults := list(_table_faults(given)):
        raise InputError(*faults)
    if not system.lines:
        return Grid.single_bus()
    if own_hours or given.time.is_placed:
        grid = Grid.of(system)
    else:
        grid = Grid.of(system.model_copy(update={"buses": given.buses}))
        grid = replace(grid, load_share=grid.load_share.mean(axis=1, keepdims=True))
    return replace(grid, branches=limited(study, grid.branches))


def limited(study: SimulateStudy, branches: Branches) -> Branches:
    """Angle limits hold wherever ratings do."""
    return branches if study.rating in ("continuous", "emergency") else branches.without_angle_limits()


def rating_mw(study: SimulateStudy, system: System, periods: int) -> Floats:
    """(periods, lines); inf is no limit."""
    usual_mw, emergency_mw = ratings_mw(system)
    by_name = {"emergency": emergency_mw, "continuous": usual_mw, "none": usual_mw + np.inf}
    return np.broadcast_to(by_name[study.rating].T[:periods], (periods, len(system.lines)))


def network_notices(system: System) -> list[str]:
    if not system.lines:
        return ["The system has no lines, so all generation can reach all load."]
    notices = list(island_notices(system))
    if all(line.failure_rate_per_yr is None for line in system.lines):
        notices.append("The lines have no failure_rate_per_yr, so they never fail.")
    return notices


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
    keys = {
        "units, wind_farms and fast_reserve": units + farms + fast,
        "transitions": [f"{t.name} {t.from_mw:g} to {t.to_mw:g} MW" for t in system.transitions],
        "present_state": [row.name for row in system.present_state],
        "provider_units": [row.unit for row in system.provider_units],
        "provider_caps": [f"{c.provider} in hour {c.hour or '(any)'}" for c in system.provider_caps],
    }
    for table, names in keys.items():
        yield from repeated(table, names)
    if system.lines:
        buses = {f.name: f.bus for f in system.wind_farms} | {u.name: u.bus for u in system.fast_reserve}
        if unplaced := [name for name, bus in buses.items() if bus is None]:
            yield f"column bus: on a network a bus is needed, but none is given for {some_names(unplaced)}"


def with_system(by_bus: Floats) -> Floats:
    return np.append(by_bus, by_bus.sum())


def by_point(columns: Columns, grid: Grid) -> tuple[Indices, dict[str, Indices]]:
    """The indices of the system, and those of each bus with load. None leaves an index out."""
    points = [{name: index for name, index in row.items() if index is not None} for row in rows_of(columns)]
    return points[-1], dict(zip(point_names(grid), points, strict=False))


def point_names(grid: Grid) -> list[str]:
    return [grid.bus_names[bus] for bus in grid.load_buses] if grid.line_names else []
