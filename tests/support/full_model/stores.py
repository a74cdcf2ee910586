"""A store of the plain model."""

import math


def add_store(model, stated):
    h, hours, lead_h = model.h, model.system.time.step_min / 60, model.case.conditions.lead_time_min / 60
    charge, discharge, mode = model.series(), model.series(), model.series(binary=True)
    sustained, level, spill = (
        model.series(),
        model.series(),
        model.series(math.inf if stated.inflow_mw else 0),
    )
    for t in range(model.case.periods):
        store, before = stated.at(t), level[t - 1] if t else stated.initial_mwh
        h.addConstr(charge[t] <= store.charge_limit_mw * mode[t])
        h.addConstr(discharge[t] <= store.power_mw * (1 - mode[t]))
        h.addConstr(sustained[t] <= store.power_mw)
        kept_mwh = min(store.min_mwh, stated.at(t - 1).min_mwh if t else stated.initial_mwh)
        water_mwh = before - kept_mwh + store.inflow_mw * lead_h
        h.addConstr(sustained[t] * lead_h <= store.discharge_efficiency * water_mwh)
        gain_mw = store.charge_efficiency * charge[t] - discharge[t] / store.discharge_efficiency
        left_mwh = before * (1 - store.loss_per_h) ** hours
        h.addConstr(level[t] == left_mwh + hours * (gain_mw + store.inflow_mw) - spill[t])
        h.addConstr(level[t] >= store.min_mwh)
        h.addConstr(level[t] <= store.energy_mwh)
        model.cost.append(hours * (store.charge_cost * charge[t] + store.discharge_cost * discharge[t]))
    h.addConstr(level[-1] >= stated.least_final_mwh)
    return {
        "store": stated,
        "mw": [d - c for c, d in zip(charge, discharge, strict=True)],
        "charge": charge,
        "discharge": discharge,
        "level": level,
        "sustained": sustained,
    }
