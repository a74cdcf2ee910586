"""From a study's settings to the case that it poses."""

from collections.abc import Iterator

from riskuc.errors import InputError, some_names
from riskuc.network.grid import island_notices
from riskuc.studies.core.horizon import Joiner
from riskuc.studies.core.prepare import prepared_system, require_known
from riskuc.studies.core.study import loaded
from riskuc.studies.operating.after.budgets import unknown_use_notices
from riskuc.studies.operating.after.case import case_after
from riskuc.studies.operating.doubts import empty_limit_notices, idle_store_notices, with_doubts_settled
from riskuc.studies.operating.settings import OperatingStudy, OptimisingStudy
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.system import System
from riskuc.system.unit import Unit

WIND_NAME = "wind"
_INTERRUPTIBLE_NAME = "interruptible load"


def build_case(study: OperatingStudy) -> Case:
    """The case's system carries the notices that its result should show."""
    system = operating_system(study, Joiner(study))
    if not system.load_mw:
        raise InputError("load: the system has no load of its own; give --load")
    return case_of(system, study)


def case_of(system: System, study: OperatingStudy) -> Case:
    optimising = study if isinstance(study, OptimisingStudy) else None
    must_run = optimising.must_run if optimising else ()
    require_known(must_run, [unit.name for unit in system.units], "must_run")
    system = with_doubts_settled(system)
    units = tuple(_adjusted(unit, study.ramp_scale, unit.name in must_run) for unit in system.units)
    case = Case(
        system.model_copy(update={"units": units}),
        Conditions(
            lead_time_min=study.lead_time,
            response_time_min=study.response_time,
            outage_model=study.outage_model,
            load_sigma=study.load_sigma,
            load_error=study.load_error,
            clearance_mw=study.clearance,
            wind_drop=loaded(study.wind_drop),
            healthy_tie=study.healthy_tie,
        ),
        Limits(
            max_cgrr=study.max_cgrr,
            max_network_cgrr=study.max_network_cgrr,
            max_ucr=study.max_ucr,
            min_healthy=study.min_healthy,
            max_eens_mwh=study.max_eens,
            voll_per_mwh=study.voll,
        ),
        network=getattr(study, "network", False) or study.max_network_cgrr is not None,
        resolution_mw=study.resolution or 0.0,
        line_outages=bool(optimising and optimising.line_outages),
    )
    if faults := list(_faults(case, study)):
        raise InputError(*faults)
    if earlier := loaded(study.after):
        case = case_after(case, earlier, loaded(study.system))
    notices = (*_notices(case.system, study), *(() if earlier else unknown_use_notices(case)))
    return case.with_system(notices=(*case.system.notices, *notices))


def stated_limits(study: OperatingStudy) -> dict[str, float]:
    """The limits that the study sets, by flag name."""
    return study.model_dump(
        include={"max_cgrr", "max_network_cgrr", "max_ucr", "min_healthy", "max_eens"}, exclude_none=True
    )


def require_risk_data(case: Case, purpose: str, *, response: bool, failure: bool = True) -> None:
    """Refuses a case that lacks the failure rates or the rates of response that the purpose needs."""
    faults = []
    if failure and case.lacking_failure_rate:
        faults.append(
            f"{purpose} needs a failure rate for {some_names(case.lacking_failure_rate)}; give the column "
            "failure_rate_per_yr or mttf_h, --reliability FILE, or --failure-rate"
        )
        if any(u.failure_rate_per_yr is None and u.forced_outage_rate is not None for u in case.system.units):
            faults[-1] += " (a forced outage rate is a share of time, not a rate of failing)"
    if response and case.lacking_response_rate:
        faults.append(
            f"{purpose} needs a rate of response for {some_names(case.lacking_response_rate)}; give the column "
            "ramp_mw_per_min (0 means none) or ramp_up_mw_per_h, or --reliability FILE"
        )
    if faults:
        raise InputError(*faults)


