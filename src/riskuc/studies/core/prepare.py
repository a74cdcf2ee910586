"""A study's system, with the study's adjustments applied."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from riskuc.errors import InputError, some_names
from riskuc.outages.adjustment import adjusted
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.study import SystemStudy, loaded
from riskuc.studies.core.working_day import on_horizon
from riskuc.system.reliability_data import ReliabilityData, UnitReliability
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit

Failing = TypeVar("Failing", Unit, Storage)


def require_known(names: Iterable[str], known: Sequence[str], place: str) -> None:
    faults = []
    for name in sorted(set(names) - set(known)):
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, known, n=1))
        faults.append(f"{place}: the system has no {name!r}{hint}")
    if faults:
        raise InputError(*faults)


def prepared_system(study: SystemStudy, joiner: Joiner | None = None) -> System:
    """The system on the study's horizon and with its load, its failure data adjusted, less the units that are out."""
    system = (joiner or Joiner(study)).system()
    notices = list(system.notices)
    require_known(study.units_out, _failing_names(system), "units_out")
    stated: dict[str, UnitReliability] = {}
    if study.reliability is not None:
        data: ReliabilityData = loaded(study.reliability)
        stated = {row.name: row for row in data.units}
        notices += _unused_rows(data, system)

    def available(resources: tuple[Failing, ...]) -> tuple[Failing, ...]:
        kept = [resource for resource in resources if resource.name not in study.units_out]
        return tuple(_with_failure_data(r, stated.get(r.name), study) for r in kept)

    units = available(system.units)
    if not units:
        raise InputError("units_out: no unit is left")
    system = system.model_copy(
        update={"units": units, "storage": available(system.storage), "notices": tuple(notices)}
    )
    settings = {name: getattr(study, name, None) for name in ("repair_h", "perfect")}
    if system.changes or system.group_limits:
        system = on_horizon(system)
    return adjusted(system, study.failure_scale, **settings)


def _failing_names(system: System) -> list[str]:
    return [unit.name for unit in system.units] + [store.name for store in system.storage]


def _unused_rows(data: ReliabilityData, system: System) -> list[str]:
    names = set(_failing_names(system))
    if not any(row.name in names for row in data.units):
        raise InputError(
            f"reliability: none of its names ({some_names([row.name for row in data.units], 3)}) "
            f"is a unit of the system ({some_names([unit.name for unit in system.units], 3)})"
        )
    unused = [row.name for row in data.units if row.name not in names]
    notices = []
    if unused:
        notices.append(f"Reliability data for what is no unit or store is not used: {some_names(unused, 4)}.")
    if unused and (left_out := sorted(names - {row.name for row in data.units})):
        notices.append(
            f"The reliability data has no row for {some_names(left_out, 4)}; check their spelling there."
        )
    return notices


def _with_failure_data(resource: Failing, row: UnitReliability | None, study: SystemStudy) -> Failing:
    if row is None and resource.failure_rate_per_yr is not None:
        return resource
    fields = type(resource).model_fields
    update: dict[str, Any] = {key: value for key, value in row or () if value is not None and key in fields}
    if resource.failure_rate_per_yr is None:
        update.setdefault("failure_rate_per_yr", study.failure_rate)
    if isinstance(resource, Unit):
        update["forced_outage_rate"] = _outage_rate(resource, row)
    return resource.updated(**update)


def _outage_rate(unit: Unit, row: UnitReliability | None) -> float | None:
    """A stated forced outage rate; None where newer data should give it instead."""
    rate = unit.forced_outage_rate
    if row is not None and row.forced_outage_rate is not None:
        rate = row.forced_outage_rate
    elif row is not None and (row.failure_rate_per_yr is not None or row.repair_h is not None):
        has_rate = row.failure_rate_per_yr is not None or unit.failure_rate_per_yr is not None
        rate = None if has_rate and (row.repair_h or unit.repair_h) else rate
    return rate
