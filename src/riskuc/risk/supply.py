"""What each source can give in a period. Arrays are sources by periods.

The sources are the units, the stores, the renewables that fail or ramp, and the quick-start units once more, as
they stand while off.
"""

from typing import Literal

import numpy as np

from riskuc.risk.allowance import Allowances
from riskuc.risk.idle import free_to_start, may_start, started_mw
from riskuc.system.base import MAX_MW, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

# Reach is the supply of CGRR, and capacity that of UCR.
SupplyKind = Literal["reach", "capacity"]


def source_rows(case: Case) -> Ints:
    """The place of each source in `System.scheduled`."""
    units, renewables = len(case.system.units), len(case.system.renewables)
    stores = units + renewables + np.arange(len(case.system.storage))
    parts = np.arange(units), stores, units + np.flatnonzero(~case.is_firm), np.flatnonzero(case.is_quick)
    return np.concatenate(parts).astype(np.int64)


def source_names(case: Case) -> list[str]:
    scheduled = case.system.scheduled
    return [scheduled[row].name for row in source_rows(case)]


def first_idle(case: Case) -> int:
    """The sources from this one on are units that are off."""
    return len(case.system.units) + len(case.system.storage) + int((~case.is_firm).sum())


def running_mw(case: Case, kind: SupplyKind, output_mw: Floats, at: int | slice = slice(None)) -> Floats:
    """Units only: what each gives while it runs at that output, in one period or in all."""
    if kind == "capacity":
        return case.p_max_mw[:, at]
    return np.minimum(output_mw + _units_response_mw(case, at), case.p_max_mw[:, at])


def idle_mw(case: Case, kind: SupplyKind) -> Floats:
    """Quick-start units only: what each gives while it is off and free to start."""
    if not case.is_quick.any():
        return np.zeros((0, case.periods))
    if kind == "reach":
        return np.asarray(started_mw(case, case.conditions.response_time_min)[case.is_quick])
    lead_min = case.conditions.lead_time_min
    in_time = case.of_units("start_time_min", np.inf) <= lead_min
    return np.asarray((case.p_max_mw * (in_time & may_start(case)))[case.is_quick])


def top_mw(case: Case, kind: SupplyKind = "capacity") -> Floats:
    """The most that a source ever gives."""
    renewables_mw = case.renewable_max_mw[~case.is_firm]
    return np.vstack([case.p_max_mw, case.of_stores("power_mw"), renewables_mw, idle_mw(case, kind)])


def response_mw(case: Case) -> Floats:
    """What a source can add within the response time, headroom aside; 0 where its rate is unknown."""
    swing_mw = case.of_stores("power_mw") + case.of_stores("charge_limit_mw")
    units_mw = _units_response_mw(case, slice(None))
    return np.vstack([units_mw, swing_mw, curtailed_response_mw(case, "reach"), idle_mw(case, "reach")])


def _units_response_mw(case: Case, at: int | slice) -> Floats:
    return case.of_units("response_mw_per_min", 0.0)[:, at] * case.conditions.response_time_min


def curtailed_response_mw(case: Case, kind: SupplyKind) -> Floats:
    """Renewables that are sources only: how much of their curtailed output counts."""
    rate = case.of("renewables", "ramp_mw_per_min", 0.0)[~case.is_firm]
    return np.asarray(rate * case.conditions.response_time_min if kind == "reach" else MAX_MW * (rate > 0))


def sustained_terms(case: Case) -> tuple[Floats, Floats]:
    """Stores only: throughout the lead time, each gives so much a MWh that it starts the period with, plus so much."""
    efficiency, least_mwh = case.of_stores("discharge_efficiency"), case.of_stores("min_mwh")
    per_mwh = efficiency / (case.conditions.lead_time_min / 60)
    # A minimum that rises is not yet met as its period begins.
    least_before_mwh = np.column_stack([case.of_stores("initial_mwh")[:, :1], least_mwh[:, :-1]])
    kept_mwh = np.minimum(least_mwh, least_before_mwh)
    return per_mwh, efficiency * case.of_stores("inflow_mw") - per_mwh * kept_mwh


def supply_mw(case: Case, schedule: Schedule, kind: SupplyKind) -> Floats:
    free_mw = _unlimited_mw(case, schedule, kind)
    if not case.system.group_limits:
        return free_mw
    most_mw = (schedule.given_mw + allowance_mw(case, schedule))[source_rows(case)]
    return np.asarray(np.fmin(free_mw, most_mw))


def _unlimited_mw(case: Case, schedule: Schedule, kind: SupplyKind) -> Floats:
    per_mwh, fixed_mw = sustained_terms(case)
    sustained_mw = schedule.storage_level_mwh(case.system)[:, :-1] * per_mwh + fixed_mw
    # A stated schedule may run a unit that is not available, but cannot count on it.
    parts = [running_mw(case, kind, schedule.output_mw) * (schedule.on & ~case.unavailable)]
    parts.append(np.clip(sustained_mw, 0, case.of_stores("power_mw")))
    if not case.is_firm.all():
        reached_mw = schedule.renewable_mw[~case.is_firm] + curtailed_response_mw(case, kind)
        parts.append(np.minimum(reached_mw, case.renewable_max_mw[~case.is_firm]))
    if case.is_quick.any():
        parts.append(idle_mw(case, kind) * free_to_start(case, schedule.on)[case.is_quick])
    return np.vstack(parts)


def allowance_mw(case: Case, schedule: Schedule, topped_up: bool = False) -> Floats:
    """By `System.scheduled`; NaN where no group limit binds. `topped_up` also adds to what is stated."""
    allowances = Allowances(case, schedule)
    periods = allowances.open_periods | topped_up
    for kind in ("reach", "capacity") if periods.any() else ():
        room_mw = by_resource(case, _unlimited_mw(case, schedule, kind)) - schedule.given_mw
        allowances.share_out(np.maximum(room_mw, 0), periods)
    return allowances.mw


def by_resource(case: Case, by_source: Floats) -> Floats:
    """In the rows of `System.scheduled`. A unit runs or is off, so one of its two sources has nothing."""
    total = np.zeros((len(case.system.scheduled), case.periods))
    np.add.at(total, source_rows(case), by_source)
    return total


def output_mw(case: Case, schedule: Schedule) -> Floats:
    """As scheduled. That of a store that charges is negative."""
    idle = np.zeros((int(case.is_quick.sum()), case.periods))
    return np.vstack([schedule.output_mw, schedule.storage_mw, schedule.renewable_mw[~case.is_firm], idle])


def capacity_mw(case: Case, schedule: Schedule) -> Floats:
    return supply_mw(case, schedule, "capacity")


def reach_mw(case: Case, schedule: Schedule) -> Floats:
    """Output plus regulating margin."""
    return supply_mw(case, schedule, "reach")


def margin_mw(case: Case, schedule: Schedule) -> Floats:
    """Reach less output. A store's is negative where it gives more than it can sustain."""
    return reach_mw(case, schedule) - output_mw(case, schedule)
