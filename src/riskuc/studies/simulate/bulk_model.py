"""From a study's settings to the model of the long run."""

from collections.abc import Iterator

import numpy as np

from riskuc.demand.sectors import policy_of
from riskuc.demand.year import Demand, with_costs
from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.simulation.years.model import BulkModel, Generator, line_chains_of
from riskuc.simulation.years.wind_supply import WindSupply
from riskuc.studies.core.study import loaded
from riskuc.studies.long_run import left_out, long_run_demand, unit_components, varying_renewables
from riskuc.studies.simulate.network import rating_mw, simulated_grid
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import Floats
from riskuc.system.customers import LoadModel
from riskuc.system.system import System


def bulk_model(study: SimulateStudy, system: System, compensated_lines: tuple[int, ...] = ()) -> BulkModel:
    grid = simulated_grid(study, system, _keeps_own_hours(study, system))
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
    return BulkModel(
        grid,
        rating_mw(study, system, 1)[0],
        policy_of(system, grid, study.policy),
        demand.stepped(study.load_steps) if study.load_steps else demand,
        tuple(
            Generator(grid.bus_index(unit.bus), part.chain("unit", study.repair_shape), part.states.mw)
            for unit, part in zip(system.units, parts, strict=True)
        ),
        line_chains_of(system, study.repair_shape),
        WindSupply.of(system, study.wind_correlation),
        _renewable_mw(study, system, grid, demand),
        study.must_take_wind,
        compensated_lines,
        study.contingencies if study.well_being else None,
        study.state_sampling,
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
    yield from left_out(system)
    if model.demand.cost_per_kw is None and not study.state_sampling:
        yield "Interruption costs need a sector mix, voll_per_mwh for every bus with load, or --voll."


def _keeps_own_hours(study: SimulateStudy, system: System) -> bool:
    given: System = loaded(study.system)
    return bool(given.time.is_placed or study.hours) or given.axis.hours == system.axis.hours


def _renewable_mw(study: SimulateStudy, system: System, grid: Grid, demand: Demand) -> Floats | None:
    """Series without times fill the year from their own start, however long the load is."""
    if not system.renewables:
        return None
    source = system if _keeps_own_hours(study, system) else loaded(study.system)
    series = {renewable.name: renewable.max_mw for renewable in source.renewables}
    supply_mw = np.zeros((demand.periods, len(grid.bus_names)))
    part_min = np.gcd(source.time.step_min, demand.time.step_min)
    for renewable in system.renewables:
        output_mw = np.repeat(series[renewable.name], source.time.step_min // part_min)
        by_part = np.resize(output_mw, (demand.periods, demand.time.step_min // part_min))
        supply_mw[:, grid.bus_index(renewable.bus)] += by_part.mean(axis=1)
    return supply_mw
