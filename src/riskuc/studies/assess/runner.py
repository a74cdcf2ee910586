"""The risk of a given schedule."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from riskuc.commitment.baselines.priority_list import DEFAULT_MAX_UCR
from riskuc.errors import InputError, some_names
from riskuc.execution.context import Context, Progress
from riskuc.risk.exposure import exposures, outage_models
from riskuc.risk.extra_load import extra_loads
from riskuc.risk.response import response_risk
from riskuc.risk.sampling import simulate_cgrr
from riskuc.risk.successive import Fleet
from riskuc.studies.assess.case import stated_case
from riskuc.studies.assess.settings import AssessStudy
from riskuc.studies.operating.case import stated_limits
from riskuc.studies.operating.describe import describe_periods, schedule_fields
from riskuc.studies.operating.result import ExtraLoad, Period, ScheduleResult
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule


def run(study: AssessStudy, context: Context) -> ScheduleResult:
    case, schedule = stated_case(study)
    notices = _require_or_note_data(study, case, schedule)
    periods = describe_periods(case, schedule)
    if study.check or study.extra_load or study.response is not None:
        periods = tuple(_with_extras(study, case, schedule, periods, context))
        notices += _extras_notices(study, case, periods, context)
    if case.network:
        from riskuc.studies.operating.network_risk import network_notices

        notices += network_notices(case, periods)
    return ScheduleResult(
        study="assess",
        system_name=case.system.name,
        notices=(*case.system.notices, *notices),
        status="feasible",
        step_min=case.axis.step_min,
        timezone=case.axis.timezone,
        limits=stated_limits(study),
        clearance_mw=study.clearance,
        resolution_mw=case.resolution_mw or None,
        **schedule_fields(case, schedule, periods),
    )


def _require_or_note_data(study: AssessStudy, case: Case, schedule: Schedule) -> list[str]:
    """Refuses what was asked for and cannot be given; the notices say which other risks are missing."""
    idle = {unit.name for unit, on in zip(case.system.units, schedule.on, strict=True) if not on.any()}
    asked = {"check": study.check, "response": study.response is not None, "extra_load": study.extra_load}
    faults, notices = [], []
    # One that is off has no failure rate to give, but a quick start needs its rate of response.
    unused = idle - {unit.name for unit in case.system.units if unit.start_time_min is not None}
    for lacking, excused, what, remedy, needed_by in (
        (case.lacking_failure_rate, idle, "failure rate", "failure_rate_per_yr, --failure-rate", list(asked)),
        (case.lacking_response_rate, unused, "rate of response", "ramp_mw_per_min", ["check", "response"]),
    ):
        if names := [name for name in lacking if name not in excused]:
            missing = f"no {what} for {some_names(names)}; give the column {remedy} or --reliability FILE"
            faults += [f"{flag}: there is {missing}" for flag in needed_by if asked[flag]]
            notices.append(f"Some risks are not known: there is {missing}.")
    if faults:
        raise InputError(*faults)
    return notices


def _with_extras(
    study: AssessStudy, case: Case, schedule: Schedule, periods: tuple[Period, ...], context: Context
) -> Iterator[Period]:
    models, fleets = outage_models(case), Fleet.by_period(case, schedule)
    by_reach, by_capacity = (exposures(case, schedule, kind, models) for kind in ("reach", "capacity"))
    for index, period in enumerate(periods):
        extras: dict[str, Any] = {}
        if study.response is not None:
            output_mw, bids_mw = fleets[index].output_mw, float(schedule.bid_mw[:, index].sum())
            extras["response_risk"] = response_risk(by_reach[index], output_mw, study.response, bids_mw)
        if study.extra_load and not context.stop.is_set():
            rows = extra_loads(by_capacity[index], study.max_ucr or DEFAULT_MAX_UCR)
            extras["extra_load"] = tuple(
                ExtraLoad(extra_mw=mw, interrupt_min=at, ucr=ucr) for mw, at, ucr in rows
            )
        if study.check and not context.stop.is_set():
            random = np.random.default_rng([study.seed, index])
            checks = simulate_cgrr(by_reach[index], fleets[index], study.samples, random, context.stop.is_set)
            extras["check_simultaneous"], extras["check_successive"] = checks
        seconds = time.monotonic() - context.started
        context.on_progress(Progress(stage="periods", seconds=seconds, done=index + 1, total=len(periods)))
        yield period.model_copy(update=extras)


def _extras_notices(
    study: AssessStudy, case: Case, periods: tuple[Period, ...], context: Context
) -> Iterator[str]:
    if study.extra_load and study.max_ucr is None:
        yield f"Extra load is found for a UCR of {DEFAULT_MAX_UCR:g}; --max-ucr sets another."
    full = [case.axis.label(t) for t, period in enumerate(periods) if not period.extra_load]
    if context.stop.is_set():
        yield "Stopped early: the check or the extra load may be missing for later periods."
    elif study.extra_load and full:
        yield f"No extra load can be carried within the UCR limit in {some_names(full)}."
