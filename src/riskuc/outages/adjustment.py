"""The one place where a study's settings change failure data."""

from typing import Any, Literal

from riskuc.outages.model import outages_of
from riskuc.system.common_mode import CommonMode
from riskuc.system.outages import UnitState
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm


def adjusted(
    system: System,
    scale: float,
    repair_h: float | None = None,
    perfect: Literal["units", "lines"] | None = None,
) -> System:
    """Failure rates, and the odds of each outage, times `scale`. `repair_h` fills in where there is none."""
    if scale == 1 and repair_h is None and perfect is None:
        return system
    of_units, of_lines = (0.0 if perfect == kind else scale for kind in ("units", "lines"))
    units, rate = {unit.name for unit in system.units}, "failure_rate_per_yr"
    tables: dict[str, list[Any]] = {
        "units": [_unit(unit, of_units, repair_h, perfect == "units") for unit in system.units],
        "storage": [store.scaled(rate, scale) for store in system.storage],
        "renewables": [
            r.scaled(rate, of_units).updated(repair_h=r.repair_h or repair_h) for r in system.renewables
        ],
        "lines": [line.scaled(rate, of_lines) for line in system.lines],
        "common_modes": [
            m for each in system.common_modes if (m := _mode(each, system, scale, repair_h, perfect)).members
        ],
        "standby": [resource.scaled(rate, of_units) for resource in system.standby],
        "fast_reserve": [resource.scaled(rate, of_units) for resource in system.fast_reserve],
        "wind_farms": [_farm(farm, of_units) for farm in system.wind_farms],
        "transitions": [
            row.model_copy(update={"rate_per_h": row.rate_per_h * of_units})
            if row.name in units and row.to_mw < row.from_mw
            else row
            for row in system.transitions
        ],
    }
    return system.model_copy(update={table: tuple(rows) for table, rows in tables.items()})


def adjusted_states(states: list[UnitState], scale: float) -> list[UnitState]:
    """One unit's long-run states, with the odds of each lower one times `scale`. They become weights."""
    top_mw = max((state.available_mw for state in states if state.probability), default=0.0)
    weights = [state.probability * (scale if state.available_mw < top_mw else 1) for state in states]
    return [state.model_copy(update={"probability": w}) for state, w in zip(states, weights, strict=True)]


def _unit(unit: Unit, scale: float, repair_h: float | None, perfect: bool) -> Unit:
    if perfect:
        unit = unit.updated(repair_h=outages_of(unit).repair_h)
        unit = unit.updated(failure_rate_per_yr=0.0, forced_outage_rate=0.0, derated_states=())
    unit = unit.scaled("failure_rate_per_yr", scale).updated(
        derated_states=tuple((mw, rate * scale) for mw, rate in unit.derated_states),
        forced_outage_rate=unit.forced_outage_rate and _at_odds(unit.forced_outage_rate, scale),
    )
    return unit.updated(repair_h=repair_h) if outages_of(unit).repair_h is None else unit


def _mode(
    mode: CommonMode, system: System, scale: float, repair_h: float | None, perfect: str | None
) -> CommonMode:
    """What is perfect is no member any more."""
    kinds: dict[str, tuple[Any, ...]] = {
        "units": (*system.units, *system.renewables, *system.wind_farms),
        "lines": system.lines,
    }
    spared = {name for r in kinds.get(perfect or "", ()) for name in (r.name, getattr(r, "group", None))}
    members = tuple(name for name in mode.members if name not in spared)
    return mode.scaled("failure_rate_per_yr", scale).model_copy(
        update={"members": members, "repair_h": mode.repair_h or repair_h}
    )


def _farm(farm: WindFarm, scale: float) -> WindFarm:
    rate, out = farm.failure_rate_per_yr * scale, _at_odds(farm.forced_outage_rate, scale)
    return farm.model_copy(update={"failure_rate_per_yr": rate, "forced_outage_rate": out})


def _at_odds(chance: float, scale: float) -> float:
    return chance if chance == 1 or scale == 1 else scale * chance / (1 - chance + scale * chance)
