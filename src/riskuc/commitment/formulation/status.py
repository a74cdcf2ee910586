"""Starts and stops, minimum up and down times (Rajan and Takriti, 2005), history and must-run."""

from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.system.unit import Unit


def add_status(build: Builder, g: UnitVariables) -> None:
    unit, on, start, stop = g.unit, g.on, g.start, g.stop
    build.require("switching", (on[t] - on[t - 1] == start[t] - stop[t] for t in build.periods[1:]))
    if unit.initially_on is None:
        start[0].ub = stop[0].ub = 0
    else:
        build.require("switching", [on[0] - int(unit.initially_on) == start[0] - stop[0]])

    up_h, down_h = max(unit.min_up_h, 1), max(unit.min_down_h, 1)
    build.require("min_up", (sum(start[max(t - up_h + 1, 0) : t + 1]) <= on[t] for t in build.periods))
    build.require("min_down", (sum(stop[max(t - down_h + 1, 0) : t + 1]) <= 1 - on[t] for t in build.periods))

    for variable in on[: hours_held_on(unit, len(on))]:
        variable.lb = 1
    for variable in on[: hours_held_off(unit)]:
        variable.ub = 0


def hours_held_on(unit: Unit, periods: int) -> int:
    """The first hours, in which the unit must be on."""
    if unit.must_run:
        return periods
    return max(unit.min_up_h - unit.initial_h, 0) if unit.initial_h and unit.initial_h > 0 else 0


def hours_held_off(unit: Unit) -> int:
    """The first hours, in which the unit must be off."""
    return max(unit.min_down_h + unit.initial_h, 0) if unit.initial_h and unit.initial_h < 0 else 0
