"""Limits between hours on output above the minimum (Damcı-Kurt and others, 2016). Reserve uses up-ramp."""

from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.system.base import TIE_MW


def add_ramps(build: Builder, g: UnitVariables) -> None:
    unit, on, above, later = g.unit, g.on, g.above, build.periods[1:]
    up_mw, down_mw = unit.hourly_ramp_up_mw, unit.hourly_ramp_down_mw
    if up_mw < g.span_mw:
        slower_mw = up_mw - g.first_hour_mw
        build.require(
            "ramp_up", (g.ready[t] - above[t - 1] + slower_mw * g.start[t] <= up_mw * on[t] for t in later)
        )
    if down_mw < g.span_mw:
        slower_mw = down_mw - g.last_hour_mw
        build.require(
            "ramp_down",
            (above[t - 1] - above[t] + slower_mw * g.stop[t] <= down_mw * on[t - 1] for t in later),
        )
    if unit.initially_on and unit.initial_mw is not None:
        before_mw = min(max(unit.initial_mw - unit.p_min_mw, 0), g.span_mw)
        g.ready[0].ub = min(before_mw + up_mw, g.span_mw)
        above[0].lb = max(before_mw - down_mw, 0)
        if before_mw > g.last_hour_mw + TIE_MW:
            on[0].lb = 1
