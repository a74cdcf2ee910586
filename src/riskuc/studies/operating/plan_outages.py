"""What was not available to the plan that a result holds is no margin when that plan is judged."""

from collections.abc import Iterator, Sequence

import numpy as np

from riskuc.errors import some_names
from riskuc.studies.core.study import SystemStudy, loaded
from riskuc.system.schedule import StatedPeriod, StatedSchedule
from riskuc.system.series import by_period
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit


def with_plan_outages(system: System, periods: Sequence[StatedPeriod], study: SystemStudy) -> System:
    """A status that the study itself gives stays, and so does whatever the schedule runs."""
    plan: StatedSchedule | None = loaded(getattr(study, "schedule", None))
    if plan is None:
        return system
    statuses = [dict.fromkeys(plan.units_out, "out") | period.unit_status for period in periods]
    named = {name for status in statuses for name in status}
    units = tuple(_held_off(u, periods, statuses) if u.name in named else u for u in system.units)
    stores = tuple(_unused(s, periods) if s.name in plan.units_out else s for s in system.storage)
    names = [new.name for new, old in zip(units, system.units, strict=True) if new is not old]
    names += [new.name for new, old in zip(stores, system.storage, strict=True) if new is not old]
    notices = _notices(names, plan, study)
    return system.model_copy(
        update={"units": units, "storage": stores, "notices": (*system.notices, *notices)}
    )


def _held_off(unit: Unit, periods: Sequence[StatedPeriod], statuses: Sequence[dict[str, str]]) -> Unit:
    own = {name: by_period([unit], f"status_{name}", len(periods))[0] > 0 for name in ("on", "off", "out")}
    free = ~np.any([*own.values(), [unit.name in period.output_mw for period in periods]], axis=0)
    free &= by_period([unit], "p_max_mw", len(periods))[0] > 0
    planned = np.array([status.get(unit.name, "") for status in statuses])
    for name in ("off", "out"):
        if (added := free & (planned == name)).any():
            unit = unit.updated(**{f"status_{name}": tuple((1.0 * (own[name] | added)).tolist())})
    return unit


def _unused(store: Storage, periods: Sequence[StatedPeriod]) -> Storage:
    if any(period.storage_mw.get(store.name) for period in periods):
        return store
    return store.updated(power_mw=0.0, charge_mw=0.0, final_mwh=0.0, min_mwh=0.0)


def _notices(names: Sequence[str], plan: StatedSchedule, study: SystemStudy) -> Iterator[str]:
    if names:
        yield f"These are taken as off or out where the schedule's own result has them so: {some_names(names)}."
    if lacking := [f"--{key}" for key in plan.planned_with if getattr(study, key, None) is None]:
        yield (
            f"The schedule was planned with {' and '.join(lacking)}, but is judged without. "
            "Give the same again, or the risk may be too low."
        )
