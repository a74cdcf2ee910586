"""Capacity that varies in the long run: maintenance, derates, and renewables that fail."""

from collections.abc import Iterator

from riskuc.errors import some_names
from riskuc.outages.component import Component
from riskuc.outages.model import outages_of
from riskuc.system.base import Floats
from riskuc.system.series import by_period
from riskuc.system.system import System

CAPACITY_FIELDS = ("p_max_mw", "status_off", "status_out")


def in_step(system: System, load_model: str, load_periods: int) -> bool:
    """Whether the system's periods can be set against those of the load."""
    return load_model in ("series", "constant") or load_periods == system.axis.periods


def unit_caps_mw(system: System, by_periods: bool = True) -> dict[str, Floats]:
    """The most that a unit gives in each period, where that is not always its p_max_mw. One value holds in all."""
    units = [u for u in system.units if u.status_off or u.status_out or "p_max_mw" in dict(u.series)]
    periods = max(system.axis.periods, 1) if units else 1
    p_max_mw, off, out = (by_period(units, field, periods) for field in CAPACITY_FIELDS)
    caps_mw = {}
    for unit, mw in zip(units, p_max_mw * (off + out == 0), strict=True):
        if mw.min() < unit.p_max_mw:
            caps_mw[unit.name] = mw if by_periods and mw.min() < mw.max() else mw.mean(keepdims=True)
    return caps_mw


def failing_renewables(system: System) -> dict[str, Component]:
    """By themselves or in a common mode; each as it is at its highest output."""
    tied = {name for mode in system.common_modes if mode.failure_rate_per_yr for name in mode.members}
    parts = [Component.of(r.name, [max(r.max_mw)], [1.0]) for r in system.renewables if r.name in tied]
    own = (outages_of(r).long_run(r.name) for r in system.renewables if r.failure_rate_per_yr)
    return {part.name: part for part in (*parts, *own) if part}


def capacity_notices(system: System, by_periods: bool) -> Iterator[str]:
    caps_mw = unit_caps_mw(system)
    if gone := [name for name, mw in caps_mw.items() if not mw.any()]:
        yield f"These are off or out in every period, so they give nothing all year: {some_names(gone, 4)}."
    if varying := some_names([name for name, mw in caps_mw.items() if len(mw) > 1], 4):
        yield (
            f"Statuses and capacities hold period by period, and repeat with the load: {varying}."
            if by_periods
            else "Statuses and capacities cannot be followed period by period here, so each capacity stands at "
            f"its mean, with 0 while off or out: {varying}."
        )
    if names := [r.name for r in system.renewables if r.failure_rate_per_yr and r.repair_h is None]:
        yield f"Without repair_h or --repair-h, these renewables never fail here: {some_names(names, 4)}."
