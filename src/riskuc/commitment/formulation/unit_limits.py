"""One unit's limits in each period. Powers count from the period's minimum output, and times are in periods."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from riskuc.system.case import Case
from riskuc.system.unit import Unit

T = TypeVar("T")
Number = TypeVar("Number", int, float)


class UnitLimits:
    def __init__(self, case: Case, index: int) -> None:
        self.unit = unit = case.system.units[index]
        self.axis = axis = case.axis
        self._as_of: list[Unit] = case.as_of("units")[index]
        self.p_min_mw = self.each(lambda now: now.p_min_mw)
        self.span_mw = self.each(lambda now: now.p_max_mw - now.p_min_mw)
        self.min_up = self.each(lambda now: max(axis.periods_in(now.min_up_h), 1))
        self.min_down = self.each(lambda now: max(axis.periods_in(now.min_down_h), 1))
        self.forced_out: list[bool] = case.forced_out[index].tolist()
        trips = np.flatnonzero(self.forced_out).tolist()

        # Into each period. Reserve has a whole hour in which to be delivered.
        self.ramp_up_mw: list[float] = case.ramp_up_mw[index].tolist()
        self.ramp_down_mw: list[float] = case.ramp_down_mw[index].tolist()
        self.reserve_ramp_mw: list[float] = case.reserve_ramp_mw[index].tolist()

        # The most in the first and in the last period of a run, with reserve and without.
        self.startup_ready_mw = self.each(lambda now: _above_min_mw(now, now.startup_limit_mw))
        self.shutdown_ready_mw = self.each(lambda now: _above_min_mw(now, now.shutdown_limit_mw))
        # A forced outage ends a run, whatever the rules of stopping say.
        for trip in filter(None, trips):
            self.shutdown_ready_mw[trip - 1] = self.span_mw[trip - 1]
            self.min_up[:trip] = _lesser(self.min_up[:trip], range(trip, 0, -1))
        self.startup_mw, self.shutdown_mw = self.startup_ready_mw, self.shutdown_ready_mw
        if unit.ramps_bind_starts:
            self.startup_ready_mw = _lesser(self.startup_ready_mw, self.reserve_ramp_mw)
            self.startup_mw = _lesser(self.startup_ready_mw, self.ramp_up_mw)
            self.shutdown_mw = _lesser(self.shutdown_mw, self.ramp_down_mw[1:] + self.ramp_down_mw[-1:])

        before = next((each for each in case.units_before if each.name == unit.name), self._as_of[0])
        self.initial_mw = max((unit.initial_mw or 0.0) - before.p_min_mw, 0.0)
        limit_mw = np.inf if before.shutdown_limit_mw is None else before.shutdown_limit_mw - before.p_min_mw
        self.initial_shutdown_mw = min(limit_mw, self.ramp_down_mw[0] if unit.ramps_bind_starts else np.inf)
        if self.forced_out[0]:
            self.initial_shutdown_mw = np.inf
        # The first periods, in which the unit must be on, or off.
        history_h = unit.initial_h or 0
        self.held_on = max(axis.periods_in(before.min_up_h - history_h), 0) if history_h > 0 else 0
        self.held_off = max(axis.periods_in(before.min_down_h + history_h), 0) if history_h < 0 else 0
        self.held_on = min([self.held_on, *trips])
        self.must_be_on = case.must_run[index] | (np.arange(case.periods) < self.held_on)
        self.must_be_off = case.unavailable[index] | (np.arange(case.periods) < self.held_off)

    def each(self, value: Callable[[Unit], T]) -> list[T]:
        """A value of the unit as it stands in each period."""
        return [value(now) for now in self._as_of] * (self.axis.periods // len(self._as_of))


def _above_min_mw(unit: Unit, limit_mw: float | None) -> float:
    return max(min(unit.p_max_mw, np.inf if limit_mw is None else limit_mw) - unit.p_min_mw, 0)


def _lesser(first: Iterable[Number], second: Iterable[Number]) -> list[Number]:
    return list(map(min, first, second))
