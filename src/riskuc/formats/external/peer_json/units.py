"""A unit's fields, from what both peers state of it."""

from typing import Any

import numpy as np

from riskuc.formats.external.peer_json.entry import ENDLESS, Entry
from riskuc.system.base import MAX_MW, TIE_MW, Floats
from riskuc.system.varying_curve import curve_fields, distinct_points

Fields = dict[str, Any]


def cost_fields(points: Floats) -> Fields:
    """The plainest form of a curve, given as periods by points by (MW, $/h)."""
    if (points == points[0]).all():
        return {"cost_curve": distinct_points(tuple(map(tuple, points[0].tolist())))}
    if points.shape[1] > 2:
        return curve_fields(points)
    (low_mw, low_cost), (high_mw, high_cost) = points[:, 0].T, points[:, -1].T
    slope = np.divide(high_cost - low_cost, high_mw - low_mw, out=0 * low_mw, where=high_mw > low_mw + TIE_MW)
    return {"cost_fixed": low_cost - slope * low_mw, "cost_linear": slope}


def status_fields(on: Floats) -> Fields:
    """`on` is 1, 0, or NaN where the unit is free."""
    if (on == 1).all():
        return {"must_run": True}
    held = {"status_on": on == 1, "status_off": on == 0}
    return {field: (when * 1.0).tolist() for field, when in held.items() if when.any()}


def start_cost_fields(entry: Entry, key: str, lags_h: list[float], costs: list[float]) -> Fields:
    if not costs or len(costs) != len(lags_h):
        raise entry.fault(key, f"found {len(costs)} costs for {len(lags_h)} times off, expected one for each")
    if (np.diff(lags_h) <= 0).any() or (np.diff(costs) < 0).any():
        raise entry.fault(key, "the times off must rise, and the costs must not fall")
    return (
        {"start_cost": costs[0]}
        if len(costs) == 1
        else {"start_costs": list(zip(lags_h, costs, strict=True))}
    )


def history_fields(entry: Entry, status_key: str, power_key: str) -> Fields:
    """Without a status, the state before the first period is free."""
    if not entry.has(status_key):
        if entry.has(power_key):
            raise entry.fault(status_key, f"a value is required beside {power_key!r}")
        entry.case.remark(f"these have no {status_key!r}, so their first start is free", entry.name)
        return {}
    if not (hours := entry.number(status_key)):
        raise entry.fault(status_key, "found 0, expected hours on (positive) or off (negative)")
    power_mw = entry.number(power_key, 0.0 if hours < 0 else None, least=0)
    if hours < 0 and power_mw > 1e-3:
        entry.case.remark(f"these begin off, so their {power_key!r} is taken as 0", entry.name)
    return {"initial_h": max(min(hours, 1e7), -1e7), "initial_mw": power_mw * (hours > 0)}


def ramp_fields(entry: Entry, unit: Fields, up_mw: Floats, down_mw: Floats) -> Fields:
    """From limits on the change of total output into each step. Ours bind the output above the minimum."""
    case, low_mw, high_mw = entry.case, unit["p_min_mw"], unit["p_max_mw"]
    # A unit's whole capacity in each minute binds nothing, at any step.
    free_mw = min(60 * high_mw.max(), MAX_MW) * case.step_h
    if up_mw.min() >= ENDLESS * case.step_h:
        case.remark(
            "these have no ramp limit, so they count as responding within a minute, "
            "unless --reliability gives a ramp_mw_per_min",
            entry.name,
        )
    fields: Fields = {}
    shift_mw = np.diff(low_mw, prepend=low_mw[0])
    if unit.get("initial_h", 0) > 0:
        fields["initial_mw"] = float(np.clip(unit["initial_mw"], low_mw[0], high_mw[0]))
        shift_mw[0] = fields["initial_mw"] - unit["initial_mw"]
    for field, mw in (("ramp_up_mw_per_h", up_mw - shift_mw), ("ramp_down_mw_per_h", down_mw + shift_mw)):
        if mw.min() < -TIE_MW:
            entry.unsupported("the ramp of a unit whose limits move faster than it can")
        fields[field] = mw.clip(0, free_mw) / case.step_h
    if shift_mw.any():
        fields["ramp_mw_per_min"] = np.minimum(up_mw, free_mw) / case.time.step_min
    if (np.diff(high_mw) < 0).any() and down_mw.min() < high_mw.max():
        fields["ramps_ahead"] = [1.0] * case.periods
    return fields
