"""Whole-number columns that hold set-points to their levels. They are added to a compiled program, when needed."""

import math

import numpy as np

from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, Terms, combined
from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.schedule import Schedule
from riskuc.system.set_points import Levels

_SAME_MW = 1e-7


def set_point_terms(columns: Columns, row: int, period: int) -> Terms:
    """Of a row of `System.scheduled`. Under a resolution, each renewable has a pool of its own."""
    if row < len(columns.on):
        on, above = int(columns.on[row, period]), int(columns.above[row, period])
        return {on: float(columns.case.p_min_mw[row, period]), above: 1.0}
    if (row := row - len(columns.on)) < len(columns.pool):
        return {int(columns.pool[row, period]): 1.0}
    if (row := row - len(columns.pool)) < len(columns.charge):
        return {int(columns.discharge[row, period]): 1.0, int(columns.charge[row, period]): -1.0}
    return {int(columns.bid[row - len(columns.charge), period]): -1.0}


def set_point_values(
    columns: Columns, schedule: Schedule, periods: Bools | slice = slice(None)
) -> tuple[Ints, Floats]:
    """The columns that state a schedule's set-points, and their values."""
    above_mw = schedule.output_mw - columns.case.p_min_mw * schedule.on
    stored_mw = np.maximum(-schedule.storage_mw, 0), np.maximum(schedule.storage_mw, 0)
    tables = columns.on, columns.above, columns.pool, columns.charge, columns.discharge, columns.bid
    values = schedule.on, above_mw, schedule.renewable_mw, *stored_mw, schedule.bid_mw
    return np.vstack(tables)[:, periods].ravel(), np.vstack(values, dtype=float)[:, periods].ravel()


class Steps:
    """A set-point is its first multiple and so many steps. A binary moves the first or the last of them to a limit.

    A period's steps are also totalled, since its balance turns on that and not on who takes them.
    """

    def __init__(self, program: Program, columns: Columns, levels: Levels, switched: bool) -> None:
        """Where units are `switched`, the levels are those of running. Otherwise the commitment is fixed."""
        self._program, self._columns, self._resolution_mw = program, columns, levels.resolution_mw
        self._first = program.column_count
        self._upper: list[float] = []
        self._rows: list[tuple[Terms, float, float]] = []
        [self._one] = self._new(1)
        for period in range(columns.case.periods):
            total: dict[int, float] = {}
            ends_mw = zip(levels.low_mw[:, period].tolist(), levels.high_mw[:, period].tolist(), strict=True)
            for row, (low_mw, high_mw) in enumerate(ends_mw):
                on = int(columns.on[row, period]) if switched and row < len(columns.on) else self._one
                total |= self._hold(set_point_terms(columns, row, period), on, low_mw, high_mw)
            if len(total) > 1:
                most = sum(count * self._most(column) for column, count in total.items())
                self._rows.append((combined((1, total), (-1, self._new(most))), 0, 0))
        self.columns = program.add_columns(len(self._upper), 1.0, integer=True, name="set_point_steps")
        program.upper[self._first :], program.lower[self._one] = self._upper, 1.0
        for terms, lower, upper in self._rows:
            program.add_row(terms, lower, upper, "set_point")

    def _new(self, most: float) -> dict[int, float]:
        self._upper.append(most)
        return {self._first + len(self._upper) - 1: 1.0}

    def _most(self, column: int) -> float:
        return self._upper[column - self._first] if column >= self._first else 1.0

    def _hold(self, terms: Terms, on: int, low_mw: float, high_mw: float) -> Terms:
        """Returns the part of the set-point that is whole steps, leaving out what is constant."""
        step_mw, runs = self._resolution_mw, {on: 1.0}
        first, last = math.ceil((low_mw - _SAME_MW) / step_mw), math.floor((high_mw + _SAME_MW) / step_mw)
        count = max(last - first, 0)
        first_mw, last_mw = (first * step_mw, last * step_mw) if first <= last else (low_mw, low_mw)
        if high_mw - low_mw <= _SAME_MW:
            first_mw = last_mw = low_mw = high_mw
        steps = self._new(count) if count else {}
        at_low = self._new(1) if first_mw - low_mw > _SAME_MW else {}
        at_high = self._new(1) if high_mw - last_mw > _SAME_MW else {}
        parts = (first_mw, runs), (step_mw, steps), (low_mw - first_mw, at_low), (high_mw - last_mw, at_high)
        self._rows.append((combined((-1, terms), *parts), 0, 0))
        if steps and at_low:
            self._rows.append((combined((1, steps), (count, at_low), (-count, runs)), -np.inf, 0))
        if steps and at_high:
            self._rows.append((combined((1, steps), (-count, at_high)), 0, np.inf))
        if at_low or at_high:
            self._rows.append((combined((1, at_low), (1, at_high), (-1, runs)), -np.inf, 0))
        return combined((1, steps), (min(first, last), runs if on != self._one else {}))


def mismatch_range_mw(levels: Levels, units: int, load_mw: Floats) -> tuple[Floats, Floats]:
    """By period, what the set-points' total can exceed the load by: it is a multiple of what divides all levels."""
    half_mw = levels.resolution_mw / 2
    fixed = (levels.low_mw == levels.high_mw) & (np.arange(len(levels.low_mw)) >= units)[:, None]
    rest_mw = load_mw - (levels.low_mw * fixed).sum(axis=0)
    watts = 1e6 * np.vstack(
        [levels.low_mw * ~fixed, levels.high_mw * ~fixed, 0 * load_mw + levels.resolution_mw]
    )
    whole = (np.abs(watts - np.rint(watts)) < 1e-3).all(axis=0)
    divisor_mw = np.gcd.reduce(np.rint(watts).astype(np.int64), axis=0) / 1e6
    least_mw = np.ceil((rest_mw - half_mw - _SAME_MW) / divisor_mw) * divisor_mw - rest_mw
    most_mw = np.floor((rest_mw + half_mw + _SAME_MW) / divisor_mw) * divisor_mw - rest_mw
    return np.where(whole, least_mw, -half_mw), np.where(whole, most_mw, half_mw)
