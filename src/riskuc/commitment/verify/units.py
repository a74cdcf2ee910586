"""The rules that bind each unit, as in the reference model of pglib-uc."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from riskuc.system.unit import Unit

TOLERANCE_MW = 1e-5


class Fault(NamedTuple):
    period: int
    subject: str
    cause: str

    def __str__(self) -> str:
        return f"hour {self.period + 1}, {self.subject}: {self.cause}"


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
        self.units = case.system.units
        self.names = [unit.name for unit in self.units]
        self.on, self.output_mw = schedule.on, schedule.output_mw
        self.p_min_mw, self.p_max_mw = case.p_min_mw[:, None], case.p_max_mw[:, None]

        stated_on = self._column(lambda unit: unit.initially_on)
        was_on = _shifted(self.on, np.where(np.isnan(stated_on), self.on[:, :1], stated_on)) > 0
        self.starts, self.stops = self.on & ~was_on, was_on & ~self.on

        self.previous_mw = _shifted(self.output_mw, self._column(lambda unit: unit.initial_mw))
        above_min_mw = self.output_mw - self.p_min_mw * self.on
        self.rise_mw = above_min_mw - (self.previous_mw - self.p_min_mw * was_on)

        hours = np.arange(case.periods)
        began = -np.abs(self._column(lambda unit: unit.initial_h, absent=np.inf))
        last_change = np.maximum.accumulate(np.where(self.on != was_on, hours, began), axis=1)
        # How long the state of the hour before has lasted.
        self.held_h = hours - _shifted(last_change, began)

    def _column(self, value: Callable[[Unit], float | None], absent: float = np.nan) -> Floats:
        values = np.array([value(unit) for unit in self.units], dtype=float)[:, None]
        return np.where(np.isnan(values), absent, values)

    def reserve_mw(self) -> Floats:
        """What each unit could add within the hour, under all of its limits."""
        stops_next = np.column_stack([self.stops[:, 1:], np.zeros(len(self.units), dtype=bool)])
        ceiling_mw = self.p_max_mw * self.on
        for binds, limit_mw in (
            (self.starts, self._column(lambda unit: unit.startup_limit_mw)),
            (stops_next, self._column(lambda unit: unit.shutdown_limit_mw)),
        ):
            ceiling_mw = np.fmin(ceiling_mw, np.where(binds, limit_mw, np.inf))
        ramp_left_mw = self._column(lambda unit: unit.hourly_ramp_up_mw) - self.rise_mw
        return np.asarray(np.maximum(np.fmin(ceiling_mw - self.output_mw, ramp_left_mw), 0))

    def faults(self) -> Iterator[Fault]:
        column, output_mw = self._column, self.output_mw
        rules: tuple[tuple[Floats, Floats | float, str, Bools | bool], ...] = (
            (np.abs(output_mw), 0.0, "is off, but has an output of {} MW", ~self.on),
            (output_mw, self.p_max_mw, "output {} MW is above its maximum of {} MW", self.on),
            (self.p_min_mw, output_mw, "output {1} MW is below its minimum of {0} MW", self.on),
            (column(lambda unit: unit.must_run), np.zeros_like(output_mw), "must run, but is off", ~self.on),
            (
                column(lambda unit: unit.min_up_h),
                self.held_h,
                "stops after {1} h, but its minimum up time is {0} h",
                self.stops,
            ),
            (
                column(lambda unit: unit.min_down_h),
                self.held_h,
                "starts after {1} h off, but its minimum down time is {0} h",
                self.starts,
            ),
            (
                self.rise_mw,
                column(lambda unit: unit.hourly_ramp_up_mw),
                "rises by {} MW, above its ramp limit of {} MW an hour",
                True,
            ),
            (
                -self.rise_mw,
                column(lambda unit: unit.hourly_ramp_down_mw),
                "falls by {} MW, above its ramp limit of {} MW an hour",
                True,
            ),
            (
                output_mw,
                column(lambda unit: unit.startup_limit_mw),
                "starts at {} MW, above its start-up limit of {} MW",
                self.starts,
            ),
            (
                self.previous_mw,
                column(lambda unit: unit.shutdown_limit_mw),
                "stops from {} MW, above its shut-down limit of {} MW",
                self.stops,
            ),
        )
        for rule in rules:
            yield from over_limit(self.names, *rule)


def _shifted(values: Floats | Bools, first: Floats) -> Floats:
    """Each period's value of the period before."""
    return np.column_stack([first, values[:, :-1]])
