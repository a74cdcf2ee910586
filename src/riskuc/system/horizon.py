"""What a study asks of time, and a system's series on the axis that follows from it."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from riskuc.errors import InputError
from riskuc.system.base import MAX_HOURS, MAX_PERIODS, Floats, Ints, SeriesMw, Value
from riskuc.system.time import PLAIN_HOURS, STEPS_MIN, TimeAxis, Timing, placed
from riskuc.system.timeline import DAY_S, HOUR_S, Timeline


class Profile(Value):
    """A load, or another series of power, that has times."""

    mw: Annotated[SeriesMw, Field(min_length=1)]
    time: Timing = PLAIN_HOURS

    @property
    def axis(self) -> TimeAxis:
        return self.time.over(len(self.mw))


@dataclass(frozen=True)
class Horizon:
    start: dt.datetime | dt.time | None = None
    date: dt.date | None = None
    hours: float | None = None
    step_min: int | None = None
    timezone: str | None = None
    day_first: bool | None = None
    load_column: str | None = None
    # Without `hours`, whether a date stands for all that follows it and not for its own day.
    whole_series: bool = False
    # Set once a load or a schedule with times has settled it.
    axis: TimeAxis | None = None
    # False where a load is given in place of the system's.
    own_load: bool = True
    # The stores whose charge at its start comes from an earlier plan.
    carried: frozenset[str] = frozenset()

    @property
    def first(self) -> dt.datetime | dt.time | None:
        if self.date is None or isinstance(self.start, dt.datetime):
            return self.start
        return dt.datetime.combine(self.date, self.start or dt.time())

    def of(self, line: Timeline, place: str, end_s: int | None = None) -> tuple[TimeAxis, int]:
        """The axis that is asked for of these rows, and the elapsed time of its start. It ends with them."""
        step_min = self.step_min or line.step_s / 60
        if step_min not in STEPS_MIN:
            raise InputError(
                f"{place}: the rows are {step_min:g} minutes apart, but a period must divide an hour; "
                "--step averages or repeats them to one that does"
            )
        step_s, first_s = int(60 * step_min), self._first_s(line, place)
        timing = self._dated(line.timing(first_s, int(step_min)))
        end_s = line.end_s if end_s is None else end_s
        if self.hours is not None:
            end_s = min(end_s, first_s + timing.periods_in(self.hours) * step_s)
        elif self.date is not None and line.is_dated and not self.whole_series:
            end_s = min(end_s, line.locate(dt.datetime.combine(self.date, dt.time()) + dt.timedelta(1)))
        periods, rest_s = divmod(end_s - first_s, step_s)
        if rest_s or periods < 1:
            raise InputError(
                f"{place}: it ends at {line.spelt(end_s)}, within a period of {step_min:g} minutes; "
                "cut it with --hours, or take a shorter --step"
            )
        if periods > MAX_PERIODS or periods * step_s > MAX_HOURS * HOUR_S:
            raise InputError(
                f"{place}: longer than the limit of {MAX_HOURS:,} hours or {MAX_PERIODS:,} periods; "
                "cut it with --start and --hours"
            )
        changes = tuple(change for change in timing.clock_changes if 60 * change[0] < end_s - first_s)
        return timing.model_copy(update={"clock_changes": changes}).over(periods), first_s

    def _first_s(self, line: Timeline, place: str) -> int:
        start = self.first
        if start is None or line.kind == "number":
            return int(line.elapsed_s[0])
        flag = "date" if self.start is None else "start"
        if isinstance(start, dt.datetime) and start.tzinfo and line.kind != "instant":
            if line.kind == "date":
                raise InputError(
                    f"start: it has an offset from UTC, but the times of {place} have none; give --timezone"
                )
            start = placed(start, self.timezone)
        first_s = line.locate(start)
        # A day's rows may begin after its midnight.
        if self.start is None and 0 < line.elapsed_s[0] - first_s < DAY_S:
            return int(line.elapsed_s[0])
        if not line.elapsed_s[0] <= first_s < line.end_s:
            raise InputError(f"{flag}: found {self.start or self.date}, but {place} runs {line.span}")
        into_s = first_s - int(line.elapsed_s[line.elapsed_s.searchsorted(first_s, side="right") - 1])
        if into_s % math.gcd(line.step_s, 60 * (self.step_min or 0)):
            raise InputError(
                f"{flag}: {start} falls within a row of {place}; start with a row, or take a shorter --step"
            )
        return first_s

    def _dated(self, timing: Timing) -> Timing:
        """A start with a date gives one to rows that have none."""
        first, own = self.first, timing.start
        if isinstance(first, dt.datetime) and not isinstance(own, dt.datetime) and (self.start or own):
            start = dt.datetime.combine(first, own) if own and not self.start else first
            timing = Timing(start=start, step_min=timing.step_min)
        return timing.in_zone(self.timezone)

    def cut(self, axis: TimeAxis, place: str) -> tuple[TimeAxis, Ints]:
        """The part of an axis that is asked for, and by its periods those of the old one that fall in each."""
        line = Timeline.of(axis.in_zone(self.timezone))
        new, first_s = self.of(line, place)
        return new, line.rows(new, first_s)[1]


def averaged(values: Floats | tuple[float, ...], rows: Ints) -> tuple[float, ...]:
    return tuple(averaged_columns(np.asarray(values, dtype=float), rows).tolist())


def averaged_columns(values: Floats, rows: Ints) -> Floats:
    """The mean of each period's rows. Equal values stay exactly as they are."""
    parts = values[rows]
    if rows.shape[1] == 1:
        return parts[:, 0]
    return np.where(np.ptp(parts, axis=1) == 0, parts[:, 0], parts.mean(axis=1))
