"""A generator's limits, history and ramps as those of a unit."""

import math
from typing import Any

import numpy as np

from riskuc.formats.external.pypsa.component import Component
from riskuc.formats.external.pypsa.reading import Reading, capacity
from riskuc.system.base import MAX_MW, TIE_MW, Floats

RAMPS = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")
_FOR_EVER_H = 1_000_000


def commitment_values(
    reading: Reading, generator: Component, low_mw: Floats, high_mw: Floats
) -> dict[str, Any]:
    """Where `low_mw` is above `high_mw`, the unit is off. `caps_mw` are further limits, by period."""
    clock, committable = generator.clock, generator.flag("committable")
    nominal_mw = min(capacity(generator, "p_nom") * abs(generator.number("sign")), MAX_MW)
    # PyPSA's limits are for a snapshot, which may be repeated.
    per_period = nominal_mw * clock.timing.step_h / clock.snapshot_h
    up_mw, down_mw = (np.nan_to_num(_share(generator, name) * per_period, nan=math.inf) for name in RAMPS[:2])
    values: dict[str, Any] = {"must_run": True, "initial_h": _FOR_EVER_H}
    is_off = low_mw > high_mw + TIE_MW
    if committable:
        values = _history(reading, generator)
        # While it is off its limits stand at their widest, so that no ramp is eased.
        least_mw = float(low_mw[~is_off].min(initial=low_mw.max()))
        low_mw, high_mw = (
            np.where(is_off, least_mw, low_mw),
            np.where(is_off, max(high_mw.max(), least_mw), high_mw),
        )
        values |= {
            "status_off": is_off * 1.0,
            "status_on": (np.nan_to_num(generator.series("p_set")) != 0) * 1.0,
        }
        values |= _switching_limits(reading, generator, nominal_mw, low_mw, values["initial_h"] > 0)
    else:
        low_mw, high_mw = _within_reach(low_mw, high_mw, up_mw, down_mw)
    before_mw = generator.number("p_init") * generator.number("sign") if values["initial_h"] > 0 else math.nan
    high_mw = np.maximum(low_mw, high_mw) if committable else high_mw
    if (low_mw > high_mw + TIE_MW).any():
        raise generator.fault(
            "ramp_limit_down", "its ramp limits cannot follow its p_min_pu, p_max_pu or p_set"
        )
    low_mw = np.minimum(low_mw, high_mw)
    if not math.isnan(before_mw):
        values["initial_mw"] = min(max(before_mw, float(low_mw[0])), float(high_mw[0]))
    on_before = ~is_off & ~np.roll(is_off, 1)
    on_before[0] = not is_off[0] and not math.isnan(before_mw)
    stated_mw, high_mw = high_mw, _falling_gently(low_mw, high_mw, down_mw, on_before)
    values |= {"p_min_mw": low_mw, "p_max_mw": high_mw, "ramps_bind_starts": False}
    values["caps_mw"] = {int(t): float(stated_mw[t]) for t in np.flatnonzero(high_mw > stated_mw + TIE_MW)}
    for name, ramp_mw in _above_minimum(low_mw, high_mw, up_mw, down_mw, before_mw, on_before).items():
        if (ramp_mw < -TIE_MW).any():
            reading.refuse("a ramp limit in a snapshot where the least output moves by more", generator)
        if np.isfinite(ramp_mw).any():
            ramp_mw = np.where(np.isfinite(ramp_mw), np.maximum(ramp_mw, 0), high_mw.max())
            values[name] = np.minimum(ramp_mw / clock.timing.step_h, MAX_MW)
    stated_up = up_mw / clock.timing.step_h
    restated = np.isfinite(up_mw).all() and not np.allclose(values["ramp_up_mw_per_h"], stated_up)
    if restated and not generator.is_set("ramp_mw_per_min"):
        # Reserve follows the ramp as PyPSA states it. That rate must not come to limit a fall.
        values["ramp_mw_per_min"] = np.minimum(stated_up / 60, MAX_MW)
        values.setdefault("ramp_down_mw_per_h", min(float(high_mw.max()) / clock.timing.step_h, MAX_MW))
    return values


def _share(generator: Component, name: str) -> Floats:
    shares = generator.series(name)
    if (shares < 0).any():
        raise generator.fault(name, f"found {np.nanmin(shares):g}, expected at least 0")
    return shares


def _history(reading: Reading, generator: Component) -> dict[str, Any]:
    """Times are counted in snapshots, and down_time_before outranks up_time_before."""
    if generator.number("p_nom_mod") > 0:
        reading.refuse("commitment by modules, p_nom_mod", generator)
    names = ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
    hours = [min(int(generator.number(n, least=0)) * generator.clock.snapshot_h, _FOR_EVER_H) for n in names]
    min_up_h, min_down_h, up_h, down_h = hours
    return {
        "min_up_h": min_up_h,
        "min_down_h": min_down_h,
        "initial_h": -down_h or up_h or -_FOR_EVER_H,
        "start_cost": generator.series("start_up_cost"),
        "shutdown_cost": generator.series("shut_down_cost"),
    }


