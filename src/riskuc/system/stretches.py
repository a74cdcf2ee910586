"""Where the stretch of a change or a group limit lies on a time axis."""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np

from riskuc.system.base import Floats
from riskuc.system.changes import ForAStretch
from riskuc.system.time import TimeAxis, placed

_DAY = dt.timedelta(days=1)


class Span(NamedTuple):
    """Minutes from the start of the axis, also outside it. An open end is infinite."""

    first_min: float
    end_min: float

    def shares(self, axis: TimeAxis) -> Floats:
        """How much of each period it covers."""
        edges_min = np.clip(np.arange(axis.periods + 1.0) * axis.step_min, self.first_min, self.end_min)
        return np.diff(edges_min) / axis.step_min

    def touches(self, axis: TimeAxis) -> bool:
        return max(self.first_min, 0) < min(self.end_min, axis.periods * axis.step_min)

    def splits_a_period(self, axis: TimeAxis) -> bool:
        return any(0 < edge < axis.periods * axis.step_min and edge % axis.step_min for edge in self)

    def periods_from_start(self, axis: TimeAxis) -> int:
        """The periods that it touches from the first of the axis on. An open end is that of the axis."""
        end = axis.periods if math.isinf(self.end_min) else math.ceil(self.end_min / axis.step_min)
        return max(end - math.floor(max(self.first_min, 0) / axis.step_min), 0)


def is_daily(stretch: ForAStretch) -> bool:
    return isinstance(stretch.from_, dt.time) and isinstance(stretch.to, dt.time)


def spans(stretch: ForAStretch, axis: TimeAxis) -> list[Span]:
    """One, but for a stretch between two times of day, which has one for each day that the axis touches.

    Raises ValueError where the axis does not have the times that the stretch needs.
    """
    first, last = stretch.from_, stretch.to
    if is_daily(stretch):
        return list(daily_stretches(stretch, axis))
    if axis.start is not None and stretch.has_dates and not isinstance(axis.start, dt.datetime):
        raise ValueError("it has a date, but the load's times have none; give the day with --date")
    if isinstance(first, dt.datetime) and isinstance(last, dt.time):
        last = _next(last, placed(first, axis.timezone).replace(tzinfo=None))
    elif isinstance(first, dt.time) and isinstance(last, dt.datetime):
        end = placed(last, axis.timezone).replace(tzinfo=None)
        first = dt.datetime.combine(end.date() - _DAY * (first >= end.time()), first)
    step_min = stretch.step_min or axis.step_min
    span = Span(_edge(first, axis, step_min, is_end=False), _edge(last, axis, step_min, is_end=True))
    if span.first_min > span.end_min:
        raise ValueError(f"from {stretch.from_} is after to {stretch.to}")
    return [span]


def daily_stretches(stretch: ForAStretch, axis: TimeAxis) -> dict[Span, tuple[dt.datetime, dt.datetime]]:
    """Of one between two times of day: each turn that touches the axis, with the dates of its ends."""
    assert isinstance(stretch.from_, dt.time) and isinstance(stretch.to, dt.time)
    starts = [dt.datetime.combine(day, stretch.from_) for day in _midnights(axis, before=1)]
    turns = [(start, _next(stretch.to, start)) for start in starts]
    found = {Span(_minutes(start, axis), _minutes(end, axis)): (start, end) for start, end in turns}
    return {span: ends for span, ends in found.items() if span.touches(axis)}


def _edge(moment: int | dt.datetime | dt.time | None, axis: TimeAxis, step_min: int, is_end: bool) -> float:
    if moment is None:
        return math.inf if is_end else -math.inf
    if isinstance(moment, int):
        return (moment - (not is_end)) * step_min
    if isinstance(moment, dt.datetime):
        return _minutes(moment, axis)
    # The first time that the clock shows it within the horizon, or else that of the first day.
    late = _DAY * (is_end and moment == dt.time())
    each_min = [_minutes(dt.datetime.combine(day + late, moment), axis) for day in _midnights(axis)[:2]]
    whole_min = axis.periods * axis.step_min
    inside = (at for at in each_min if (0 < at <= whole_min if is_end else 0 <= at < whole_min))
    return next(inside, each_min[0])


def _next(time: dt.time, after: dt.datetime) -> dt.datetime:
    return dt.datetime.combine(after.date() + _DAY * (time <= after.time()), time)


def _start(axis: TimeAxis) -> dt.datetime:
    start = axis.moment(0)
    if start is None:
        raise ValueError(
            "it has a time, but the load has none; give numbers of periods, or the time of the first "
            "with --start, such as '2026-12-22 00:00'"
        )
    return start


def _midnights(axis: TimeAxis, before: int = 0) -> list[dt.datetime]:
    first = dt.datetime.combine(_start(axis), dt.time())
    return [first + day * _DAY for day in range(-before, math.ceil(axis.hours / 24) + 2)]


def _minutes(moment: dt.datetime, axis: TimeAxis) -> float:
    """A time that the clock shows twice is the first of the two."""
    start = _start(axis)
    if isinstance(axis.start, dt.datetime):
        moment = placed(moment, axis.timezone)
    if moment.tzinfo and not start.tzinfo:
        raise ValueError("it has an offset from UTC, but the load's times have none; give --timezone")
    if moment.tzinfo:
        return (moment - start).total_seconds() / 60
    minutes = (moment - start.replace(tzinfo=None)).total_seconds() / 60
    for after_min, by_min in axis.clock_changes:
        if minutes >= after_min:
            minutes = max(after_min, minutes - by_min)
    return minutes
