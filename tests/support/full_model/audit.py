"""What the plain model makes of a given schedule: whether it keeps the rules, its cost, and its risks."""

import math
from dataclasses import replace

import numpy as np

from riskuc.system.criteria import Limits
from tests.support.full_model.model import FullModel
from tests.support.full_model.states import is_firm, states

_TIE_MW = 1e-6


def _held_to(case, schedule):
    model, system = FullModel(replace(case, limits=Limits())).completed(), case.system
    outputs = [g["mw"] for g in model.units] + [model.given[r.name] for r in system.renewables]
    outputs += [s["mw"] for s in model.stores] + [model.given[bid.name] for bid in system.bids]
    stated = [*schedule.output_mw, *schedule.renewable_mw, *schedule.storage_mw, *schedule.bid_mw]
    for series, values in zip(outputs + [g["on"] for g in model.units], [*stated, *schedule.on], strict=True):
        for variable, value in zip(series, values, strict=True):
            model.h.addConstr(1 * variable == [float(value) - 1e-7, float(value) + 1e-7])
    for row, record in enumerate(case.system.scheduled if len(schedule.allowance_mw) else ()):
        for t, mw in enumerate(schedule.allowance_mw[row].tolist()):
            off = row < len(schedule.on) and not schedule.on[row, t]
            allowed = (model.idle_allowance if off else model.allowance).get(record.name)
            if allowed and not math.isnan(mw):
                mw = min(mw, record.at(t).p_max_mw) if off else mw
                model.h.addConstr(1 * allowed[t] == [mw - 1e-4, mw])
    awards_mw = schedule.awards_mw(system) if len(schedule.reserve_mw) else []
    for (product, row, t), mw in np.ndenumerate(awards_mw):
        parts = model.awards[system.reserves[product].name, system.scheduled[row].name, t]
        model.h.addConstr(model.h.qsum([model.zero, *parts]) == [mw - 1e-4, mw])
    return model


def cost_of(case, schedule):
    """With the reserve at its best, unless it is stated; None where the schedule breaks a rule."""
    model = _held_to(case, schedule)
    return model.least(model.cost)


def risks_of(case, schedule):
    """For each period, by listing every state. The allowances that the schedule states must be within the limits."""
    model = _held_to(case.with_system(reserves=(), reserve_mw=()), replace(schedule, reserve_mw=()))
    most = model.least([-1 * mw for period in model.supplies for each in period.values() for mw in each])
    assert most is not None, "the schedule or its allowances break a rule"
    found = []
    for t, supplies in enumerate(model.supplies):
        firm = [
            mw[t]
            for r, mw in zip(case.system.renewables, schedule.renewable_mw, strict=True)
            if is_firm(r, case.system)
        ]
        alone = sum(firm) >= case.system.load_mw[t] - _TIE_MW
        reach, capacity = (
            list(states(case, t, list(model.h.vals(supplies[kind])), firm, alone, min))
            for kind in ("reach", "capacity")
        )
        unserved_mw = sum(s.weight * max(s.load - sum(s.left), 0) for s in reach)
        hours = case.system.time.step_min / 60
        found.append(
            {"cgrr": _chance(reach), "ucr": _chance(capacity), "eens_mwh": max(unserved_mw, 0) * hours}
        )
    return found


def _chance(listed):
    lost = [state for state in listed if sum(state.left) <= state.load + _TIE_MW]
    at_once = {state.shock for state in lost if state.intact and not state.later}
    return min(max(sum(s.weight for s in lost if not (s.later and s.shock in at_once)), 0), 1)