def _switching_limits(
    reading: Reading, generator: Component, nominal_mw: float, low_mw: Floats, initially_on: bool
) -> dict[str, Any]:
    up, down, start, stop = (_share(generator, name) for name in RAMPS)
    values: dict[str, Any] = {}
    for name, ramp, limit in (("startup_limit_mw", up, start), ("shutdown_limit_mw", down, stop)):
        if np.isnan(ramp).all() and np.isnan(limit).all():
            continue
        limit_mw = nominal_mw * np.nan_to_num(limit, nan=1.0)
        # One row of PyPSA's serves a rise and a start, and so also binds a stop; and the reverse.
        if (limit_mw - nominal_mw * np.nan_to_num(ramp, nan=1.0) > low_mw + TIE_MW).any():
            reading.tell(
                "PyPSA lets a unit stop only from ramp_limit_start_up less ramp_limit_up or more, and start only "
                "at ramp_limit_shut_down less ramp_limit_down or more. That is no limit of the plant and is not "
                "held here, so the cost may be lower for",
                generator.name,
            )
        barred = limit_mw < low_mw - TIE_MW
        values[name] = np.maximum(limit_mw, low_mw)
        if barred.all() and limit is start:
            reading.tell("these can never start, as ramp_limit_start_up is below p_min_pu", generator.name)
            values |= {"min_down_h": _FOR_EVER_H} | ({} if initially_on else {"initial_h": -1})
        elif barred.all() and (not initially_on or generator.number("p_init") > limit_mw[0]):
            reading.tell("these can never stop, as ramp_limit_shut_down is below p_min_pu", generator.name)
            values |= {"min_up_h": _FOR_EVER_H} | ({"initial_h": 1} if initially_on else {})
        elif barred.any():
            reading.refuse("a start-up or shut-down limit that is below the least output", generator)
    return values


def _within_reach(low_mw: Floats, high_mw: Floats, up_mw: Floats, down_mw: Floats) -> tuple[Floats, Floats]:
    """The limits of a unit that is always on, less the outputs from which its ramps cannot follow them."""
    if not (np.ptp(low_mw) or np.ptp(high_mw)):
        return low_mw, high_mw
    low, high = low_mw.tolist(), high_mw.tolist()
    for t in range(len(low) - 1, 0, -1):
        low[t - 1], high[t - 1] = max(low[t - 1], low[t] - up_mw[t]), min(high[t - 1], high[t] + down_mw[t])
    for t in range(1, len(low)):
        low[t] = max(low[t], low[t - 1] - down_mw[t])
    return np.array(low), np.array(high)


def _falling_gently(low_mw: Floats, high_mw: Floats, down_mw: Floats, on_before: Any) -> Floats:
    """A maximum that falls no faster than the ramp, since ours would ease the ramp and PyPSA's does not."""
    high_mw = high_mw.copy()
    for t in np.flatnonzero(on_before[1:] & np.isfinite(down_mw[1:])) + 1 if np.ptp(high_mw) else ():
        if high_mw[t - 1] - low_mw[t] > down_mw[t]:
            high_mw[t] = max(high_mw[t], high_mw[t - 1] - max(down_mw[t] + low_mw[t] - low_mw[t - 1], 0))
    return high_mw


def _above_minimum(
    low_mw: Floats, high_mw: Floats, up_mw: Floats, down_mw: Floats, before_mw: float, on_before: Any
) -> dict[str, Floats]:
    """PyPSA's ramps are on the whole output. Ours are on what is above the minimum, and ease as the maximum falls."""
    low_before, high_before = (np.concatenate([[before_mw], mw[:-1]]) for mw in (low_mw, high_mw))
    rise_mw, fall_mw = low_mw - low_before, np.maximum(high_before - high_mw, 0)
    # The output before the first period is stated as the nearest that lies within that period's limits.
    rise_mw[0], fall_mw[0] = np.clip(before_mw, low_mw[0], high_mw[0]) - before_mw, 0
    binds_up, binds_down = (
        on_before & (high_mw - low_before > up_mw),
        on_before & (high_before - low_mw > down_mw),
    )
    # Where PyPSA's cannot bind, ours must not either.
    free_up = np.where(on_before, np.fmax(up_mw, high_mw - low_mw), up_mw)
    free_down = np.where(on_before, np.fmax(down_mw, high_before - low_before - fall_mw), down_mw)
    return {
        "ramp_up_mw_per_h": np.where(binds_up, up_mw - rise_mw, free_up),
        "ramp_down_mw_per_h": np.where(binds_down, down_mw + rise_mw - fall_mw, free_down),
    }
