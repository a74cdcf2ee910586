"""Everything that can be known from a schedule, period by period and in one row."""

from collections import ChainMap
from collections.abc import Iterable, Sequence

import numpy as np

from riskuc.commitment.carry import handover
from riskuc.commitment.criteria.single_outage import tied_periods
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.errors import some_names
from riskuc.risk.explain import countable_failures, risk_by_failures, top_contributions
from riskuc.risk.exposure import Exposure, exposures, outage_models
from riskuc.risk.limits import verdict
from riskuc.risk.operating_states import healthy_and_marginal
from riskuc.risk.supply import capacity_mw, first_idle
from riskuc.studies.operating.dispatch import Fields, dispatch_fields, total_fields
from riskuc.studies.operating.edge import edge_of, with_headroom
from riskuc.studies.operating.result import MethodSummary, Outage, Period, Status, limited_values
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.schedule import Schedule

_TOP_OUTAGES = 8


def describe_periods(case: Case, schedule: Schedule, explain: bool = True) -> tuple[Period, ...]:
    """Without `explain`, the causes of the risk are left out, and so is a headroom that decides nothing."""
    held, case = case, case.with_clearance(0.0)
    parts = [dispatch_fields(case, schedule), risks := _risks(case, schedule, explain)]
    if case.network and (explain or case.limits.max_network_cgrr) and all("cgrr" in each for each in risks):
        from riskuc.studies.operating.network_risk import network_fields

        parts.append(network_fields(held, schedule, explain))
    periods = tuple(Period(**ChainMap(*fields)) for fields in zip(*parts, strict=True))
    return with_headroom(held, schedule, periods) if explain or held.conditions.clearance_mw else periods


def meets_limits(case: Case, periods: Sequence[Period]) -> bool | None:
    """Whether every period meets every limit with the clearance; None with no limit, or a risk that is not known."""
    limits, clearance_mw = case.limits.by_flag, case.conditions.clearance_mw
    verdicts = {verdict(limited_values(period, case.axis.step_h), limits) for period in periods}
    if False in verdicts or any(period.lacks(clearance_mw) for period in periods):
        return False
    return True if verdicts == {True} else None


def unserved_cost(case: Case, periods: Sequence[Period]) -> float | None:
    """The expected unserved energy at the value of lost load, where there is one."""
    if case.limits.voll_per_mwh is None:
        return None
    return case.limits.voll_per_mwh * sum(period.eens_mwh or 0.0 for period in periods)


def schedule_fields(case: Case, schedule: Schedule, periods: tuple[Period, ...]) -> Fields:
    """What a result says of its schedule, computed afresh from the schedule as it is written out."""
    costs, unserved = schedule_cost(case, schedule), unserved_cost(case, periods)
    return {
        "periods": periods,
        "handover": handover(case, schedule),
        "unit_names": tuple(unit.name for unit in case.system.units),
        "cost": costs.total + (unserved or 0.0),
        **total_fields(case, schedule),
        "unserved_cost": unserved,
        "meets_limits": meets_limits(case, periods),
        "edge": edge_of(case, schedule, periods),
        "violations": tuple(violations(case, schedule)),
    }


def summarise(method: Method, status: Status, case: Case, schedule: Schedule) -> MethodSummary:
    periods = describe_periods(case, schedule, explain=False)
    broken, hourly = violations(case, schedule), 1 / case.axis.step_h
    return MethodSummary(
        method=method,
        status=status,
        cost=schedule_cost(case, schedule).total + (unserved_cost(case, periods) or 0.0),
        cgrr=max(_if_all_known(period.cgrr for period in periods), default=None),
        ucr=max(_if_all_known(period.ucr for period in periods), default=None),
        network_cgrr=max(_if_all_known(period.network_cgrr for period in periods), default=None),
        units=int(schedule.on.sum(axis=0).max()),
        healthy=min(_if_all_known(period.healthy for period in periods), default=None),
        eens_mwh=max(_if_all_known(p.eens_mwh and p.eens_mwh * hourly for p in periods), default=None),
        meets_limits=meets_limits(case, periods),
        remark=f"breaks {len(broken)} constraint{'s' * (len(broken) > 1)}, first: {broken[0]}"
        if broken
        else tie_remark(case, method, schedule),
    )


def tie_remark(case: Case, method: Method, schedule: Schedule) -> str:
    tied = [case.axis.label(period) for period in tied_periods(case, method, schedule)]
    where = f"in {some_names(tied)}, one outage leaves exactly the load, which counts as a loss"
    return f"can meet its rule only with a tie: {where}" if tied else ""


def _if_all_known(values: Iterable[float | None]) -> list[float]:
    listed = list(values)
    known = [value for value in listed if value is not None]
    return known if len(known) == len(listed) else []


def _risks(case: Case, schedule: Schedule, explain: bool) -> list[Fields]:
    models, capacity = outage_models(case), capacity_mw(case, schedule)
    # A unit that is off has only its start to fail.
    runs = np.arange(len(capacity)) < first_idle(case)
    has_ucr = (np.isin(models[0].names, case.lacking_failure_rate) & runs) @ capacity == 0
    has_cgrr = has_ucr & (np.isin(models[0].names, case.lacking_response_rate) @ capacity == 0)
    outages = np.array([np.count_nonzero(model.probability, axis=1) for model in models]).T
    modes = np.count_nonzero(models[0].modes.members @ capacity, axis=0)
    counted = countable_failures(int(((outages * (capacity > 0)).sum(axis=0) + modes).max()))
    sources = np.count_nonzero(capacity, axis=0) + modes
    periods: list[Fields] = []
    by_capacity, by_reach = (exposures(case, schedule, kind, models) for kind in ("capacity", "reach"))
    for slow, fast in zip(by_capacity, by_reach, strict=True):
        fields = _capacity_risks(slow) if has_ucr[slow.period] else {}
        if has_cgrr[fast.period]:
            lower, cgrr = fast.risk()
            fields |= {"cgrr": cgrr, "cgrr_lower": lower, "eens_mwh": fast.unserved_mw() * case.axis.step_h}
            if explain:
                *parts, rest = risk_by_failures(fast, cgrr, counted)
                # The rest is a difference: with no further source to fail, it is only rounding.
                fields["cgrr_by_failures"] = (*parts, rest if sources[fast.period] > counted else 0.0)
                fields["top_outages"] = _top_outages(fast)
        periods.append(fields)
    return periods


def _capacity_risks(exposure: Exposure) -> Fields:
    lower, ucr = exposure.risk()
    healthy, marginal = healthy_and_marginal(exposure, ucr)
    return {"ucr": ucr, "ucr_lower": lower, "healthy": healthy, "marginal": marginal, "at_risk": ucr}


def _top_outages(exposure: Exposure) -> tuple[Outage, ...]:
    model = exposure.model

    def label(source: int, state: int) -> str:
        if source >= len(model.names):
            return f"{model.event_names[source]} (common mode)"
        if source >= first_idle(model.case):
            return f"{model.names[source]} (fails to start)"
        return model.names[source] + (f" (to {model.level_mw[source, state]:g} MW)" if state else "")

    return tuple(
        Outage(
            units=tuple(label(*outage) for outage in outages), probability=chance, shortfall_mw=shortfall_mw
        )
        for outages, chance, shortfall_mw in top_contributions(exposure, _TOP_OUTAGES)
    )