def operating_system(study: OperatingStudy, joiner: Joiner) -> System:
    """The study's system, with the wind and the interruptible load that its settings add."""
    system = prepared_system(study, joiner)
    renewables, standby = system.renewables, system.standby
    if study.wind is not None and joiner.axis.periods:
        wind_mw = joiner.series(loaded(study.wind), "wind")
        if any(r.kind == "wind" or r.name == WIND_NAME for r in renewables):
            raise InputError("wind: the system has wind of its own; leave out --wind")
        renewables = (*renewables, Renewable(name=WIND_NAME, kind="wind", max_mw=wind_mw))
    if study.interruptible:
        shed = QuickStart(
            name=_INTERRUPTIBLE_NAME,
            kind="interruptible",
            p_max_mw=study.interruptible,
            lead_time_min=study.interrupt_time,
        )
        standby = (*standby, shed)
    return system.model_copy(update={"renewables": renewables, "standby": standby})


def _adjusted(unit: Unit, ramp_scale: float, must_run: bool) -> Unit:
    if unit.ramp_mw_per_min is None and ramp_scale != 1 and unit.ramp_up_mw_per_h is not None:
        hourly = dict(unit.series).get("ramp_up_mw_per_h", unit.ramp_up_mw_per_h)
        unit = unit.updated(ramp_mw_per_min=hourly).scaled("ramp_mw_per_min", 1 / 60)
    unit = unit.scaled("ramp_mw_per_min", ramp_scale)
    return unit.updated(must_run=True) if must_run else unit


def _notices(system: System, study: OperatingStudy) -> Iterator[str]:
    derived = [u.name for u in system.units if u.ramp_mw_per_min is None and u.ramp_up_mw_per_h is not None]
    if derived and any(unit.failure_rate_per_yr is not None for unit in system.units):
        yield f"The rate of response is taken as the hourly ramp / 60 for {some_names(derived, 4)}."
    if study.wind is not None and study.wind_drop is None:
        yield "Wind counts as certain; give --wind-drop to count its falls in the risk."
    if isinstance(study, OptimisingStudy) and study.min_healthy and system.standby:
        yield "--min-healthy is held on the committed units alone; the healthy state as shown also credits stand-by."
    if fast := [resource.name for resource in system.fast_reserve]:
        yield f"Fast reserve counts only in `riskuc simulate`, unless it is listed as standby: {some_names(fast, 4)}."
    if markov := sorted({row.name for row in system.transitions} & {unit.name for unit in system.units}):
        yield f"The risk here follows failure rates and derated states, not the transitions: {some_names(markov, 4)}."
    if late := [r.name for r in system.standby if r.arrives_min >= study.lead_time]:
        yield f"These arrive no sooner than the lead time, and so lower no risk: {some_names(late)}."
    yield from empty_limit_notices(system)
    if isinstance(study, OptimisingStudy):
        yield from idle_store_notices(system)
    if isinstance(study, OptimisingStudy) and system.lines:
        if study.network or study.max_network_cgrr:
            for notice in island_notices(system):
                yield f"{notice} Reserve, and every risk but the network CGRR, are still those of the whole system."
        else:
            yield "Line ratings are not held; --network holds them."


def _faults(case: Case, study: OperatingStudy) -> Iterator[str]:
    if case.line_outages and not case.network:
        yield "line_outages: it needs --network"
    if study.load_error == "normal" and not study.load_sigma:
        yield "load_error: a normal error needs its deviation; give --load-sigma, such as 0.01 for 1%"
    if case.network and study.wind is not None:
        yield "wind: --network needs its bus; put it in the system's renewables table instead"
    if study.wind_drop is not None and not case.is_wind.any():
        yield "wind_drop: there is no wind; give --wind, or renewables of the kind wind"
    if study.interruptible > case.load_mw.min():
        yield f"interruptible: {study.interruptible:g} MW is more than the load of {case.load_mw.min():g} MW"
    needs_response = {
        "max_cgrr": True,
        "max_network_cgrr": True,
        "max_eens": True,
        "voll": True,
        "max_ucr": False,
        "min_healthy": False,
    }
    for name, response in needs_response.items():
        if getattr(study, name) is not None:
            require_risk_data(case, name, response=response)
