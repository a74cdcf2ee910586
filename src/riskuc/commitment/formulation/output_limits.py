"""Upper limits on output, tightened along the ramp after a start and before a stop.

The inequalities are those of Gentile, Morales-España and Ramos (2017) and of Pan and Guan (2016). Here they
hold for any band of the output range, so each segment of a cost curve gets them too.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, takewhile

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables

# For period t: the most that the unit gives in it if a run has gone on, or will go on, for 0, 1, ... periods.
Trajectory = Callable[[UnitVariables, int], Iterable[float]]
# What the starts up to a period, and the stops after it, take from the band.
Losses = tuple[list[float], list[float]]


def add_ready_limits(build: Builder, g: UnitVariables) -> None:
    """Limits on output plus reserve. Reserve needs no room to ramp down, so only the last period lowers it."""
    if g.ready is not g.above:
        build.require("reserve_is_above_output", {t: g.above[t] <= g.ready[t] for t in build.periods}, g.name)
        edges_mw = [(0.0, mw) for mw in g.span_mw]
        _limit(build, g, ("ready_limit", g.name), g.ready, edges_mw, (_ready_after_start, _ready_before_stop))


def add_band_limits(
    build: Builder, g: UnitVariables, number: int, band: Series, edges_mw: list[tuple[float, float]]
) -> None:
    """Limits on the part of the output that lies between each period's edges, which count from the minimum."""
    _limit(build, g, ("output_limit", g.name, number), band, edges_mw, (_after_start, _before_stop))


def _after_start(g: UnitVariables, t: int) -> Iterator[float]:
    ramped_mw = 0.0
    for first in range(t, t - len(g.on), -1):
        yield g.startup_mw[max(first, 0)] + ramped_mw
        ramped_mw += g.ramp_up_mw[max(first, 0)]


def _before_stop(g: UnitVariables, t: int) -> Iterator[float]:
    ramped_mw, end = 0.0, len(g.on) - 1
    for last in range(t, t + len(g.on)):
        yield g.shutdown_mw[min(last, end)] + ramped_mw
        ramped_mw += g.ramp_down_mw[min(last + 1, end)]


def _ready_after_start(g: UnitVariables, t: int) -> Iterator[float]:
    return chain([g.startup_ready_mw[t]], (mw + g.reserve_ramp_mw[t] for mw in _after_start(g, t - 1)))


def _ready_before_stop(g: UnitVariables, t: int) -> list[float]:
    return [g.shutdown_ready_mw[t]]


def _limit(
    build: Builder,
    g: UnitVariables,
    family: tuple[str, *tuple[str | int, ...]],
    band: Series,
    edges_mw: list[tuple[float, float]],
    trajectories: tuple[Trajectory, Trajectory],
) -> None:
    """The rows are indexed [unit, segment if any, row, period], since a period may need two."""
    (name, *owner), shortest_run = family, min(g.min_up)
    for t, (low_mw, high_mw) in enumerate(edges_mw):
        if t == 0 or g.unit.series:
            reached = [islice(path(g, t), shortest_run) for path in trajectories]
            after_start, before_stop = (_out_of_reach(low_mw, high_mw, each) for each in reached)
            rows = _rows(after_start, before_stop, shortest_run)
        for row, (starts_mw, stops_mw) in enumerate(rows, start=1):
            lost = [mw * g.start[t - i] for i, mw in enumerate(starts_mw[: t + 1]) if mw]
            lost += [mw * g.stop[t + 1 + i] for i, mw in enumerate(stops_mw[: len(band) - t - 1]) if mw]
            build.require(name, {t: band[t] + sum(lost) <= (high_mw - low_mw) * g.on[t]}, *owner, row)


def _out_of_reach(low_mw: float, high_mw: float, reached_mw: Iterable[float]) -> list[float]:
    return [high_mw - max(mw, low_mw) for mw in takewhile(lambda mw: mw < high_mw, reached_mw)]


def _rows(after_start: list[float], before_stop: list[float], shortest_run: int) -> list[Losses]:
    """A start and a stop may share a row only if no run is short enough to hold both."""
    if len(after_start) + len(before_stop) <= shortest_run:
        return [(after_start, before_stop)]
    if shortest_run == 1:
        [start_mw], [stop_mw] = after_start, before_stop
        return [([start_mw], [max(stop_mw - start_mw, 0)]), ([max(start_mw - stop_mw, 0)], [stop_mw])]
    return [
        (after_start, before_stop[: shortest_run - len(after_start)]),
        (after_start[: shortest_run - len(before_stop)], before_stop),
    ]
