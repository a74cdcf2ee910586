"""Upper limits on output, tightened along the ramp after a start and before a stop.

The inequalities are those of Gentile, Morales-España and Ramos (2017) and of Pan and Guan (2016). Here they
hold for any band of the output range, so each segment of a cost curve gets them too.
"""

from collections.abc import Iterator
from typing import Any

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables


def add_ready_limits(build: Builder, g: UnitVariables) -> None:
    """Limits on output plus reserve. Reserve needs no room to ramp down, so only the last hour lowers it."""
    if g.ready is not g.above:
        build.require("reserve_is_above_output", (g.above[t] <= g.ready[t] for t in build.periods))
        before_stop = _out_of_reach(0, g.span_mw, g.last_hour_ready_mw, g.span_mw, g.unit.min_up_h)
        build.require("ready_limit", _limits(g, g.ready, 0, g.span_mw, before_stop))


def add_band_limits(build: Builder, g: UnitVariables, band: Series, low_mw: float, high_mw: float) -> None:
    """Limits on the part of the output that lies from `low_mw` to `high_mw` above the minimum."""
    before_stop = _out_of_reach(low_mw, high_mw, g.last_hour_mw, g.unit.hourly_ramp_down_mw, g.unit.min_up_h)
    build.require("output_limit", _limits(g, band, low_mw, high_mw, before_stop))


def _out_of_reach(
    low_mw: float, high_mw: float, first_mw: float, ramp_mw: float, min_up_h: int
) -> list[float]:
    """How much of the band a unit cannot reach 0, 1, ... hours into a ramp that begins at `first_mw`."""
    parts_mw: list[float] = []
    reached_mw = first_mw
    while reached_mw < high_mw and len(parts_mw) < max(min_up_h, 1):
        parts_mw.append(high_mw - max(reached_mw, low_mw))
        reached_mw += ramp_mw
    return parts_mw


def _limits(
    g: UnitVariables, band: Series, low_mw: float, high_mw: float, before_stop: list[float]
) -> Iterator[Any]:
    up_h = max(g.unit.min_up_h, 1)
    after_start = _out_of_reach(low_mw, high_mw, g.first_hour_mw, g.unit.hourly_ramp_up_mw, up_h)
    # A start and a stop may share a row only if no run is short enough to hold both.
    if len(after_start) + len(before_stop) <= up_h:
        rows = [(after_start, before_stop)]
    elif up_h == 1:
        [start_mw], [stop_mw] = after_start, before_stop
        rows = [([start_mw], [max(stop_mw - start_mw, 0)]), ([max(start_mw - stop_mw, 0)], [stop_mw])]
    else:
        rows = [
            (after_start, before_stop[: up_h - len(after_start)]),
            (after_start[: up_h - len(before_stop)], before_stop),
        ]
    for t, variable in enumerate(band):
        for starts_mw, stops_mw in rows:
            lost = [mw * g.start[t - i] for i, mw in enumerate(starts_mw[: t + 1]) if mw]
            lost += [mw * g.stop[t + 1 + i] for i, mw in enumerate(stops_mw[: len(band) - t - 1]) if mw]
            yield variable + sum(lost) <= (high_mw - low_mw) * g.on[t]
