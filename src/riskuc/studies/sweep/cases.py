"""The cases that a sweep poses: its loads, the values of its varied setting, and its limits."""

import math
from dataclasses import dataclass
from statistics import fmean

from riskuc.commitment.baselines.priority_list import suggested_max_cgrr
from riskuc.errors import InputError
from riskuc.formats.core.faults import validated
from riskuc.network.grid import Grid
from riskuc.risk.exposure import outage_models
from riskuc.risk.extra_load import round_step
from riskuc.studies.core.prepare import prepared_system
from riskuc.studies.core.ranges import MAX_VALUES, number_range
from riskuc.studies.core.study import loaded
from riskuc.studies.operating.case import build_case, stated_limits
from riskuc.studies.sweep.settings import SweepStudy
from riskuc.system.case import Case

# The loads that are picked, as shares of what the N-1 rule lets all the units carry.
_LOWEST_SHARE, _HIGHEST_SHARE, _LEAST_STEPS = 0.4, 0.9, 5


@dataclass(frozen=True)
class Point:
    case: Case
    value: float | None


@dataclass(frozen=True)
class Sweep:
    """`points` go by load, and then by value."""

    points: list[Point]
    limits: dict[str, float]
    notices: tuple[str, ...]


def sweep_cases(study: SweepStudy) -> Sweep:
    values = _values(study)
    loads_mw, notices = _loads(study)
    if loads_mw and len(loads_mw) * len(values) > MAX_VALUES:
        raise InputError(f"loads and values: together they make more than {MAX_VALUES:,} cases")
    if loads_mw:
        study = study.model_copy(update={"load": min(loads_mw)})
    if study.vary == "wind":
        study = study.model_copy(update={"wind": 0.0})
    if not stated_limits(study) and study.voll is None:
        study = _with_suggested_limit(study, loads_mw, notices)
    cases = [
        build_case(study.model_copy(update={study.vary: value}) if study.vary else study) for value in values
    ]
    for case in cases:
        # Both refuse bad input, which would otherwise show only in the remark of every row.
        outage_models(case)
        if case.network:
            Grid.of(case.system)
    points = [
        Point(case if load_mw is None else case.with_system(load_mw=(load_mw,) * case.periods), value)
        for load_mw in loads_mw or (None,)
        for case, value in zip(cases, values, strict=True)
    ]
    every_notice = [notice for case in cases for notice in case.system.notices] + notices
    return Sweep(points, stated_limits(study), tuple(dict.fromkeys(every_notice)))


def _numbers(stated: str | tuple[float, ...], place: str, setting: str) -> tuple[float, ...]:
    """Each is checked as a value of that setting."""
    numbers = number_range(stated, place) if isinstance(stated, str) else stated
    if not numbers:
        raise InputError(f"{place}: the list is empty")
    for number in (min(numbers), max(numbers)):
        validated(SweepStudy, {"system": "", setting: number}, place)
    return tuple(dict.fromkeys(numbers))


def _values(study: SweepStudy) -> tuple[float | None, ...]:
    if study.vary is None and study.values is None:
        return (None,)
    if study.vary is None or study.values is None:
        raise InputError("vary and values: each needs the other, as in --vary lead_time --values 30:240:30")
    if getattr(study, study.vary) != SweepStudy.model_fields[study.vary].default:
        raise InputError(f"{study.vary}: --vary sets it, so leave it out")
    return _numbers(study.values, "values", study.vary)


def _loads(study: SweepStudy) -> tuple[tuple[float, ...], list[str]]:
    """Single-hour loads, and notices. With none, the sweep is of the study's own hour or day."""
    if study.loads is not None and study.load is not None:
        raise InputError("loads and load: give --loads for single hours, or --load for one hour or day")
    system = loaded(study.system)
    # The buses' series only share the load out.
    series = system.model_copy(update={"load_mw": (), "buses": ()}).axis
    if study.loads is not None and min(series.hours, study.hours or series.hours) > 1:
        raise InputError("loads: they are single hours, but the system has longer series; add --hours 1")
    if study.loads is not None:
        return _numbers(study.loads, "loads", "load"), []
    if study.load is not None:
        return (), []
    if system.load_mw and (
        study.vary or series.periods > 1 or system.changes or system.group_limits or study.changes
    ):
        return (), ["No load was given, so each row is of the system's own series."]
    sizes_mw = [unit.p_max_mw for unit in prepared_system(study).units]
    firm_mw = sum(sizes_mw) - max(sizes_mw) or max(sizes_mw)
    if firm_mw == 0:
        raise InputError("loads: the units have no capacity from which to pick any; give --loads")
    step_mw = round_step(firm_mw * (_HIGHEST_SHARE - _LOWEST_SHARE) / _LEAST_STEPS)
    first, last = round(firm_mw * _LOWEST_SHARE / step_mw), math.floor(firm_mw * _HIGHEST_SHARE / step_mw)
    text = f"{first * step_mw:.10g}:{last * step_mw:.10g}:{step_mw:.10g}"
    return number_range(text, "loads"), [f"No loads were given, so the sweep takes --loads {text}."]


def _with_suggested_limit(study: SweepStudy, loads_mw: tuple[float, ...], notices: list[str]) -> SweepStudy:
    case = build_case(study)
    limit = suggested_max_cgrr(
        case.with_system(load_mw=(fmean(loads_mw),) * case.periods) if loads_mw else case
    )
    if limit is None:
        notices.append("No limit was given and none can be suggested, so `optimal` holds no risk limit.")
        return study
    notices.append(
        f"No limit was given, so the sweep takes --max-cgrr {limit:g}: that of n-1-eld at the average load."
    )
    return study.model_copy(update={"max_cgrr": limit})
