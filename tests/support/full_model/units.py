"""A unit of the plain model. Times are compared in whole minutes, and each period's values are looked up afresh."""

import itertools
import math

import numpy as np


def add_unit(model, stated):
    h, periods, step = model.h, model.case.periods, model.system.time.step_min
    on, start, stop = (model.series(binary=True) for _ in range(3))
    above, reserve, big = model.series(), model.series(), 2 * stated.p_max_mw
    history, first = _minutes(stated.initial_h or 0), stated.at(0)
    out = [bool(stated.at(t).status_out) for t in range(periods)]
    free, fuel = [], []
    for t in range(periods):
        unit, earlier = stated.at(t), stated.at(max(t - 1, 0))
        if t or unit.initially_on is not None:
            h.addConstr(on[t] - (on[t - 1] if t else int(unit.initially_on)) == start[t] - stop[t])
            h.addConstr(start[t] + stop[t] <= 1)
        else:
            h.addConstr(start[t] + stop[t] == 0)
        for later in range(t, periods):
            if (later - t) * step < _minutes(unit.min_up_h) and not any(out[t : later + 1]):
                h.addConstr(on[later] >= start[t])
            if (later - t) * step < _minutes(unit.min_down_h):
                h.addConstr(on[later] <= 1 - stop[t])
        unavailable = out[t] or unit.status_off
        if (unit.must_run or unit.status_on) and not unavailable:
            h.addConstr(on[t] >= 1)
        if 0 < history < _minutes(first.min_up_h) - t * step and not any(out[: t + 1]):
            h.addConstr(on[t] >= 1)
        held_off = unavailable or 0 < -history < _minutes(first.min_down_h) - t * step
        if held_off:
            h.addConstr(on[t] <= 0)
        if stated.start_time_min is not None:
            resting = [stop[k] for k in range(t + 1) if (t - k) * step < _minutes(stated.at(k).min_down_h)]
            free.append(h.addBinary())
            h.addConstr(free[t] + on[t] + sum(resting) <= 1)
            h.addConstr(free[t] <= int(not held_off))
        ready = above[t] + reserve[t]
        h.addConstr(ready <= (unit.p_max_mw - unit.p_min_mw) * on[t])
        if unit.startup_limit_mw is not None:
            h.addConstr(ready <= unit.startup_limit_mw - unit.p_min_mw + big * (1 - start[t]))
        if unit.shutdown_limit_mw is not None and t + 1 < periods and not out[t + 1]:
            h.addConstr(ready <= unit.shutdown_limit_mw - unit.p_min_mw + big * (1 - stop[t + 1]))
        if t or unit.initial_mw is not None or unit.initially_on is False:
            before = above[t - 1] if t else max((unit.initial_mw or 0) - unit.p_min_mw, 0)
            fall = max((earlier.p_max_mw if t else unit.initial_mw or 0) - unit.p_max_mw, 0)
            lifted = big * (not unit.ramps_bind_starts) * (start[t] + stop[t])
            h.addConstr(ready - before <= min(unit.hourly_ramp_up_mw, big) + lifted)
            h.addConstr(above[t] - before <= min(unit.hourly_ramp_up_mw * step / 60, big) + lifted)
            if not out[t]:
                h.addConstr(
                    before - above[t] <= min(unit.hourly_ramp_down_mw * step / 60 + fall, big) + lifted
                )
        mw = unit.p_min_mw * on[t] + above[t]
        fuel.append(_along(h, unit.fuel_curve, on[t], mw) if unit.fuel_curve else 0)
        hourly = _running_cost(h, unit, on[t], above[t]) + unit.fuel_price * fuel[t]
        model.cost += [hourly * (step / 60), _start_cost(h, unit, t, step, on, start)]
        model.cost.append(unit.shutdown_cost * (not out[t]) * stop[t])
    if first.shutdown_limit_mw is not None and (stated.initial_mw or 0) > first.shutdown_limit_mw:
        h.addConstr(on[0] >= int(not out[0]))
    mw = [stated.at(t).p_min_mw * on[t] + above[t] for t in range(periods)]
    return {
        "unit": stated,
        "on": on,
        "start": start,
        "free": free,
        "reserve": reserve,
        "mw": mw,
        "fuel": fuel,
    }


def started_mw(unit, minutes):
    if minutes < unit.start_time_min:
        return 0
    return min(unit.p_max_mw, unit.p_min_mw + unit.ramp_mw_per_min * (minutes - unit.start_time_min))


def _along(h, curve, on, mw):
    """The value of any curve: a binary chooses the segment."""
    pieces = [(h.addBinary(), h.addVariable(0, 1), a, b) for a, b in itertools.pairwise(curve)]
    for chosen, part, _, _ in pieces:
        h.addConstr(part <= chosen)
    at, value = (h.qsum(a[i] * z + (b[i] - a[i]) * part for z, part, a, b in pieces) for i in (0, 1))
    h.addConstr(h.qsum(piece[0] for piece in pieces) == on)
    h.addConstr(at == mw)
    return value


def _running_cost(h, unit, on, above):
    if unit.cost_curve:
        lines = [
            ((c1 - c0) / (p1 - p0), p0, c0) for (p0, c0), (p1, c1) in itertools.pairwise(unit.cost_curve)
        ]
        if any(a[0] > b[0] for a, b in itertools.pairwise(lines)):
            return _along(h, unit.cost_curve, on, unit.p_min_mw * on + above)
    else:
        a, b, c = unit.cost_fixed, unit.cost_linear, unit.cost_quadratic
        points = np.linspace(unit.p_min_mw, unit.p_max_mw, 100 if c else 1).tolist()
        lines = [(b + 2 * c * p, p, a + b * p + c * p * p) for p in points]
    running = h.addVariable(-math.inf)
    for slope, at_mw, cost in lines:
        h.addConstr(running >= round(cost + slope * (unit.p_min_mw - at_mw), 8) * on + slope * above)
    return running


def _start_cost(h, unit, t, step, on, start):
    starting = h.addVariable(0)
    for number, (lag_h, cost) in enumerate(unit.start_costs or [(0, unit.start_cost)]):
        minutes_back = range(t * step - _minutes(lag_h), t * step) if number else ()
        was_on = [on[k] for k in {minute // step for minute in minutes_back if minute >= 0}]
        was_on.append(any(_on_before(unit, minute) for minute in minutes_back if minute < 0) * 1)
        h.addConstr(starting >= cost * (start[t] - sum(was_on)))
    return starting


def _minutes(hours):
    return round(60 * hours)


def _on_before(unit, minute):
    """The state in a negative minute, as far as start categories need it."""
    if unit.initial_h is not None and unit.initial_h < 0:
        return minute < _minutes(unit.initial_h)
    return bool(unit.initially_on)
