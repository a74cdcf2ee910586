"""The rules that bind each unit, as in the reference model of pglib-uc."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from riskuc.system import usage
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

TOLERANCE_MW = 1e-5
# A third of an hour is typed as 0.3334 as often as 0.3333.
TOLERANCE_H = 0.01 / 60


class Fault(NamedTuple):
    period: int
    subject: str
    cause: str


def over_limit(
    names: Sequence[str], value: Floats, limit: Floats | float, cause: str, where: Bools | bool = True
) -> Iterator[Fault]:
    """A fault wherever `value`, by name and period, is above `limit`. `cause` has a place for each."""
    value, limits = np.broadcast_arrays(value, limit)
    for row, period in np.argwhere((value > limits + TOLERANCE_MW) & where):
        numbers = (f"{round(array[row, period], 6) + 0.0:.12g}" for array in (value, limits))
        yield Fault(int(period), names[row], cause.format(*numbers))


class UnitRun:
    """What each unit did in each period and before it. An unknown output is NaN, and binds nothing."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self._case, self.on, self.output_mw = case, schedule.on, schedule.output_mw
        was_on = usage.was_on(case, self.on)
        self.starts, self.stops = self.on & ~was_on, was_on & ~self.on
        # The rules of stopping do not hold for a forced outage.
        self.planned_stops = self.stops & ~case.forced_out

        first_mw = case.of_units("initial_mw")[:, :1]
        # One that was off gave nothing, whether or not that is stated.
        was_off = case.of_units("initially_on")[:, :1] == 0
        self.previous_mw = _shifted(self.output_mw, np.where(was_off & np.isnan(first_mw), 0.0, first_mw))
        above_min_mw = self.output_mw - case.p_min_mw * self.on
        self.rise_mw = above_min_mw - (self.previous_mw - case.of_units_before("p_min_mw") * was_on)
        self.rise_mw[(self.on != was_on) & (case.of_units("ramps_bind_starts") == 0)] = np.nan

        periods, step_h = np.arange(case.periods), case.axis.step_h
        switched = np.maximum.accumulate(np.where(self.on != was_on, periods, -1), axis=1)
        # When the state of the period before began, -1 for before the horizon; and how long it has lasted.
        self._since = _shifted(switched, np.full((len(switched), 1), -1)).astype(int)
        began_h = np.where(self._since < 0, -np.abs(case.of_units("initial_h", np.inf)), self._since * step_h)
        self.held_h = periods * step_h - began_h

    def reserve_mw(self) -> Floats:
        """What each unit could add within the hour, under all of its limits."""
        column, stops_next = self._case.of_units, np.pad(self.planned_stops[:, 1:], ((0, 0), (0, 1)))
        ceiling_mw = self._case.p_max_mw * self.on
        for binds, limit in ((self.starts, "startup_limit_mw"), (stops_next, "shutdown_limit_mw")):
            ceiling_mw = np.fmin(ceiling_mw, np.where(binds, column(limit), np.inf))
        ramp_left_mw = self._case.reserve_ramp_mw - self.rise_mw
        return np.asarray(np.maximum(np.fmin(ceiling_mw - self.output_mw, ramp_left_mw), 0))

    def faults(self) -> Iterator[Fault]:
        case, on, output_mw, column = self._case, self.on, self.output_mw, self._case.of_units
        check = partial(over_limit, [unit.name for unit in case.system.units])
        yield from check(np.abs(output_mw), 0.0, "is off, but has an output of {} MW", ~on)
        yield from check(output_mw, case.p_max_mw, "output {} MW is above its maximum of {} MW", on)
        yield from check(case.p_min_mw, output_mw, "output {1} MW is below its minimum of {0} MW", on)
        yield from check(case.must_run.astype(float), 0.0, "must run, but is off", ~on)
        yield from check(case.forced_out.astype(float), 0.0, "is on, but its status is out", on)
        yield from check(
            case.unavailable.astype(float), 0.0, "is on, but its status is off", on & ~case.forced_out
        )
        for name, switches, cause in (
            ("min_up_h", self.planned_stops, "stops after {1} h, but its minimum up time is {0} h"),
            ("min_down_h", self.starts, "starts after {1} h off, but its minimum down time is {0} h"),
        ):
            # That of the period in which the state began.
            least_h = np.take_along_axis(case.of_units_before(name), self._since + 1, axis=1)
            yield from check(least_h, self.held_h, cause, switches & (least_h > self.held_h + TOLERANCE_H))
        within = "an hour" if case.axis.step_h == 1 else f"in {case.axis.step_min} minutes"
        cause = f"by {{}} MW, above its ramp limit of {{}} MW {within}"
        yield from check(self.rise_mw, case.ramp_up_mw, f"rises {cause}")
        yield from check(-self.rise_mw, case.ramp_down_mw, f"falls {cause}")
        cause = "starts at {} MW, above its start-up limit of {} MW"
        yield from check(output_mw, column("startup_limit_mw"), cause, self.starts)
        cause = "stops from {} MW, above its shut-down limit of {} MW"
        yield from check(
            self.previous_mw, case.of_units_before("shutdown_limit_mw"), cause, self.planned_stops
        )


def _shifted(values: Floats | Bools | Ints, first: Floats | Ints) -> Floats:
    """Each period's value of the period before."""
    return np.column_stack([first, values[:, :-1]])
