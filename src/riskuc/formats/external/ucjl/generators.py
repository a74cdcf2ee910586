"""Thermal and profiled units, as the package's default formulation takes them. Its costs are for a step."""

from collections.abc import Mapping

import numpy as np

from riskuc.formats.external.peer_json.entry import ENDLESS, Entry
from riskuc.formats.external.peer_json.units import (
    Fields,
    cost_fields,
    history_fields,
    ramp_fields,
    start_cost_fields,
    status_fields,
)
from riskuc.formats.external.pglib import renewable_kind
from riskuc.system.base import MAX_COST, MAX_MW, TIE_MW, Floats
from riskuc.system.renewable import Renewable
from riskuc.system.unit import Unit

_CURVE_MW, _CURVE_COST = "Production cost curve (MW)", "Production cost curve ($)"
_MOST_POINTS = 100


def read_generator(entry: Entry, eligible: Mapping[str, list[str]]) -> None:
    """Adds a thermal unit's name to `eligible`, under each of its reserves."""
    name = entry.case.own_name(entry.name, "generator")
    # Version 0.3 has thermal units alone, and no key for it.
    if entry.choice("Type", ("thermal", "profiled"), "thermal") == "profiled":
        entry.add(
            "renewables",
            Renewable,
            name=name,
            kind=renewable_kind(name),
            bus=entry.bus("Bus"),
            min_mw=entry.series("Minimum power (MW)", 0.0, least=0),
            max_mw=entry.series("Maximum power (MW)", least=0),
            cost_linear=entry.series("Cost ($/MW)") / entry.case.step_h,
        )
        return
    entry.add("units", Unit, name=name, **(unit := _thermal(entry)))
    span_mw = unit["p_max_mw"] - unit["p_min_mw"]
    stops_slowly = (
        "shutdown_limit_mw" in unit or entry.number("Ramp down limit (MW)", ENDLESS) < span_mw.max()
    )
    if stops_slowly and entry.get("Reserve eligibility"):
        entry.case.remark(
            "the reserve of these counts against their shut-down limit and not their ramp down, "
            "where it may do the reverse",
            name,
        )
    for reserve in entry.items("Reserve eligibility", []):
        eligible[entry.as_name("Reserve eligibility", reserve, eligible)].append(name)


def _thermal(entry: Entry) -> Fields:
    points = _curve(entry)
    unit: Fields = {
        "bus": entry.bus("Bus"),
        "p_min_mw": points[:, 0, 0],
        "p_max_mw": points[:, -1, 0],
        "min_up_h": entry.number("Minimum uptime (h)", 1, least=0),
        "min_down_h": entry.number("Minimum downtime (h)", 1, least=0),
    }
    unit |= history_fields(entry, "Initial status (h)", "Initial power (MW)")
    unit |= _start_and_stop_limits(entry, unit)
    return unit | cost_fields(points) | _start_costs(entry, unit) | _status(entry) | _ramps(entry, unit)


def _curve(entry: Entry) -> Floats:
    """Periods by points by (MW, $/h)."""
    stated_mw, stated_cost = entry.items(_CURVE_MW), entry.items(_CURVE_COST)
    if not 0 < len(stated_mw) <= _MOST_POINTS:
        raise entry.fault(_CURVE_MW, f"found {len(stated_mw)} points, expected 1 to {_MOST_POINTS}")
    if len(stated_cost) != len(stated_mw):
        raise entry.fault(_CURVE_COST, f"found {len(stated_cost)} costs for {len(stated_mw)} points")
    mw = np.array([entry.as_series(f"{_CURVE_MW}[{k}]", v, 0, MAX_MW) for k, v in enumerate(stated_mw)]).T
    cost = np.array(
        [entry.as_series(f"{_CURVE_COST}[{k}]", v, -MAX_COST, MAX_COST) for k, v in enumerate(stated_cost)]
    ).T
    width_mw = np.diff(mw)
    if (width_mw < 0).any():
        raise entry.fault(_CURVE_MW, f"the points fall in step {np.argwhere(width_mw < 0)[0, 0] + 1}")
    # Each segment has its own slope, so one without width adds no cost.
    rises = np.where(width_mw > 0, np.diff(cost), 0)
    if (width_mw == 0).any():
        cost = np.cumsum(np.column_stack([cost[:, 0], rises]), axis=1)
    slopes = rises / np.where(width_mw > 0, width_mw, np.nan)
    if (np.fmax.accumulate(slopes, axis=1) - slopes > 1e-3).any():
        entry.case.remark(
            "it would raise the slopes of these curves to make them convex; here they stand", entry.name
        )
    return np.stack([mw, cost / entry.case.step_h], axis=2)


def _start_and_stop_limits(entry: Entry, unit: Fields) -> Fields:
    fields, least_mw = {}, unit["p_min_mw"].max()
    for field, key in (
        ("startup_limit_mw", "Startup limit (MW)"),
        ("shutdown_limit_mw", "Shutdown limit (MW)"),
    ):
        limit_mw = entry.number(key, ENDLESS, least=0)
        if limit_mw < least_mw - TIE_MW and field == "startup_limit_mw":
            entry.case.remark(
                "as it does, a start-up limit below the minimum output is raised to it", entry.name
            )
        elif limit_mw < least_mw - TIE_MW:
            entry.unsupported("a shut-down limit below the minimum output", key)
        if limit_mw < unit["p_max_mw"].max():
            fields[field] = max(limit_mw, least_mw)
    return fields


def _start_costs(entry: Entry, unit: Fields) -> Fields:
    keys = "Startup delays (h)", "Startup costs ($)"
    lags_h, costs = (
        [entry.as_number(key, value, least=0) for value in entry.items(key, [default])]
        for key, default in zip(keys, (1, 0), strict=True)
    )
    fields = start_cost_fields(entry, keys[1], lags_h, costs)
    if costs[0] < costs[-1] and lags_h[0] > max(unit["min_down_h"], entry.case.step_h):
        entry.unsupported("the coldest cost for a start before the first delay", keys[0])
    return fields


def _status(entry: Entry) -> Fields:
    on, must_run = entry.states("Commitment status"), entry.states("Must run?") == 1
    if (clash := must_run & (on == 0)).any():
        raise entry.fault(
            "Commitment status", f"false in step {clash.argmax() + 1}, in which the unit must run"
        )
    return status_fields(np.where(must_run, 1.0, on))


def _ramps(entry: Entry, unit: Fields) -> Fields:
    up_mw, down_mw = (
        np.full(entry.case.periods, entry.number(key, ENDLESS, least=0))
        for key in ("Ramp up limit (MW)", "Ramp down limit (MW)")
    )
    fields = ramp_fields(entry, unit, up_mw, down_mw)
    if unit.get("initial_h", 0) < 0:
        # Only its start-up limit binds a start in the very first step.
        first_mw = min(unit.get("startup_limit_mw", np.inf), unit["p_max_mw"][0]) - unit["p_min_mw"][0]
        if first_mw > up_mw[0]:
            fields.setdefault("ramp_mw_per_min", up_mw / entry.case.time.step_min)
            fields["ramp_up_mw_per_h"][0] = first_mw / entry.case.step_h
    return fields
