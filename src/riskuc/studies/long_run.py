"""What adequacy and the yearly simulation share: the system, its load and its units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from statistics import fmean

import numpy as np

from riskuc.demand.year import Demand, demand_of
from riskuc.errors import InputError, some_names
from riskuc.formats.native.builtin import builtin_path
from riskuc.formats.native.load import read_load
from riskuc.network.grid import LINE_SETTINGS, Grid
from riskuc.outages.component import Component
from riskuc.outages.model import Outages, outages_of
from riskuc.studies.core.prepare import prepared_system
from riskuc.studies.core.study import SystemStudy, loaded
from riskuc.studies.long_run_capacity import CAPACITY_FIELDS
from riskuc.system.bid import Bid
from riskuc.system.customers import LoadModel
from riskuc.system.group_limit import GroupLimit
from riskuc.system.horizon import Profile
from riskuc.system.outages import UnitState
from riskuc.system.reserve import Reserve
from riskuc.system.series import Varying
from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit

_NUMBERS_USED = ("failure_rate_per_yr", "rating_mw", "emergency_rating_mw", *LINE_SETTINGS)


def long_run_system(study: SystemStudy) -> System:
    """On the study's horizon, with each parameter but capacity at its mean.

    A wind farm replaces the renewable of its name.
    """
    system: System = loaded(study.system)
    farms = {farm.name for farm in system.wind_farms}
    renewables = tuple(r for r in system.renewables if r.name not in farms and r.max_mw)
    told = {change.name for change in system.changes} | {
        r.name for r in system.renewables if r.failure_rate_per_yr
    }
    notices = list(system.notices)
    if lost := [r.name for r in system.renewables if r.name in farms & told]:
        notices.append(
            f"Wind farms replace these, whose changes and failure rates are not used: {some_names(lost, 4)}."
        )
    system = system.model_copy(update={"renewables": renewables, "reserve_mw": (), "notices": tuple(notices)})
    if not system.axis.periods and study.load is None and isinstance(study.start, datetime):
        # There is no series to cut: the start dates the year of a load model.
        study = study.model_copy(update={"start": None, "date": None})
    system = prepared_system(study.model_copy(update={"system": system}))
    if study.period_min and not system.axis.periods:
        system = system.model_copy(update={"time": Timing(step_min=study.period_min)})
    tables = ("units", "renewables", "lines", "common_modes")
    records = [record for table in tables for record in getattr(system, table)]
    notices = list(system.notices)
    if varying := [f"{key} of {r.name}" for r in records for key, _ in r.series if key in _NUMBERS_USED]:
        notices.append(
            f"In the long run a parameter that varies stands at its mean: {some_names(varying, 4)}."
        )
    means = {table: tuple(map(_at_means, getattr(system, table))) for table in tables}
    return system.model_copy(update=means | {"notices": tuple(notices)})


def _at_means(record: Varying) -> Varying:
    kept = CAPACITY_FIELDS if isinstance(record, Unit) else ()
    means = {key: fmean(each) for key, each in record.series if key not in kept}
    return record.updated(**means) if means else record


def long_run_demand(
    study: SystemStudy, system: System, grid: Grid, model: LoadModel, peak_mw: float | None
) -> Demand:
    """By `model`, unless the study gives a load: one number is a constant load, and more are a series."""
    if (given := loaded(study.load)) is not None:
        constant = np.size(given.mw if isinstance(given, Profile) else given) == 1
        model, peak_mw = ("constant", peak_mw or system.load_mw[0]) if constant else ("series", peak_mw)
    if (given is not None or model == "series") and system.load_mw and not any(system.load_mw):
        raise InputError("load: it is 0 MW throughout")
    demand = demand_of(system, grid, model, peak_mw)
    if demand.time.is_placed or not isinstance(study.start, datetime):
        return demand
    dated = Timing(start=study.start, step_min=demand.time.step_min)
    return replace(demand, time=dated.in_zone(study.timezone))


def varying_renewables(study: SystemStudy, system: System) -> list[str]:
    """Any other has one output throughout its whole series, which holds under any load."""
    given: System = loaded(study.system)
    steady = {r.name for r in given.renewables if len(set(r.max_mw)) == 1}
    return [r.name for r in system.renewables if r.name not in steady]


def has_built_in_load(system: System) -> bool:
    """Such a load is one day, meant for scheduling; the system's buses hold the yearly peak."""
    hourly_mw = system.load_mw[:: 60 // system.time.step_min]
    return bool(system.buses) and hourly_mw == _built_in_load_mw(system.name)


@cache
def _built_in_load_mw(name: str) -> tuple[float, ...] | Profile | None:
    folder = builtin_path(name)
    return read_load(folder / "load.csv") if folder else None


def left_out(system: System) -> Iterator[str]:
    """A notice for each part of the system that no long-run study models."""
    if system.storage:
        yield f"Storage is left out: {some_names([store.name for store in system.storage], 4)}."
    if standby := [each.name for each in (*system.standby, *system.fast_reserve)]:
        yield f"Stand-by resources and fast reserve are left out: {some_names(standby, 4)}."
    parts: dict[str, Sequence[GroupLimit | Bid | Reserve | Unit]] = {
        "Budgets and group limits are left out, so they hold back no capacity": system.group_limits,
        "Bids are left out, since they are dropped before any load is shed": system.bids,
        "Reserve products are left out, since reserve is used before any load is shed": system.reserves,
        "Every start succeeds here": [unit for unit in system.units if unit.start_failure_probability],
    }
    for text, names in parts.items():
        if names:
            yield f"{text}: {some_names(list(dict.fromkeys(each.name for each in names)), 4)}."
    if system.provider_caps or system.present_state:
        yield "Providers' caps and the present state are left out; they apply only to a schedule."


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
