"""A study's system, with the study's adjustments applied."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from riskuc.errors import InputError, some_names
from riskuc.outages.adjustment import adjusted
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.study import SystemStudy, loaded
from riskuc.system.reliability_data import ReliabilityData, UnitReliability
from riskuc.system.renewable import Renewable
from riskuc.system.state import EarlierPlan
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit

Failing = TypeVar("Failing", Unit, Storage, Renewable)


def require_known(names: Iterable[str], known: Sequence[str], place: str) -> None:
    faults = []
    for name in sorted(set(names) - set(known)):
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, known, n=1))
        faults.append(f"{place}: the system has no {name!r}{hint}")
    if faults:
        raise InputError(*faults)


def prepared_system(study: SystemStudy, joiner: Joiner | None = None) -> System:
    """The system on the study's horizon, with its load, changes and failure data, less the units that are out."""
    joiner = joiner or Joiner(study)
    system = joiner.system()
    earlier: EarlierPlan | None = loaded(getattr(study, "after", None))
    if earlier and earlier.handover:
        system = earlier.handover.began_with.cleared_from(system)
    notices = list(system.notices)
    require_known(study.units_out, _failing_names(system), "units_out")
    stated: dict[str, UnitReliability] = {}
    if study.reliability is not None:
        data: ReliabilityData = loaded(study.reliability)
        stated = {row.name: row for row in data.units}
        notices += _unused_rows(data, system) + _kept_series(stated, system)
    rated = {
        table: tuple(_with_failure_data(r, stated.get(r.name), study) for r in getattr(system, table))
        for table in ("units", "storage", "renewables")
    }
    system = system.model_copy(update=rated | {"notices": tuple(notices)})
    if system.changes or system.group_limits or study.changes:
        from riskuc.studies.core.working_day.settle import on_horizon

        system = on_horizon(system, study, joiner.axis)
    # They stay among the members that name them, where they match nothing: an empty list would mean all.
    left = {
        table: tuple(r for r in getattr(system, table) if r.name not in study.units_out)
        for table in ("units", "storage")
    }
    if not left["units"]:
        raise InputError("units_out: no unit is left")
    system = system.model_copy(update=left)
    settings = {name: getattr(study, name, None) for name in ("repair_h", "perfect")}
    return adjusted(system, study.failure_scale, **settings)


def _failing_names(system: System) -> list[str]:
    return [unit.name for unit in system.units] + [store.name for store in system.storage]


def _unused_rows(data: ReliabilityData, system: System) -> list[str]:
    names = set(_failing_names(system))
    known = names | {renewable.name for renewable in system.renewables}
    if not any(row.name in known for row in data.units):
        raise InputError(
            f"reliability: none of its names ({some_names([row.name for row in data.units], 3)}) "
            f"is a unit of the system ({some_names([unit.name for unit in system.units], 3)})"
        )
    unused = [row.name for row in data.units if row.name not in known]
    notices = []
    if unused:
        notices.append(
            f"Reliability data for what the system does not have is not used: {some_names(unused, 4)}."
        )
    if unused and (left_out := sorted(names - {row.name for row in data.units})):
        notices.append(
            f"The reliability data has no row for {some_names(left_out, 4)}; check their spelling there."
        )
    return notices


def _kept_series(stated: dict[str, UnitReliability], system: System) -> list[str]:
    resources: tuple[Unit | Storage | Renewable, ...] = (*system.units, *system.storage, *system.renewables)
    kept = [
        f"{field} of {resource.name}"
        for resource in resources
        for field, _ in resource.series
        if getattr(stated.get(resource.name), field, None) is not None
    ]
    return [
        f"These vary in time, so the reliability data does not replace them: {some_names(kept, 4)}."
    ] * bool(kept)


def _with_failure_data(resource: Failing, row: UnitReliability | None, study: SystemStudy) -> Failing:
    """--failure-rate is for those that need a rate. A renewable with none never fails."""
    needs_rate = resource.failure_rate_per_yr is None and not isinstance(resource, Renewable)
    if row is None and not needs_rate:
        return resource
    fields = type(resource).model_fields.keys() - dict(resource.series).keys()
    update: dict[str, Any] = {key: value for key, value in row or () if value is not None and key in fields}
    if needs_rate:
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
