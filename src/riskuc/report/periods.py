"""How a report names the periods of a result: by their times where it has them, and else by number."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from typing import Any

from riskuc.errors import some_names
from riskuc.report import numbers
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Fact, Table, Trace
from riskuc.system.time import STEPS_MIN

_DAY_MIN = 1440
_TICK_MIN = (*STEPS_MIN, 120, 180, 360, 720, *(d * _DAY_MIN for d in (1, 2, 4, 7, 14, 28, 91)))
_MOST_TICKS = 9


class PeriodAxis:
    """Charts place a period by its number, so that a change of the clocks leaves no overlap and no hole."""

    def __init__(self, step_min: int, times: Sequence[str | None], hour_title: str = "Hour") -> None:
        self.step_min, self.step_h, self._hour_title = step_min, step_min / 60, hour_title
        self.x = list(range(1, len(times) + 1))
        self.noun = "hour" if step_min == 60 else "period"
        known = [time for time in times if time]
        self.has_times, self._dated = bool(known), bool(known) and "T" in known[0]
        self.in_plain_hours = step_min == 60 and not known
        # The clock at the start of each period, and at the end of the last.
        step = dt.timedelta(minutes=step_min)
        if self._dated:
            self._clock = [*(starts := [dt.datetime.fromisoformat(t) for t in known]), starts[-1] + step]
        else:
            first = dt.datetime.combine(dt.date.min, dt.time.fromisoformat(known[0]) if known else dt.time())
            self._clock = [first + period * step for period in range(len(times) + 1)]
        self._labels = self._clock_labels() if known else [f"{self.noun} {number}" for number in self.x]
        self.columns = [Column("period", self.noun.capitalize()), Column("time", "Time")]

    def _clock_labels(self) -> list[str]:
        """With the day where there are several, and told apart where the clocks go back."""
        one_day = self._clock[0].date() == self._clock[-2].date()
        labels = [f"{at:%H:%M}" if one_day else f"{self._day(at)} {at:%H:%M}" for at in self._clock]
        if one_day and labels[-1] == "00:00":
            labels[-1] = "24:00"
        total, seen = Counter(at.replace(tzinfo=None) for at in self._clock), set()
        for index, at in enumerate(self._clock):
            if total[at.replace(tzinfo=None)] > 1:
                labels[index] += f" {at.isoformat()[-6:]}" if at.tzinfo else " again" * (at in seen)
                seen.add(at)
        return labels

    def _day(self, at: dt.datetime) -> str:
        return f"{at.day} {at:%b}" if self._dated else f"day {at.toordinal()}"

    def _since(self) -> str:
        first = self._clock[0]
        return (
            f"{self._day(first)} {first:%Y %H:%M} {first.tzname() or ''}".strip()
            if self._dated
            else f"{first:%H:%M}"
        )

    def cells(self, period: int) -> dict[str, Any]:
        """For `columns`. Periods count from 0 here, as below."""
        return {"period": period + 1, "time": self._labels[period] if self.has_times else None}

    def table(self, columns: Sequence[Column | str], rows: Sequence[Any], note: str) -> Table:
        """A row for each period. The terminal shows a whole day, be it of 25 hours in quarters."""
        timed = [dict(row) | self.cells(period) for period, row in enumerate(rows)]
        return Table(f"{self.noun.title()}s", [*self.columns, *columns], timed, note, whole=len(rows) <= 100)

    def when(self, period: int) -> str:
        """The end of a sentence, or nothing where there is only one period."""
        return f" {'at' if self.has_times else 'in'} {self._labels[period]}" if len(self.x) > 1 else ""

    def stretch(self, first: int, end: int) -> str:
        if self.has_times:
            return f"{self._labels[first]}–{self._labels[end]}"
        return f"{first + 1}–{end}" if end > first + 1 else str(end)

    def stretches(self, within: Sequence[bool]) -> str:
        """The runs of periods that are picked."""
        picked = [False, *within, False]
        switches = [at for at in range(len(picked) - 1) if picked[at] != picked[at + 1]]
        return some_names(list(map(self.stretch, switches[::2], switches[1::2])), 6)

    def starts(self) -> list[dt.datetime | dt.time]:
        """What the clock shows as each period begins; nothing where there are no times."""
        return [at if self._dated else at.time() for at in self._clock[:-1]] if self.has_times else []

    @property
    def length(self) -> str:
        hours, minutes = divmod(len(self.x) * self.step_min, 60)
        return " ".join(numbers.count(n, noun) for n, noun in ((hours, "hour"), (minutes, "minute")) if n)

    def facts(self) -> list[Fact]:
        steps = f"{numbers.count(len(self.x), 'period')} of {self.step_min} min" * (self.step_min < 60)
        note = f"{steps} from {self._since()}".strip() if self.has_times else steps
        return [Fact("Horizon", self.length, note)] if note else []

    @property
    def hover(self) -> str:
        """The period under the pointer, in a hovertemplate."""
        return "hour %{x}" if self.in_plain_hours else "%{x}"

    def chart(
        self,
        title: str,
        traces: Sequence[Trace],
        y_title: str,
        note: str = "",
        *,
        log_y: bool = False,
        wide: bool = False,
        **layout: Any,
    ) -> Chart:
        """The same period stands at the same place in every chart."""
        count = len(self.x)
        ticks: dict[str, Any]
        if self.in_plain_hours:
            ticks = {"tick0": 0, "dtick": next((step for step in (1, 2, 6, 24) if count <= 14 * step), None)}
            x_title = self._hour_title
        else:
            hovers = dict(zip(map(str, self.x), self._labels, strict=False))
            ticks = self._ticks() | {"labelalias": hovers, "hoverformat": "d"}
            x_title = f"Time, from {self._since()}" if self.has_times else "Time from the start"
        layout |= {"xaxis": {"range": [0.5, count + 0.5], **ticks}, "barmode": "relative"}
        layout |= {"bargap": 0.06 if count <= 72 else 0}
        return Chart(title, traces, x_title, y_title, note, log_y=log_y, wide=wide, layout=layout)

    def _ticks(self) -> dict[str, Any]:
        """At round times of the clock, each where its period starts."""
        least_min = len(self.x) * self.step_min / _MOST_TICKS
        every = next((m for m in _TICK_MIN if m >= least_min and not m % self.step_min), _TICK_MIN[-1])
        ticks = {}
        for period, at in enumerate(self._clock):
            minutes = (at.toordinal() - 1) * _DAY_MIN + at.hour * 60 + at.minute
            # An hour that comes twice has one tick, unless every hour has one.
            if minutes % every < self.step_min and (every <= 60 or minutes not in ticks):
                clock = f"{at:%H:%M}" if minutes % _DAY_MIN >= self.step_min else self._day(at)
                elapsed = f"{minutes} min" if every < 60 else f"{minutes // 60} h"
                ticks[minutes if every > 60 else period] = period + 0.5, clock if self.has_times else elapsed
        return {"tickvals": [x for x, _ in ticks.values()], "ticktext": [text for _, text in ticks.values()]}
