"""From a study's settings to the model of the long run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from riskuc.demand.sectors import policy_of
from riskuc.demand.year import Demand, with_costs
from riskuc.errors import InputError, some_names
from riskuc.network.grid import LINE_SETTINGS, Grid
from riskuc.outages.common_mode import long_run_modes
from riskuc.outages.component import Component
from riskuc.simulation.years.model import BulkModel, Generator, line_chains_of
from riskuc.simulation.years.wind_supply import WindSupply
from riskuc.studies.core.study import loaded
from riskuc.studies.long_run import left_out, long_run_demand, unit_components, varying_renewables
from riskuc.studies.long_run_capacity import capacity_notices, failing_renewables, in_step, unit_caps_mw
from riskuc.studies.simulate.network import rating_mw, simulated_grid
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import Floats
from riskuc.system.customers import LoadModel
from riskuc.system.system import System


def bulk_model(study: SimulateStudy, system: System, compensated_lines: tuple[int, ...] = ()) -> BulkModel:
    grid = _with_open_lines(simulated_grid(study, system, _keeps_own_hours(study, system)), system)
    for name in ("must_take_wind", "elcc"):
        if getattr(study, name) and not any(farm.turbine_mw for farm in system.wind_farms):
            raise InputError(f"{name}: the system has no wind_farms table")
    usual: LoadModel = "sector" if system.sector_mix else "series" if system.load_mw else "standard"
    demand = long_run_demand(study, system, grid, study.load_model or usual, study.peak).over_a_year()
    demand = with_costs(demand, system, grid, study.voll)
    parts = unit_components(system)
    if (rateless := [part.name for part in parts if not part.has_rates]) and not study.state_sampling:
        raise InputError(
            f"simulate needs two of failure_rate_per_yr (or mttf_h), repair_h and forced_outage_rate for "
            f"{some_names(rateless)}; give those columns, or --reliability FILE"
        )
    renewable_mw, failing = _renewables(study, system, grid, demand)
    return BulkModel(
        grid,
        rating_mw(study, system, 1)[0],
        policy_of(system, grid, study.policy),
        demand.stepped(study.load_steps) if study.load_steps else demand,
        (*_units(study, system, grid, demand, parts), *failing),
        line_chains_of(system, study.repair_shape),
        WindSupply.of(system, study.wind_correlation),
        renewable_mw,
        study.must_take_wind,
        compensated_lines,
        study.contingencies if study.well_being else None,
        study.state_sampling,
        tuple(long_run_modes(system, network=True, repair_shape=study.repair_shape)),
    )


def model_notices(study: SimulateStudy, system: System, model: BulkModel) -> Iterator[str]:
    series_h, year_h = system.axis.hours, model.demand.hours
    if model.demand.model == "series" and series_h < year_h:
        yield (
            f"The load's {series_h:,g} hours repeat to fill a year of {year_h:,g}; "
            "--load-model standard takes the RTS year at the same peak instead."
        )
    if series_h != year_h and (names := varying_renewables(study, system)):
        yield f"The series of these renewables are repeated or cut to fit the year: {some_names(names, 4)}."
    if rateless := [chain.name for chain in model.wind.chains if chain.lacks_rates]:
        yield f"These have no rates, so each hour is drawn afresh and LOLF is too high: {some_names(rateless, 4)}."
    yield from capacity_notices(system, in_step(system, model.demand.model, model.demand.periods))
    if names := [line.name for line in system.lines if line.status_out == 1]:
        yield f"These lines are out in every period, so they carry nothing all year: {some_names(names, 4)}."
    if names := [line.name for line in system.lines if 0 < line.status_out < 1]:
        yield f"These lines are out in some periods, but count as in service here: {some_names(names, 4)}."
    yield from left_out(system)
    if model.demand.cost_per_kw is None and not study.state_sampling:
        yield "Interruption costs need a sector mix, voll_per_mwh for every bus with load, or --voll."


def _keeps_own_hours(study: SimulateStudy, system: System) -> bool:
    given: System = loaded(study.system)
    return bool(given.time.is_placed or study.hours) or given.axis.hours == system.axis.hours


def _units(
    study: SimulateStudy, system: System, grid: Grid, demand: Demand, parts: list[Component]
) -> Iterator[Generator]:
    caps_mw = unit_caps_mw(system, in_step(system, demand.model, demand.periods))
    for unit, part in zip(system.units, parts, strict=True):
        cap_mw = np.resize(caps_mw[unit.name], demand.periods) if unit.name in caps_mw else None
        yield Generator(
            grid.bus_index(unit.bus),
            part.chain("unit", study.repair_shape),
            part.states.mw,
            cap_mw,
            unit.name,
        )


def _renewables(
    study: SimulateStudy, system: System, grid: Grid, demand: Demand
) -> tuple[Floats | None, list[Generator]]:
    """The output of those that never fail, by period and bus, and the others.

    Series without times fill the year from their own start, however long the load is.
    """
    if not system.renewables:
        return None, []
    source = system if _keeps_own_hours(study, system) else loaded(study.system)
    series = {renewable.name: renewable.max_mw for renewable in source.renewables}
    supply_mw, generators = np.zeros((demand.periods, len(grid.bus_names))), []
    part_min, failing = np.gcd(source.time.step_min, demand.time.step_min), failing_renewables(system)
    for renewable in system.renewables:
        output_mw = np.repeat(series[renewable.name], source.time.step_min // part_min)
        output_mw = np.resize(output_mw, (demand.periods, demand.time.step_min // part_min)).mean(axis=1)
        bus = grid.bus_index(renewable.bus)
        if part := failing.get(renewable.name):
            level_mw = (part.states.mw > 0) * output_mw.max()
            generators.append(
                Generator(
                    bus, part.chain("renewable", study.repair_shape), level_mw, output_mw, renewable.name
                )
            )
        else:
            supply_mw[:, bus] += output_mw
    return supply_mw, generators


def _with_open_lines(grid: Grid, system: System) -> Grid:
    """Those that are out in every period carry nothing."""
    is_open = np.array([line.status_out == 1 for line in system.lines])
    if not is_open.any():
        return grid
    blanks = LINE_SETTINGS | {"reactance_pu": np.inf}
    settings: dict[str, Any] = {k: np.where(is_open, x, getattr(grid.branches, k)) for k, x in blanks.items()}
    return replace(grid, branches=replace(grid.branches, **settings))
