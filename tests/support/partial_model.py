"""Whether some rules of a case can be met together, by the plain model. It shares no code with the diagnosis."""

import math

import highspy

from riskuc.system.renewable import Renewable
from tests.support.full_model import _FullModel

AMPLE = 5000
FREE = {
    "min_up_h": 0,
    "min_down_h": 0,
    "ramp_up_mw_per_h": 60 * AMPLE,
    "ramp_down_mw_per_h": 60 * AMPLE,
    "startup_limit_mw": None,
    "shutdown_limit_mw": None,
    "must_run": False,
}


def can_meet(case, rules, periods):
    """`rules` are (kind, owner, period), and the horizon ends after `periods`."""
    case, named = case.stretch(0, periods), {rule[:2] for rule in rules}

    def freed(record, free):
        return record.updated(**{kind: v for kind, v in free.items() if (kind, record.name) not in named})

    def unit(u):
        u = freed(u, FREE)
        return u if ("history", u.name) in named else u.updated(initial_h=None, initial_mw=None)

    def store(s):
        more = 0 if ("initial_mwh", s.name) in named else AMPLE
        room = more + (0 if ("energy_mwh", s.name) in named else AMPLE)
        return s.updated(
            initial_mwh=s.initial_mwh + more,
            energy_mwh=tuple(s.at(t).energy_mwh + room for t in range(periods)),
            final_mwh=s.least_final_mwh + more if ("final_mwh", s.name) in named else 0,
        )

    system = case.system
    model = _FullModel(
        case.with_system(
            units=tuple(map(unit, system.units)),
            storage=tuple(map(store, system.storage)),
            lines=tuple(freed(x, {"rating_mw": AMPLE, "emergency_rating_mw": AMPLE}) for x in system.lines),
        )
    )
    for t in range(periods):
        _add_period(model, t, {rule[:2] for rule in rules if rule[2] == t}, named)
    while True:
        model.h.minimize(0 * model.cost[0])
        if model.h.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            assert model.h.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            return False
        if not model.bar_overspending():
            return True


def _add_period(model, t, held, named):
    h, case, system = model.h, model.case, model.system
    load_mw, kinds, model.alone = system.load_mw[t], {kind for kind, _ in held}, 0
    buses = system.buses if case.network else ()
    shares = [bus.peak_load_mw / sum(b.peak_load_mw for b in buses) for bus in buses] or [1]
    may_shed, may_dump = not kinds & {"load", "reserve", "limit"}, "no surplus" not in kinds
    slack = [h.addVariable(-math.inf if may_dump else 0, share * load_mw * may_shed) for share in shares]
    renewables = [
        h.addVariable(r.min_mw[t] if ("min_mw", r.name) in named else 0, r.max_mw[t])
        for r in system.renewables
    ]
    outputs = [x["mw"][t] for x in model.units + model.stores] + renewables + slack
    h.addConstr(h.qsum(outputs) == load_mw)
    if "reserve" in kinds:
        h.addConstr(h.qsum(g["reserve"][t] for g in model.units) >= system.reserve_mw[t])
    if buses:
        at_buses = tuple(Renewable(name=bus.name, bus=bus.name, max_mw=[0]) for bus in buses)
        model.system = system.model_copy(update={"renewables": system.renewables + at_buses})
        model._lines(t, outputs)
        model.system = system
    stored, minutes = [s["sustained"][t] for s in model.stores], case.conditions.response_time_min
    capacity = [g["unit"].at(t).p_max_mw * g["on"][t] for g in model.units]
    reach = [
        model.least_of(top, g["mw"][t] + g["unit"].at(t).ramp_mw_per_min * minutes)
        for g, top in zip(model.units, capacity, strict=True)
    ]
    for name in (owner for kind, owner in held if kind == "limit"):
        supply = (reach if name in ("CGRR", "n-1-response") else capacity) + stored
        if name.startswith("n-1"):
            for lost in supply:
                h.addConstr(h.qsum(supply + renewables + slack) - lost >= load_mw)
        else:
            limit = case.limits.max_cgrr if name == "CGRR" else case.limits.max_ucr
            model._chance(model._states(t, supply, renewables + slack), limit)
