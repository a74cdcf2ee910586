"""Rows that are numbered: through the whole table, or within each day."""

from collections import Counter
from itertools import pairwise

import numpy as np

from riskuc.formats.core.notices import notify
from riskuc.formats.tables.table import Table
from riskuc.formats.times.clock_changes import Change
from riskuc.formats.times.columns import counts_hours, marks_beginnings, marks_ends, period_min
from riskuc.system.base import Floats, Ints
from riskuc.system.time import STEPS_MIN
from riskuc.system.timeline import DAY_S, HOUR_S

# The steps by which days are commonly numbered.
_USUAL_STEPS_MIN = (60, 30, 15, 10, 5, 1)
_LARGEST_NUMBER = 1e7


def numbers_in(table: Table, column: str) -> Floats:
    """NaN where a cell has a fault. The repeated hour of autumn may be marked, as in 02X or 2*."""

    def number(text: str) -> float:
        value = table.number(text.lower().removeprefix("he").removesuffix("dst").strip("abx* "))
        if not 0 <= value <= _LARGEST_NUMBER:
            raise ValueError(f"found {value:g}, expected the number of an hour or a period")
        return value

    for index, text in enumerate(table.texts(column)):
        if not text:
            table.fault(index, column, "a value is required")
    return np.array(table.parsed(column, number), dtype=float)


def _step_of_day(count: float) -> int | None:
    """Seconds of the periods of which a day, of 23 to 25 hours, has so many."""
    return next((60 * minutes for minutes in _USUAL_STEPS_MIN if count * minutes / 60 in (23, 24, 25)), None)


def running_seconds(table: Table, column: str, numbers: Floats) -> tuple[Ints, int]:
    """Without dates: where each row begins on a clock that shows the hour's number, and the step."""
    rises = np.diff(numbers)
    if (numbers % 1).any():
        # Fractions are hours, gone by at the end of each period or, from 0, at its start.
        step_s = 60 * round(60 * (rises[rises > 0].min() if (rises > 0).any() else numbers[0]))
        if step_s // 60 not in STEPS_MIN:
            table.fault(
                None, column, f"the rows are {step_s / 60:g} minutes apart, which does not divide an hour"
            )
            table.check()
        numbers = np.rint(numbers * HOUR_S / step_s)
    else:
        step_s = 60 * (period_min(table.heading(column)) or 60)
    first, passed, running = min(numbers.min(), 1), 0.0, [numbers[0]]
    for index, (previous, number) in enumerate(pairwise(numbers), start=1):
        count = previous + 1 - first
        # A short day is not told from one that lacks its last hour.
        if number == first and (day_step_s := _step_of_day(count)) and count * day_step_s >= DAY_S:
            passed, step_s = passed + count, day_step_s
        elif number == previous:
            table.fault(
                index, column, f"{number:g} is repeated; number the rows one by one, or give their dates"
            )
        elif number < previous:
            table.fault(
                index, column, f"{number:g} follows {previous:g}; number the rows one by one, in order"
            )
        running.append(number + passed)
    table.check()
    lowest = 1 if step_s == HOUR_S else first
    return HOUR_S + (np.array(running) - lowest).astype(np.int64) * step_s, step_s


def seconds_in_day(
    table: Table, column: str, numbers: Floats, day_s: Ints, step_min: int | None
) -> tuple[Ints, int]:
    """With dates: when each row begins in its day, were the day one of 24 hours, and the step."""
    heading = table.heading(column)
    first = 0 if numbers.min() < 1 or marks_beginnings(heading) else 1
    if (numbers % 1).any():
        step_s = 60 * max(round(60 * np.diff(np.unique(numbers)).min(initial=1)), 1)
        return np.rint(numbers * 60).astype(np.int64) * 60 - first * step_s, step_s
    last_of_day = dict(sorted(zip(day_s.tolist(), numbers.tolist(), strict=True)))
    counts = Counter(_step_of_day(last + 1 - first) for last in last_of_day.values())
    found_s = max(filter(None, counts), key=lambda step_s: (counts[step_s], -step_s), default=None)
    runs_on = len(last_of_day) > 1 and (np.diff(numbers) > 0).all()
    if stated_min := period_min(heading):
        found_s = min(found_s or HOUR_S, 60 * stated_min)
    elif (counts_hours(heading) and (runs_on or len(last_of_day) == 1)) or numbers.max() <= 25:
        found_s = HOUR_S
    step_s = found_s or 60 * (step_min or 0)
    if not step_s:
        cause = f"periods up to {numbers.max():g} make no whole day, so their length is in doubt; give it with --step"
        table.fault(None, column, cause)
        table.check()
    if step_s == HOUR_S and first and numbers.min() > 1 and numbers.max() < 24 and not marks_ends(heading):
        low = int(numbers.min())
        notify(
            f"{table.label}: hour {low} is taken to run from {low - 1:02}:00 to {low:02}:00; "
            "if it begins then, head the column 'hour beginning'."
        )
    time_s = (numbers - first).astype(np.int64) * step_s
    return time_s % DAY_S if runs_on else time_s, step_s


def on_the_clock(day_s: Ints, time_s: Ints, step_s: int, changes: list[Change], by_clock: bool) -> Ints:
    """What the clock shows, for rows in order whose times are their places in days that may be long or short.

    Operators number such a day straight through, or as the clock does with a number left out or repeated. A whole
    day is the same either way; `by_clock` says how to take a part of one.
    """
    clock_s = day_s + time_s
    for change in changes:
        rows = np.flatnonzero(day_s == change.day_s)
        whole = len(rows) * step_s == DAY_S - change.by_s
        if whole or not by_clock or (len(rows) and time_s[rows].max() >= DAY_S):
            elapsed_s = change.day_s + (np.arange(len(rows)) * step_s if whole else time_s[rows])
            clock_s[rows] = elapsed_s + change.by_s * (elapsed_s >= change.at_s)
    return clock_s
