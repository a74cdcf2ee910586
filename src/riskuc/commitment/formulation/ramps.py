"""Limits between periods on output above the minimum (Damcı-Kurt and others, 2016)."""

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.system.base import TIE_MW


def add_ramps(build: Builder, g: UnitVariables) -> None:
    on, above, down_mw = g.on, g.above, g.ramp_down_mw
    if g.ready is not above:
        _limit_rise(build, g, "reserve_ramp", g.ready, g.reserve_ramp_mw, g.startup_ready_mw)
    # Where a period is as long as the time that reserve has, its rows imply these.
    if g.ready is above or g.ramp_up_mw != g.reserve_ramp_mw:
        _limit_rise(build, g, "ramp_up", above, g.ramp_up_mw, g.startup_mw)
    falls = {
        t: above[t - 1] - above[t] + (down_mw[t] - g.shutdown_mw[t - 1]) * g.stop[t] <= down_mw[t] * on[t - 1]
        for t in build.periods[1:]
        if down_mw[t] < g.span_mw[t - 1]
    }
    build.require("ramp_down", falls, g.name)
    if g.unit.ramps_bind_starts:
        above[0].lb = max(g.initial_mw - down_mw[0], 0)
    elif g.initial_mw > down_mw[0]:
        build.require("ramp_down", {0: above[0] >= (g.initial_mw - down_mw[0]) * on[0]}, g.name)
    if g.initial_mw > g.initial_shutdown_mw + TIE_MW:
        on[0].lb = 1


def _limit_rise(
    build: Builder, g: UnitVariables, name: str, level: Series, up_mw: list[float], startup_mw: list[float]
) -> None:
    rises = {
        t: level[t] - g.above[t - 1] + (up_mw[t] - startup_mw[t]) * g.start[t] <= up_mw[t] * g.on[t]
        for t in build.periods[1:]
        if up_mw[t] < g.span_mw[t]
    }
    build.require(name, rises, g.name)
    if g.unit.initially_on and g.unit.initial_mw is not None:
        level[0].ub = min(g.initial_mw + up_mw[0], g.span_mw[0])
