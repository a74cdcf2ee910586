"""Thermal, renewable and virtual generators."""

import numpy as np

from riskuc.formats.external.egret.curves import pairs, read_curve
from riskuc.formats.external.egret.element import Element
from riskuc.formats.external.peer_json.entry import ENDLESS
from riskuc.formats.external.peer_json.units import (
    Fields,
    cost_fields,
    history_fields,
    ramp_fields,
    start_cost_fields,
    status_fields,
)
from riskuc.formats.external.pglib import renewable_kind
from riskuc.system.base import MAX_MW, TIE_MW, Floats
from riskuc.system.bid import Bid
from riskuc.system.renewable import Renewable

_FUEL_BY_LETTER = {"W": "wind", "S": "solar", "H": "hydro"}
_SECOND_FUEL = ("cost", "supply", "supply_initial", "blending", "online_switching")


def add_renewable(element: Element) -> None:
    """What a virtual generator may take from the system is a bid."""
    case, bus, fuel = element.case, element.bus("bus"), str(element.get("fuel", ""))
    (low_mw, high_mw), cost = _limits(element, -MAX_MW), element.series("p_cost", 0.0)
    if high_mw.min() < 0:
        element.unsupported("a generator that must consume", "p_max")
    if high_mw.max() > 0 or low_mw.min() >= 0:
        kind = renewable_kind(
            f"{_FUEL_BY_LETTER.get(fuel, fuel)} {element.get('unit_type', '')} {element.name}"
        )
        limits = {"min_mw": low_mw.clip(0), "max_mw": high_mw.clip(0)}
        name = case.own_name(element.name, "generator")
        element.add("renewables", Renewable, name=name, kind=kind, bus=bus, cost_linear=cost, **limits)
    if low_mw.min() < 0:
        name = case.own_name(element.name, "load")
        element.add("bids", Bid, name=name, bus=bus, max_mw=(-low_mw).clip(0), price_per_mwh=cost)


def thermal_fields(element: Element) -> Fields:
    low_mw, high_mw = _limits(element, 0)
    unit: Fields = {
        "name": element.case.own_name(element.name, "generator"),
        "bus": element.bus("bus"),
        "p_min_mw": low_mw,
        "p_max_mw": high_mw,
        "min_up_h": element.series("min_up_time", 0.0, least=0),
        "min_down_h": element.series("min_down_time", 0.0, least=0),
        "shutdown_cost": element.series("shutdown_cost", 0.0, least=0),
    }
    for key in ("startup_curve", "shutdown_curve"):
        if element.get(key):
            element.unsupported("output on the way up to the minimum, or down from it", key)
    if element.get("aux_fuel_capable"):
        element.unsupported("a second fuel", "aux_fuel_capable")
    element.pass_over(*(f"aux_fuel_{key}" for key in _SECOND_FUEL))
    unit |= history_fields(element, "initial_status", "initial_p_output")
    unit |= status_fields(element.states("fixed_commitment"))
    return unit | _running_cost(element, low_mw, high_mw) | _start_cost(element) | _ramps(element, unit)


def _limits(element: Element, least_mw: float) -> tuple[Floats, Floats]:
    low_mw, high_mw = element.series("p_min", 0.0, least_mw), element.series("p_max", None, least_mw, MAX_MW)
    if (above := low_mw > high_mw + TIE_MW).any():
        t = above.argmax()
        raise element.fault("p_min", f"{low_mw[t]:g} is above p_max {high_mw[t]:g} in period {t + 1}")
    return np.minimum(low_mw, high_mw), high_mw


def _running_cost(element: Element, low_mw: Floats, high_mw: Floats) -> Fields:
    no_load = element.series("non_fuel_no_load_cost", 0.0)
    if element.has("p_fuel"):
        if element.has("p_cost"):
            element.case.remark("as it does, p_fuel is taken in place of p_cost", element.name)
        fuel, price = read_curve(element, "p_fuel", low_mw, high_mw), element.series("fuel_cost")
        if (fuel == fuel[0]).all() and fuel.min() >= 0:
            return {"fuel_curve": cost_fields(fuel)["cost_curve"], "fuel_price": price, "cost_fixed": no_load}
        points = fuel * np.stack([price * 0 + 1, price], axis=1)[:, None]
    elif element.has("p_cost"):
        points = read_curve(element, "p_cost", low_mw, high_mw)
    else:
        element.case.remark("these have neither p_cost nor p_fuel, so their output is free", element.name)
        return {"cost_fixed": no_load}
    return cost_fields(points + np.stack([no_load * 0, no_load], axis=1)[:, None])


def _start_cost(element: Element) -> Fields:
    fixed, price = element.series("non_fuel_startup_cost", 0.0, least=0), np.ones(element.case.periods)
    key = "startup_cost"
    if element.has("startup_fuel") and not element.has(key):
        key, price = "startup_fuel", element.series("fuel_cost")
    if not isinstance(element.get(key), list):
        return {"start_cost": fixed + price * element.series(key, 0.0, least=0)}
    stated, step_h = pairs(element, key, element.get(key), 1e6), element.case.step_h
    if len(stated) == 1:
        return {"start_cost": fixed + price * stated[0][1]}
    if np.ptp(fixed) or np.ptp(price):
        element.unsupported("the change in time of several start costs, whose mean remains", key)
    if (np.diff([lag_h for lag_h, _ in stated]) <= 0).any():
        raise element.fault(key, "the times off must rise")
    # Egret takes each time off to the nearest period.
    costs = {
        max(round(lag_h / step_h), 1) * step_h: fixed.mean() + price.mean() * each for lag_h, each in stated
    }
    return start_cost_fields(element, key, list(costs), list(costs.values()))


def _ramps(element: Element, unit: Fields) -> Fields:
    step_h, low_mw = element.case.step_h, unit["p_min_mw"]
    up_mw, down_mw = (element.series(f"ramp_{way}_60min", ENDLESS, least=0) for way in ("up", "down"))
    fields = ramp_fields(element, unit, up_mw * step_h, down_mw * step_h)
    fields["ramps_bind_starts"] = False
    stated_mw = {}
    for switch, ramp_mw in (("startup", up_mw), ("shutdown", down_mw)):
        key = f"{switch}_capacity"
        stated_mw[switch] = element.series(key) if element.has(key) else low_mw + ramp_mw / 2
        if (stated_mw[switch] < low_mw - TIE_MW).any():
            raise element.fault(key, "it is below p_min")
        # What lies above the minimum is for an hour.
        limit_mw = low_mw + (stated_mw[switch] - low_mw) * step_h
        fields[f"{switch}_limit_mw"] = np.minimum(limit_mw, unit["p_max_mw"].max())
    before_mw = element.number("initial_p_min", low_mw[0])
    limit_mw = (
        before_mw
        + (element.number("initial_shutdown_capacity", stated_mw["shutdown"][0]) - before_mw) * step_h
    )
    if unit.get("initial_h", 0) > 0:
        may_stop = unit["initial_mw"] <= limit_mw + TIE_MW
        if may_stop != (fields["initial_mw"] <= fields["shutdown_limit_mw"][0] + TIE_MW):
            element.unsupported("a shut-down limit of its own for the output before the first period")
    return fields
