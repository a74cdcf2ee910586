"""Today's case, in the state that the earlier plan leaves it."""

import math
from collections.abc import Iterator
from dataclasses import replace

from riskuc.commitment.carry import Past, starting_from
from riskuc.commitment.verify.units import TOLERANCE_MW
from riskuc.errors import some_names
from riskuc.studies.operating.after.budgets import with_use_before
from riskuc.studies.operating.after.meeting import minutes_into
from riskuc.studies.operating.after.past import past_of
from riskuc.system.case import Case
from riskuc.system.state import EarlierPlan, State, StoreState
from riskuc.system.system import System


def case_after(case: Case, plan: EarlierPlan, whole: System) -> Case:
    """`whole` also has the units that are left out today, since what they spent still counts."""
    notices: list[str] = []
    gone_min = minutes_into(plan.axis, case.axis, notices)
    past = past_of(plan, _with_those_out(case.system, whole), notices)
    first, end = (minutes / plan.time.step_min for minutes in (gone_min, gone_min + 60 * case.axis.hours))
    state = past.state_after(first)
    stores = _stores(case, state, past, min(end, len(plan.periods)), notices)
    notices += _doubts(case, plan, math.ceil(first))
    spent = plan.handover.began_with.budgets if plan.handover else ()
    limits = [with_use_before(x, case, past, spent, gone_min, notices) for x in case.system.group_limits]
    case = starting_from(case, state.model_copy(update={"storage": stores}))
    case = _with_stops_allowed(case, notices)
    return case.with_system(group_limits=tuple(limits), notices=(*case.system.notices, *notices))


def _with_those_out(system: System, whole: System) -> System:
    names = {resource.name for resource in system.resources}
    tables = {
        table: (*getattr(system, table), *(r for r in getattr(whole, table) if r.name not in names))
        for table in ("units", "storage")
    }
    return system.model_copy(update=tables)


def _with_stops_allowed(case: Case, notices: list[str]) -> Case:
    """A status that is given for today outranks the reserve of a period that has gone by."""
    given = zip(case.system.units, case.unavailable[:, 0], strict=True)
    held_on = [unit.name for unit, off in given if unit.name in case.held_on and not off]
    if held_on:
        notices.append(
            "These may not stop in the first period, since the earlier plan counted on their reserve above "
            f"their shut-down limit: {some_names(held_on)}."
        )
    return replace(case, held_on=frozenset(held_on))


def _stores(case: Case, state: State, past: Past, end: float, notices: list[str]) -> dict[str, StoreState]:
    """A store that states no final_mwh keeps the earlier target, as far as the earlier plan met it by `end`.

    The charge at the start would be a poor one: it is low in the evening, and would only rise from day to day.
    """
    stores, planned = {}, past.state_after(end).storage
    for store in case.system.storage:
        if (left := state.storage.get(store.name)) is None:
            continue
        size_mwh, last_mwh = store.at(0).energy_mwh, store.at(case.periods - 1).energy_mwh
        if left.charge_mwh > size_mwh + TOLERANCE_MW or left.charge_mwh < -TOLERANCE_MW:
            notices.append(
                f"The earlier plan leaves {left.charge_mwh:g} MWh in {store.name}, which holds 0 to {size_mwh:g}; "
                "it starts with the nearer of the two."
            )
        charge_mwh = min(max(left.charge_mwh, 0.0), size_mwh)
        final_mwh = min(left.final_mwh, last_mwh)
        if planned[store.name].charge_mwh < final_mwh - TOLERANCE_MW or not store.charge_limit_mw:
            final_mwh = min(final_mwh, max(planned[store.name].charge_mwh, 0.0))
        if store.final_mwh is None and abs(final_mwh - charge_mwh) > TOLERANCE_MW:
            notices.append(
                f"{store.name} starts with {charge_mwh:g} MWh and must end with {final_mwh:g}, as in the earlier "
                "plan; final_mwh sets another target."
            )
        stores[store.name] = StoreState(charge_mwh=charge_mwh, final_mwh=final_mwh)
    return stores


def _doubts(case: Case, plan: EarlierPlan, periods: int) -> Iterator[str]:
    status = plan.periods[max(periods - 1, 0)].unit_status
    out = {name for name in status if status[name] == "out"}.union(plan.units_out)
    now = (unit.at(0) for unit in case.system.units if unit.name in out)
    if back := [unit.name for unit in now if not (unit.status_out or unit.status_off)]:
        yield (
            f"These were out in the earlier plan, and are taken as available again: {some_names(back)}. "
            "The status out in `changes` keeps a unit out."
        )
    if plan.best_effort:
        yield "The earlier plan was only the least bad one; its state is taken as it was planned."
    elif plan.violations:
        yield f"The earlier plan breaks a rule ({plan.violations[0]}); its state is taken as it was planned."
