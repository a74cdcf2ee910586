"""A schedule as a user states it, matched to the system and to a load."""

from collections.abc import Sequence

import numpy as np

from riskuc.commitment.verify_units import TOLERANCE_MW
from riskuc.errors import InputError, some_names
from riskuc.studies.case import WIND_NAME, build_case
from riskuc.studies.operating import AssessStudy
from riskuc.studies.prepare import loaded, require_known
from riskuc.system.base import MAX_MW, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule, StatedPeriod
from riskuc.system.system import System


def stated_case(study: AssessStudy) -> tuple[Case, Schedule, list[str]]:
    """The case that the schedule serves, its arrays, and notices. The system's own load is not used."""
    periods, notices = _stated_periods(study), []
    system: System = loaded(study.system)
    wind_mw = tuple(period.renewable_output_mw.get(WIND_NAME) for period in periods)
    if study.wind is None and None not in wind_mw and not system.renewables:
        study = study.model_copy(update={"wind": wind_mw})
        notices.append("The schedule's own wind output is taken as --wind.")
    _require_hours(system, study, len(periods))
    _require_available(periods, study.units_out)
    # The load may follow from the outputs, which are known only once they are matched to the resources.
    unloaded = build_case(study.model_copy(update={"load": (MAX_MW,) * len(periods)}))
    schedule = matched_schedule(periods, unloaded)
    if system.renewables and not all(_states_renewables(period, system) for period in periods):
        notices.append("Where the schedule gives no renewable output, all that is available is counted.")
    served_mw = sum(mw.sum(axis=0) for mw in (schedule.output_mw, schedule.renewable_mw, schedule.storage_mw))
    if study.load is None:
        study = study.model_copy(update={"load": _own_load(periods, np.asarray(served_mw))})
    case = build_case(study)
    return case, schedule, [*notices, *_imbalance(case.load_mw, np.asarray(served_mw))]


def matched_schedule(periods: Sequence[StatedPeriod], case: Case) -> Schedule:
    """An unknown name is an error. In an hour that mentions no renewables they are at full output."""
    system = case.system
    units, renewables = len(system.units), len(system.renewables)
    names = [source.name for source in system.resources[: units + renewables + len(system.storage)]]
    stated = [period.output_mw | period.renewable_output_mw | period.storage_mw for period in periods]
    require_known({name for hour in stated for name in hour}, names, "schedule")
    table_mw = np.array([[hour.get(name) for hour in stated] for name in names], dtype=float)
    if negative := [names[row] for row in np.flatnonzero((table_mw[: units + renewables] < 0).any(axis=1))]:
        raise InputError(f"schedule: only storage can have a negative output, and not {some_names(negative)}")
    output_mw, renewable_mw, storage_mw = np.split(np.nan_to_num(table_mw), [units, units + renewables])
    for index, period in enumerate(periods):
        if np.isnan(table_mw[units : units + renewables, index]).all():
            renewable_mw[:, index] = _shared_out(period.renewable_mw, case, index)
    return Schedule(~np.isnan(table_mw[:units]), output_mw, renewable_mw, storage_mw)


def _stated_periods(study: AssessStudy) -> Sequence[StatedPeriod]:
    if study.schedule is not None:
        return loaded(study.schedule).periods[: study.hours]
    units = [unit for unit in loaded(study.system).units if unit.name not in study.units_out]
    output_mw = {unit.name: unit.output_mw for unit in units if unit.output_mw is not None}
    if not output_mw:
        raise InputError(
            "schedule: there is none; give --schedule FILE, or an output_mw column in the units table"
        )
    return [StatedPeriod(output_mw=output_mw)]


def _require_hours(system: System, study: AssessStudy, hours: int) -> None:
    load = loaded(study.load)
    given = hours if load is None else np.size(load)
    if given != hours:
        raise InputError(f"load: it has {_hours(given)}, but the schedule has {hours}")
    series = [system.reserve_mw, *(renewable.max_mw for renewable in system.renewables)]
    # Without a load of its own, a system's one value holds for every hour.
    fitting = {hours} if system.load_mw else {hours, 1}
    if other := {len(values) for values in series if values} - fitting:
        raise InputError(
            f"schedule: it has {_hours(hours)}, but the system's renewables or reserve have {other.pop()}; "
            "--hours cuts both to the same length"
        )


def _hours(count: int) -> str:
    return "1 hour" if count == 1 else f"{count} hours"


def _require_available(periods: Sequence[StatedPeriod], units_out: Sequence[str]) -> None:
    running = {name for period in periods for name in period.output_mw | period.storage_mw}
    if names := [name for name in units_out if name in running]:
        raise InputError(f"units_out: the schedule runs {some_names(names)}; change one of the two")


def _states_renewables(period: StatedPeriod, system: System) -> bool:
    named = period.output_mw.keys() | period.renewable_output_mw.keys()
    return period.renewable_mw is not None or any(r.name in named for r in system.renewables)


def _shared_out(total_mw: float | None, case: Case, period: int) -> Floats:
    """Curtailment is shared in proportion to what each renewable can give up."""
    low_mw, high_mw = case.renewable_min_mw[:, period], case.renewable_max_mw[:, period]
    if total_mw is None:
        return high_mw
    if not low_mw.sum() - TOLERANCE_MW <= total_mw <= high_mw.sum() + TOLERANCE_MW:
        raise InputError(
            f"schedule, hour {period + 1}: renewable_mw is {total_mw:g}, but the system's renewables "
            f"and --wind give {low_mw.sum():g} to {high_mw.sum():g} MW"
        )
    return np.asarray(
        low_mw + (high_mw - low_mw) * np.interp(total_mw, [low_mw.sum(), high_mw.sum()], [0, 1])
    )


def _own_load(periods: Sequence[StatedPeriod], served_mw: Floats) -> tuple[float, ...]:
    hours = zip(periods, served_mw.tolist(), strict=True)
    load_mw = tuple(mw if period.load_mw is None else period.load_mw for period, mw in hours)
    for hour, mw in enumerate(load_mw, start=1):
        if not 0 <= mw <= MAX_MW:
            raise InputError(f"schedule, hour {hour}: the outputs total {mw:g} MW, which cannot be a load")
    return load_mw


def _imbalance(load_mw: Floats, served_mw: Floats) -> list[str]:
    gap_mw = np.abs(served_mw - load_mw)
    worst = int(gap_mw.argmax())
    if gap_mw[worst] <= TOLERANCE_MW:
        return []
    return [
        f"The outputs differ from the load, most in hour {worst + 1}: {served_mw[worst]:.10g} MW against "
        f"{load_mw[worst]:.10g} MW. The risks are those of serving the load."
    ]
