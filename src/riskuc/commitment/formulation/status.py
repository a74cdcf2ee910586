"""Starts and stops, minimum up and down times (Rajan and Takriti, 2005), history, must-run and status."""

from itertools import compress
from typing import Any

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables


def add_status(build: Builder, g: UnitVariables) -> None:
    on, start, stop, was_on = g.on, g.start, g.stop, g.unit.initially_on
    switching = {t: on[t] - on[t - 1] == start[t] - stop[t] for t in build.periods[1:]}
    if was_on is None:
        start[0].ub = stop[0].ub = 0
    else:
        switching[0] = on[0] - int(was_on) == start[0] - stop[0]
    build.require("switching", switching, g.name)

    started, stopped = still_binding(start, g.min_up), still_binding(stop, g.min_down)
    build.require("min_up", {t: started[t] <= on[t] for t in build.periods}, g.name)
    build.require("min_down", {t: stopped[t] <= 1 - on[t] for t in build.periods}, g.name)

    for variable in compress(on, g.must_be_on):
        variable.lb = 1
    for variable in compress(on, g.must_be_off):
        variable.ub = 0


def still_binding(switches: Series, lasting: list[int]) -> list[Any]:
    """For each period, the sum of the switches whose minimum time covers it."""
    longest = max(lasting)
    return [
        sum(switches[s] for s in range(max(t - longest + 1, 0), t + 1) if t < s + lasting[s])
        for t in range(len(switches))
    ]
