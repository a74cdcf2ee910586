"""Group limits and reserve products of the plain model. Resources go by name."""

import itertools

from tests.support.full_model.units import started_mw

BUDGETS = ("energy_mwh", "fuel", "emissions_t", "starts")


def add_group_limit(model, limit):
    """Its max also holds with all that the members may be called on for, throughout a lead time."""
    h, hours = model.h, model.system.time.step_min / 60
    periods = [t for t in range(model.case.periods) if limit.at(t).within]
    names = _named(model, limit) or [unit.name for unit in model.system.units]
    budget, spent = limit.quantity in BUDGETS, limit.used_before
    for t in periods:
        used = model.zero + sum(_use(model, limit.quantity, name, t) for name in names)
        spent = spent + limit.at(t).within * used if budget else used
        if limit.max is not None:
            h.addConstr(spent + sum(_claim(model, limit.quantity, name, t) for name in names) <= limit.max)
        ends = t == periods[-1] and len(periods) * hours >= limit.hours - 1e-9
        if limit.min is not None and (ends or not budget):
            h.addConstr(spent >= limit.min)


def _named(model, rule):
    return [r.name for r in model.system.scheduled if {r.name, getattr(r, "group", None)} & set(rule.members)]


def _use(model, quantity, name, t):
    mw, hours = model.given[name][t], model.system.time.step_min / 60
    if quantity in ("output_mw", "energy_mwh"):
        return mw if quantity == "output_mw" else mw * hours
    g = model.unit_named[name]
    return {
        "fuel": g["fuel"][t] * hours,
        "emissions_t": g["unit"].at(t).emissions_t_per_mwh * hours * mw,
        "starts": g["start"][t],
        "units_on": g["on"][t],
        "inertia_mws": g["unit"].at(t).inertia_mws * g["on"][t],
    }[quantity]


def _claim(model, quantity, name, t):
    lead_h, g = model.case.conditions.lead_time_min / 60, model.unit_named.get(name)
    per_mw, per_start = {"output_mw": 1, "energy_mwh": lead_h}.get(quantity, 0), 0
    if g is None:
        return per_mw * model.allowance[name][t]
    unit = g["unit"].at(t)
    if quantity == "emissions_t":
        per_mw = unit.emissions_t_per_mwh * lead_h
    elif quantity == "fuel" and unit.fuel_curve:
        lines = [
            ((f1 - f0) / (p1 - p0), p0, f0) for (p0, f0), (p1, f1) in itertools.pairwise(unit.fuel_curve)
        ]
        slope, at_mw, fuel = next(line for line in reversed(lines) if line[1] <= unit.p_min_mw)
        per_mw = max(0, *(line[0] for line in lines)) * lead_h
        per_start = max((fuel + slope * (unit.p_min_mw - at_mw)) * lead_h - per_mw * unit.p_min_mw, 0)
    else:
        per_start = {"starts": 1, "units_on": 1, "inertia_mws": unit.inertia_mws}.get(quantity, 0)
    idle = per_mw * model.idle_allowance[name][t] + per_start * g["free"][t] if g["free"] else 0
    return per_mw * model.allowance[name][t] + idle


def add_reserves(model, t):
    h, system = model.h, model.system
    products = [product.at(t) for product in system.reserves]
    held, spinning = {product.name: [model.zero] for product in products}, []
    for name, direction, rooms, within_mw, g, idle in _offers(model, t):
        own = [p for p in products if p.direction == direction and name in (_named(model, p) or [name])]
        awards = [(p, h.addVariable(0)) for p in own if not (idle and (p.spinning or p.shares_ramp))]
        for product, mw in awards:
            held[product.name].append(mw)
            model.awards[product.name, name, t].append(mw)
        timed = [(p, mw) for p, mw in awards if not (p.shares_ramp and g)]
        taken = model.zero + sum(mw for _, mw in timed)
        if g and direction == "up":
            spinning.append(h.addVariable(0))
            h.addConstr(g["reserve"][t] == spinning[-1] + sum(mw for p, mw in awards if p.shares_ramp))
            taken = taken + g["reserve"][t]
        for room in rooms:
            h.addConstr(taken <= room)
        for product, _ in timed if within_mw else ():
            quicker = h.qsum(mw for p, mw in timed if p.time_min <= product.time_min)
            h.addConstr(quicker <= within_mw(product.time_min))
    if system.reserve_mw:
        h.addConstr(h.qsum(spinning) >= system.reserve_mw[t])
    for product in products:
        short = h.addVariable(0, 0 if product.shortfall_price is None else product.requirement_mw)
        h.addConstr(h.qsum(held[product.name]) + short >= product.requirement_mw)
        model.cost.append((product.shortfall_price or 0) * system.time.step_min / 60 * short)


def _offers(model, t):
    """(name, direction, limits on all its products, MW within some minutes, the unit if it runs, whether off)."""
    system = model.system
    for g in model.units:
        unit, on, mw = g["unit"].at(t), g["on"][t], g["mw"][t]

        def ramped(minutes, unit=unit):
            return unit.ramp_mw_per_min * minutes

        yield unit.name, "up", [unit.p_max_mw * on - mw, model.allowance[unit.name][t]], ramped, g, False
        yield unit.name, "down", [mw - unit.p_min_mw * on], ramped, g, False
        if g["free"]:
            rooms = [model.idle_allowance[unit.name][t]]
            yield unit.name, "up", rooms, lambda minutes, unit=unit: started_mw(unit, minutes), None, True
    for r in (r.at(t) for r in system.renewables if r.ramp_mw_per_min is not None):
        mw, ramped = model.given[r.name][t], lambda minutes, r=r: r.ramp_mw_per_min * minutes
        yield r.name, "up", [r.max_mw[t] - mw, model.allowance[r.name][t]], ramped, None, False
        yield r.name, "down", [mw - (r.min_mw[t] if r.min_mw else 0)], ramped, None, False
    hours = max(model.case.conditions.lead_time_min, system.time.step_min) / 60
    for s in model.stores:
        store, mw, level = s["store"].at(t), s["mw"][t], s["level"][t]
        stored_mw = (level - store.min_mwh) * (store.discharge_efficiency / hours)
        rooms = [store.power_mw - mw, stored_mw, model.allowance[store.name][t] + s["charge"][t]]
        yield store.name, "up", rooms, None, None, False
        space_mw = (store.energy_mwh - level) / (store.charge_efficiency * hours)
        rooms = [store.charge_limit_mw + mw] + [space_mw] * (not s["store"].inflow_mw)
        yield store.name, "down", rooms, None, None, False
