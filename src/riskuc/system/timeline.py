"""When the rows of a series begin, and which of them fall in each period of an axis."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from riskuc.system.base import Ints
from riskuc.system.time import NO_DATE, TimeAxis, Timing, placed

HOUR_S, DAY_S = 3600, 86_400
MISSING = -1
_EPOCH = dt.datetime.combine(NO_DATE, dt.time())


def clock_seconds(moment: dt.datetime) -> int:
    return round((moment.replace(tzinfo=None) - _EPOCH).total_seconds())


def clock_moment(seconds: int) -> dt.datetime:
    return _EPOCH + dt.timedelta(seconds=int(seconds))


def offset_seconds(moment: dt.datetime) -> int:
    return round((moment.utcoffset() or dt.timedelta()).total_seconds())


@dataclass(frozen=True)
class Timeline:
    """Rows in the order of time, perhaps with gaps. Its methods raise ValueError with the cause."""

    # `instant` has a date and an offset from UTC; `date` has no offset; `clock` has no date; `number` counts hours.
    kind: Literal["instant", "date", "clock", "number"]
    # What the clock shows as each row begins.
    clock_s: Ints
    # How far the clock is then ahead: of UTC for instants, and else of the first row's clock.
    ahead_s: Ints
    step_s: int
    zone: str | None = None

    @classmethod
    def of(cls, axis: TimeAxis) -> Self:
        step_s = 60 * axis.step_min
        elapsed_s, ahead_s = np.arange(axis.periods) * step_s, np.zeros(axis.periods, dtype=np.int64)
        start = axis.moment(0)
        if start is None:
            return cls("number", round(HOUR_S * (axis.first_hour or 1)) + elapsed_s, ahead_s, step_s)
        clock_s = clock_seconds(start) + elapsed_s
        if isinstance(axis.start, dt.time):
            return cls("clock", clock_s, ahead_s, step_s)
        if axis.timezone or axis.clock_changes:
            ahead_s = (
                np.array([clock_seconds(axis.moment(t) or start) for t in range(axis.periods)]) - clock_s
            )
        kind: Literal["instant", "date"] = "instant" if start.tzinfo else "date"
        return cls(kind, clock_s + ahead_s, ahead_s + offset_seconds(start), step_s, axis.timezone)

    def __len__(self) -> int:
        return len(self.clock_s)

    @cached_property
    def elapsed_s(self) -> Ints:
        return self.clock_s - self.ahead_s

    @property
    def end_s(self) -> int:
        return int(self.elapsed_s[-1]) + self.step_s

    @property
    def is_dated(self) -> bool:
        return self.kind in ("instant", "date")

    def _ahead_s(self, elapsed_s: int) -> int:
        return int(self.ahead_s[max(int(self.elapsed_s.searchsorted(elapsed_s, side="right")) - 1, 0)])

    def spelt(self, elapsed_s: int) -> str:
        clock_s = elapsed_s + self._ahead_s(elapsed_s)
        if self.kind == "number":
            return f"hour {clock_s / HOUR_S:g}"
        return clock_moment(clock_s).strftime("%Y-%m-%d %H:%M" if self.is_dated else "%H:%M")

    @property
    def span(self) -> str:
        end_s = int(self.elapsed_s[-1]) if self.kind == "number" else self.end_s
        return f"from {self.spelt(int(self.elapsed_s[0]))} to {self.spelt(end_s)}"

    def locate(self, moment: dt.datetime | dt.time) -> int:
        """The elapsed time at which the clock first shows this; it may lie outside the rows."""
        if isinstance(moment, dt.datetime) and moment.tzinfo and self.kind == "instant":
            return clock_seconds(moment) - offset_seconds(moment)
        if isinstance(moment, dt.time):
            moment = dt.datetime.combine(NO_DATE, moment)
        clock_s = clock_seconds(moment)
        if not self.is_dated or moment.date() == NO_DATE:
            clock_s = int(self.clock_s[0] + (clock_s - self.clock_s[0]) % DAY_S)
        # The first row that ends after it, or else the last.
        row = int((self.clock_s + self.step_s > clock_s).argmax()) if clock_s < self.clock_s[-1] else -1
        skipped = row > 0 and self.clock_s[row] > clock_s and self.ahead_s[row] > self.ahead_s[row - 1]
        return clock_s - int(self.ahead_s[row - skipped])

    def holds(self, moment: dt.datetime | dt.time) -> bool:
        return bool(self.elapsed_s[0] <= self.locate(moment) < self.end_s)

    def timing(self, first_s: int, step_min: int) -> Timing:
        """That of an axis which starts at this elapsed time."""
        ahead_s = self._ahead_s(first_s)
        if self.kind == "number":
            return Timing(step_min=step_min, first_hour=first_s / HOUR_S if first_s > HOUR_S else None)
        start = clock_moment(first_s + ahead_s)
        if self.kind == "clock":
            return Timing(start=start.time(), step_min=step_min)
        if self.kind == "instant":
            start = placed(start.replace(tzinfo=dt.timezone(dt.timedelta(seconds=ahead_s))), self.zone)
        rows = np.flatnonzero(np.diff(self.ahead_s) * (self.elapsed_s[1:] > first_s) * (not self.zone)) + 1
        changes = [(self.elapsed_s[row] - first_s, self.ahead_s[row] - self.ahead_s[row - 1]) for row in rows]
        minutes = tuple((int(after_s) // 60, int(by_s) // 60) for after_s, by_s in changes)
        return Timing.model_construct(
            start=start, step_min=step_min, timezone=self.zone, clock_changes=minutes
        )

    def can_join(self, axis: TimeAxis) -> bool:
        """Whether its times say anything of those of the axis. If not, they can only be paired row by row."""
        if self.kind != "number":
            return axis.start is not None
        return axis.start is None and (axis.first_hour is not None or self.clock_s[0] > HOUR_S)

    def first_s(self, axis: TimeAxis) -> int:
        """The elapsed time at which the axis starts."""
        start = axis.moment(0)
        if start is None:
            return round(HOUR_S * (axis.first_hour or 1))
        if isinstance(axis.start, dt.time) and self.is_dated and self.end_s - self.elapsed_s[0] > DAY_S:
            raise ValueError(
                "it has several days, but the load's times have no date; give the day with --start"
            )
        if self.is_dated and isinstance(axis.start, dt.datetime):
            here, there = self.kind == "instant", start.tzinfo is not None
            if here != there and not (self.zone or axis.timezone):
                raise ValueError(
                    f"its times have {'an' if here else 'no'} offset from UTC, but the load's have "
                    f"{'one' if there else 'none'}; name the zone of those without with --timezone"
                )
        return self.locate(start)

    def rows(self, axis: TimeAxis, first_s: int | None = None) -> tuple[Ints, Ints]:
        """Periods by their equal parts: the elapsed time of each part, and its row or MISSING."""
        by_time, step_s = first_s is None, 60 * axis.step_min
        first_s = self.first_s(axis) if first_s is None else first_s
        nearest = min(int(self.elapsed_s.searchsorted(first_s)), len(self) - 1)
        part_s = math.gcd(step_s, self.step_s, first_s - int(self.elapsed_s[nearest]))
        if part_s < min(60, self.step_s):
            raise ValueError("its rows do not begin on whole minutes of the horizon")
        # One part past the last row is enough to show that the rows end too soon.
        periods = min(axis.periods, max(self.end_s - first_s, 0) // step_s + 1)
        at_s = (first_s + np.arange(0, periods * step_s, part_s)).reshape(periods, -1)
        rows = self.elapsed_s.searchsorted(at_s, side="right") - 1
        rows[(rows < 0) | (at_s >= self.elapsed_s[rows] + self.step_s)] = MISSING
        by_clock = self.kind == "date" or (self.kind == "instant" and not getattr(axis.start, "tzinfo", None))
        if by_time and by_clock and isinstance(axis.start, dt.datetime) and (rows != MISSING).all():
            self._require_same_clock(axis, at_s[:, 0] + self.ahead_s[rows[:, 0]])
        return at_s, rows

    def _require_same_clock(self, axis: TimeAxis, clock_s: Ints) -> None:
        # With no zone, the hour of a change is not known for sure, so two hours round each may differ.
        differing = np.count_nonzero(Timeline.of(axis).clock_s != clock_s)
        if differing * axis.step_h > 2 * np.count_nonzero(np.diff(self.ahead_s)):
            raise ValueError(
                "its clock and the load's do not change alike; give its times their offsets from UTC, "
                "or name the zone with --timezone"
            )
