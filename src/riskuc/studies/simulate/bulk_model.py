"""From a study's settings to the model of the long run."""

from collections.abc import Iterator

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.outages.equipment import simulated_grid
from riskuc.simulation.core.priorities import policy_of
from riskuc.simulation.years.demand import Demand, demand_of, usual_load_model
from riskuc.simulation.years.model import BulkModel, generators_of, line_chains_of
from riskuc.simulation.years.wind_supply import WindSupply
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.studies.simulate.system import given_load_mw, rating_mw
from riskuc.system.base import Floats
from riskuc.system.system import System


def bulk_model(study: SimulateStudy, system: System, compensated_lines: tuple[int, ...] = ()) -> BulkModel:
    grid = simulated_grid(system)
    for name in ("must_take_wind", "elcc"):
        if getattr(study, name) and not any(farm.turbine_mw for farm in system.wind_farms):
            raise InputError(f"{name}: the system has no wind_farms table")
    demand = _demand(study, system, grid)
    return BulkModel(
        grid,
        rating_mw(study, grid),
        policy_of(system, grid, study.policy),
        demand.stepped(study.load_steps) if study.load_steps else demand,
        tuple(generators_of(system, grid, study.repair_shape, study.state_sampling)),
        line_chains_of(system, study.repair_shape),
        WindSupply.of(system, study.wind_correlation),
        _renewable_mw(system, grid, demand),
        study.must_take_wind,
        compensated_lines,
        study.contingencies if study.well_being else None,
        study.state_sampling,
    )


def model_notices(study: SimulateStudy, system: System, model: BulkModel) -> Iterator[str]:
    series_h = len(given_load_mw(study) or system.load_mw)
    if model.demand.model == "series" and series_h < model.demand.hours:
        yield (
            f"The load's {series_h:,} hours repeat to fill a year of {model.demand.hours:,}; "
            "--load-model standard takes the RTS year at the same peak instead."
        )
    if uneven := [r.name for r in system.renewables if len(r.max_mw) not in (0, model.demand.hours)]:
        yield f"The series of these renewables are repeated or cut to fit the year: {some_names(uneven, 4)}."
    left_out = [
        part.name for table in (system.storage, system.standby, system.fast_reserve) for part in table
    ]
    if left_out:
        yield f"Storage, stand-by resources and fast reserve are left out: {some_names(left_out, 4)}."
    if system.provider_caps or system.present_state:
        yield "Provider caps and the present state apply only to a schedule."
    if model.demand.cost_per_kw is None and not study.state_sampling:
        yield "Interruption costs need a sector mix, voll_per_mwh for every bus with load, or --voll."


def _demand(study: SimulateStudy, system: System, grid: Grid) -> Demand:
    load_mw = given_load_mw(study)
    if load_mw is None:
        return demand_of(system, grid, study.load_model or usual_load_model(system), study.peak, study.voll)
    if not any(load_mw):
        raise InputError("load: it is 0 MW throughout")
    if len(load_mw) == 1:
        return demand_of(system, grid, "constant", study.peak or load_mw[0], study.voll)
    return demand_of(system.model_copy(update={"load_mw": load_mw}), grid, "series", study.peak, study.voll)


def _renewable_mw(system: System, grid: Grid, demand: Demand) -> Floats | None:
    """A renewable that is also a wind farm follows the farm's model, not its own series."""
    farms = {farm.name for farm in system.wind_farms}
    renewables = [r for r in system.renewables if r.name not in farms and r.max_mw]
    if not renewables:
        return None
    supply_mw = np.zeros((demand.hours, len(grid.bus_names)))
    for renewable in renewables:
        supply_mw[:, grid.bus_index(renewable.bus)] += np.resize(renewable.max_mw, demand.hours)
    return supply_mw
