"""From a study's settings to the case that it poses."""

from collections.abc import Iterator
from typing import Any

from riskuc.errors import InputError, some_names
from riskuc.studies.operating import OperatingStudy, OptimisingStudy
from riskuc.studies.prepare import loaded, prepared_system, require_known
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.resources import Renewable, Standby
from riskuc.system.system import System
from riskuc.system.unit import Unit

WIND_NAME = "wind"
_INTERRUPTIBLE_NAME = "interruptible load"


def build_case(study: OperatingStudy) -> Case:
    """The case's system carries the notices that its result should show."""
    system = _with_load(prepared_system(study), study)
    system = _with_resources(system, study)
    optimising = study if isinstance(study, OptimisingStudy) else None
    must_run = optimising.must_run if optimising else ()
    require_known(must_run, [unit.name for unit in system.units], "must_run")
    units = tuple(_adjusted(unit, study.ramp_scale, unit.name in must_run) for unit in system.units)
    notices = (*system.notices, *_notices(system, study))
    case = Case(
        system.model_copy(update={"units": units, "notices": notices}),
        Conditions(
            lead_time_min=study.lead_time,
            response_time_min=study.response_time,
            outage_model=study.outage_model,
            load_sigma=study.load_sigma,
            wind_drop=loaded(study.wind_drop),
            healthy_tie=study.healthy_tie,
        ),
        Limits(
            max_cgrr=study.max_cgrr,
            max_ucr=study.max_ucr,
            min_healthy=study.min_healthy,
            max_eens_mwh=study.max_eens,
            voll_per_mwh=study.voll,
        ),
        network=bool(optimising and optimising.network),
        line_outages=bool(optimising and optimising.line_outages),
    )
    if faults := list(_faults(case, study)):
        raise InputError(*faults)
    return case


def stated_limits(study: OperatingStudy) -> dict[str, float]:
    """The limits that the study sets, by flag name."""
    return study.model_dump(include={"max_cgrr", "max_ucr", "min_healthy", "max_eens"}, exclude_none=True)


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


def _with_load(system: System, study: OperatingStudy) -> System:
    load = loaded(study.load)
    if load is None:
        load = system.load_mw
    load_mw = tuple(load) if isinstance(load, tuple | list) else (load,)
    if not load_mw:
        raise InputError("load: the system has no load of its own; give --load")
    if not system.load_mw:
        system = system.model_copy(
            update={"renewables": tuple(_spread(r, len(load_mw)) for r in system.renewables)}
        )
    series = [system.reserve_mw, *(renewable.max_mw for renewable in system.renewables)]
    if other_hours := {len(values) for values in series if values} - {len(load_mw)}:
        raise InputError(
            f"load: it has {len(load_mw)} hours, but the system's renewables or reserve have {other_hours.pop()}; "
            "give as many loads, or cut the system's series with --hours"
        )
    if any(bus.load_mw and len(bus.load_mw) != len(load_mw) for bus in system.buses):
        buses = [bus.model_copy(update={"load_mw": ()}) for bus in system.buses]
        notice = "The buses' hourly loads do not span the given load, so their peak loads set their shares."
        system = system.model_copy(update={"buses": tuple(buses), "notices": (*system.notices, notice)})
    return system.model_copy(update={"load_mw": load_mw})


def _spread(renewable: Renewable, hours: int) -> Renewable:
    """In a system with no hours of its own, one value stands for every hour."""
    if len(renewable.max_mw) != 1:
        return renewable
    return renewable.model_copy(
        update={"max_mw": renewable.max_mw * hours, "min_mw": renewable.min_mw * hours}
    )


def _with_resources(system: System, study: OperatingStudy) -> System:
    renewables, standby = system.renewables, system.standby
    if study.wind is not None:
        wind_mw = study.wind if isinstance(study.wind, tuple) else (study.wind,) * system.periods
        if len(wind_mw) != system.periods:
            raise InputError(f"wind: it has {len(wind_mw)} hours, but the load has {system.periods}")
        if any(r.kind == "wind" or r.name == WIND_NAME for r in renewables):
            raise InputError("wind: the system has wind of its own; leave out --wind")
        renewables = (*renewables, Renewable(name=WIND_NAME, kind="wind", max_mw=wind_mw))
    if study.interruptible:
        shed = Standby(
            name=_INTERRUPTIBLE_NAME,
            kind="interruptible",
            p_max_mw=study.interruptible,
            lead_time_min=study.interrupt_time,
        )
        standby = (*standby, shed)
    return system.model_copy(update={"renewables": renewables, "standby": standby})


def _adjusted(unit: Unit, ramp_scale: float, must_run: bool) -> Unit:
    update: dict[str, Any] = {"must_run": True} if must_run else {}
    if ramp_scale != 1 and unit.response_mw_per_min is not None:
        update["ramp_mw_per_min"] = unit.response_mw_per_min * ramp_scale
    return unit.model_copy(update=update) if update else unit


def _notices(system: System, study: OperatingStudy) -> Iterator[str]:
    derived = [u.name for u in system.units if u.ramp_mw_per_min is None and u.ramp_up_mw_per_h is not None]
    if derived and any(unit.failure_rate_per_yr is not None for unit in system.units):
        yield f"The rate of response is taken as the hourly ramp / 60 for {some_names(derived, 4)}."
    if study.wind is not None and study.wind_drop is None:
        yield "Wind counts as certain; give --wind-drop to count its falls in the risk."
    if isinstance(study, OptimisingStudy) and study.min_healthy and system.standby:
        yield "--min-healthy is held on the committed units alone; the healthy state as shown also credits stand-by."
    if late := [r.name for r in system.standby if r.arrives_min >= study.lead_time]:
        yield f"These arrive no sooner than the lead time, and so lower no risk: {some_names(late)}."
    if isinstance(study, OptimisingStudy) and system.lines:
        if study.network:
            yield "The risk limits do not see the network; `riskuc simulate --schedule` measures what that omits."
        else:
            yield "Line ratings are not held; --network holds them."


def _faults(case: Case, study: OperatingStudy) -> Iterator[str]:
    if case.line_outages and not case.network:
        yield "line_outages: it needs --network"
    if case.network and study.wind is not None:
        yield "wind: --network needs its bus; put it in the system's renewables table instead"
    if study.wind_drop is not None and not case.is_wind.any():
        yield "wind_drop: there is no wind; give --wind, or renewables of the kind wind"
    if study.interruptible > case.load_mw.min():
        yield f"interruptible: {study.interruptible:g} MW is more than the load of {case.load_mw.min():g} MW"
    needs_response = {
        "max_cgrr": True,
        "max_eens": True,
        "voll": True,
        "max_ucr": False,
        "min_healthy": False,
    }
    for name, response in needs_response.items():
        if getattr(study, name) is not None:
            require_risk_data(case, name, response=response)
