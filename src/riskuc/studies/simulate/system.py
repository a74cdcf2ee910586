"""The system and the ratings that both simulations start from."""

from typing import Any

import numpy as np

from riskuc.errors import InputError
from riskuc.network.grid import Grid
from riskuc.outages.component import mean_repair_h
from riskuc.studies.core.prepare import prepared_system
from riskuc.studies.core.study import loaded
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import Floats, Value
from riskuc.system.system import System
from riskuc.system.unit import Unit

_NO_FAILURES = {"failure_rate_per_yr": 0.0, "forced_outage_rate": 0.0, "derated_states": ()}


def simulated_system(study: SimulateStudy) -> System:
    """`failure_scale` reaches lines, turbines, fast reserve and the downward transitions of units too."""
    system = prepared_system(study)
    units = {unit.name for unit in system.units}
    unit_scale = 0.0 if study.perfect == "units" else study.failure_scale
    line_scale = 0.0 if study.perfect == "lines" else study.failure_scale
    transitions = [
        _scaled(row, "rate_per_h", unit_scale if row.name in units and row.to_mw < row.from_mw else 1.0)
        for row in system.transitions
    ]
    update: dict[str, Any] = {
        "units": [_adjusted(unit, study) for unit in system.units],
        "lines": [_scaled(line, "failure_rate_per_yr", line_scale) for line in system.lines],
        "wind_farms": [_scaled(farm, "failure_rate_per_yr", unit_scale) for farm in system.wind_farms],
        "fast_reserve": [_scaled(unit, "failure_rate_per_yr", unit_scale) for unit in system.fast_reserve],
        "transitions": [row for row in transitions if row.name not in study.units_out],
        "present_state": [row for row in system.present_state if row.name not in study.units_out],
        "provider_units": [row for row in system.provider_units if row.unit not in study.units_out],
    }
    emptied = {row.provider for row in system.provider_units} - {
        row.provider for row in update["provider_units"]
    }
    update["provider_caps"] = [row for row in system.provider_caps if row.provider not in emptied]
    return system.model_copy(update={table: tuple(rows) for table, rows in update.items()})


def _scaled(record: Value, column: str, factor: float) -> Any:
    rate = getattr(record, column)
    return record if rate is None else record.model_copy(update={column: rate * factor})


def _adjusted(unit: Unit, study: SimulateStudy) -> Unit:
    repair_h = mean_repair_h(unit) or study.repair_h
    return unit.model_copy(
        update={"repair_h": repair_h, **(_NO_FAILURES if study.perfect == "units" else {})}
    )


def rating_mw(study: SimulateStudy, grid: Grid) -> Floats:
    if study.rating == "none":
        return np.full(len(grid.line_names), np.inf)
    return grid.emergency_rating_mw if study.rating == "emergency" else grid.rating_mw


def given_load_mw(study: SimulateStudy) -> tuple[float, ...] | None:
    load = loaded(study.load)
    if load is None:
        return None
    load_mw = tuple(load) if isinstance(load, tuple | list) else (load,)
    if not load_mw:
        raise InputError("load: it has no values")
    return load_mw


def network_notices(system: System) -> list[str]:
    if not system.lines:
        return ["The system has no lines, so all generation can reach all load."]
    if all(line.failure_rate_per_yr is None for line in system.lines):
        return ["The lines have no failure_rate_per_yr, so they never fail."]
    return []
