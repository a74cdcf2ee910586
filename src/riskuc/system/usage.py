"""What a schedule uses of the quantities that group limits count."""

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.members import members_of
from riskuc.system.schedule import Schedule
from riskuc.system.series import by_period


def usage(case: Case, schedule: Schedule, limit: GroupLimit) -> Floats:
    """Of its members in each period, whether or not that lies within its stretch."""
    members, on = members_of(limit, case.system.scheduled), schedule.on
    units, step_h = members[: len(on)], case.axis.step_h
    match limit.quantity:
        case "output_mw":
            used = schedule.given_mw[members]
        case "energy_mwh":
            used = schedule.given_mw[members] * step_h
        case "fuel":
            used = fuel_used(case, schedule)[units]
        case "emissions_t":
            used = emissions_t(case, schedule)[units]
        case "starts":
            used = (on & ~was_on(case, on))[units].astype(float)
        case "units_on":
            used = on[units].astype(float)
        case "inertia_mws":
            used = (on * case.of_units("inertia_mws"))[units]
    return np.asarray(used.sum(axis=0))


def standing(case: Case, schedule: Schedule, limit: GroupLimit) -> Floats:
    """What is set against the limit in each period: for a budget, all that is spent by the end of it."""
    used = usage(case, schedule, limit)
    return limit.used_before + (used * within(case, limit)).cumsum() if limit.is_budget else used


def within(case: Case, limit: GroupLimit) -> Floats:
    """The share of each period that lies in the limit's stretch."""
    return np.asarray(by_period([limit], "within", case.periods)[0])


def least(case: Case, limit: GroupLimit) -> float | None:
    """Its min, unless it is a budget that may yet be spent after the horizon."""
    goes_on = limit.is_budget and within(case, limit).sum() * case.axis.step_h < limit.hours - 1e-6
    return None if goes_on else limit.min


def fuel_used(case: Case, schedule: Schedule) -> Floats:
    hourly = [unit.fuel_per_h(mw) for unit, mw in zip(case.system.units, schedule.output_mw, strict=True)]
    return np.asarray(np.array(hourly) * schedule.on * case.axis.step_h)


def emissions_t(case: Case, schedule: Schedule) -> Floats:
    return np.asarray(case.of_units("emissions_t_per_mwh") * schedule.output_mw * case.axis.step_h)


def was_on(case: Case, on: Bools) -> Bools:
    """In the period before each. A unit with no initial state was as it is in the first."""
    stated = case.of_units("initially_on")[:, :1]
    return np.column_stack([np.where(np.isnan(stated), on[:, :1], stated) > 0, on[:, :-1]])
