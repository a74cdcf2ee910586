"""Rows that hold for a stretch, placed on the horizon, with what the user should be told of that."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from riskuc.errors import some_names
from riskuc.system.changes import Change
from riskuc.system.group_limit import GroupLimit
from riskuc.system.stretches import Span, is_daily, spans
from riskuc.system.time import TimeAxis

_NOTICES = {
    "outside": "These lie outside the horizon, and are not used: {}.",
    "unplaced": "This study has no such periods or times, so these are not used: {}.",
    "split": "These begin or end within a period. A status or a group limit takes the whole of it, and a "
    "number takes the less favourable of its values there; a shorter --step is exact: {}.",
    "renumbered": "Numbers in from and to count the periods of this horizon, from its first and in its step: {}.",
    "daily": "A stretch between two times of day holds on every day of the horizon, with a budget for each: {}.",
    "overnight": "These have a `to` that is not later than their `from`, and so run past midnight: {}.",
    "once": "A time of day with no date is taken at its first turn in the horizon: {}.",
    "unfinished": "These budgets run past the horizon. The whole max may be used in it, and a min is not held: {}.",
}


class Placing:
    """`recut` is whether the study moves the first period or the step; `lenient` whether it is of no one day."""

    def __init__(self, axis: TimeAxis, *, recut: bool, lenient: bool) -> None:
        self.axis, self._recut, self._lenient = axis, recut, lenient or not axis.periods
        self.faults: list[str] = []
        self._told: dict[str, dict[str, None]] = defaultdict(dict)

    def spans(self, row: Change | GroupLimit) -> list[Span]:
        """Also those outside the horizon."""
        try:
            found = spans(row, self.axis)
        except ValueError as error:
            if self._lenient:
                self.tell("unplaced", row)
            else:
                self.faults.append(f"{row.place}, column {'to' if row.from_ is None else 'from'!r}: {error}")
            return []
        ends = (row.from_, row.to)
        if not self.axis.periods:
            if ends != (None, None):
                self.tell("unplaced", row)
            return found
        if not any(span.touches(self.axis) for span in found):
            self.tell("outside", row)
        elif is_daily(row) and dt.time() != row.to <= row.from_:  # type: ignore[operator]
            self.tell("overnight", row)
        elif len(found) > 1:
            self.tell("daily", row)
        elif any(isinstance(end, dt.time) for end in ends) and not (is_daily(row) or row.has_dates):
            self.tell("once", row, self._passes_midnight)
        self.tell("split", row, any(span.splits_a_period(self.axis) for span in found))
        self.tell("renumbered", row, self._recut and not row.step_min and int in map(type, ends))
        return found

    @property
    def _passes_midnight(self) -> bool:
        first, last = self.axis.moment(0), self.axis.moment(self.axis.periods - 1)
        return bool(first and last and first.date() != last.date())

    def tell(self, notice: str, row: Change | GroupLimit, applies: bool = True) -> None:
        if applies:
            self._told[notice][row.place] = None

    def notices(self) -> Iterator[str]:
        for key, notice in _NOTICES.items():
            if places := list(self._told.get(key, ())):
                yield notice.format(some_names(places, 3))
