"""The time columns of a table: they must run evenly, with nothing missing or repeated."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from riskuc.formats.core.faults import shown
from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.table import Table
from riskuc.formats.times.dates import NO_DAY, ambiguous_date, is_time_as_number, parse_time

TIME_COLUMNS = ("time", "date", "hour", "minute", "year", "month", "day")
_HOUR = datetime.timedelta(hours=1)
_DAY = datetime.timedelta(days=1)
_PERIODS_A_DAY = (48, 96, 144, 288, 1440)
_CLOCK_CHANGE = (
    "; if the clocks changed, give each time its offset (2020-10-25 02:00+01:00), use UTC or number the hours"
)


@dataclass(frozen=True)
class Timeline:
    """`start` is None without dates, and `step_min` is None without times."""

    start: datetime.datetime | None = None
    step_min: float | None = None


def read_timeline(table: Table) -> Timeline:
    """Check the time columns of a table; faults are recorded in the table."""
    clock = next((column for column in ("time", "hour") if table.has(column)), None)
    dated = table.has("date") or all(map(table.has, ("year", "month", "day")))
    if not table.rows or not (clock or dated):
        return Timeline()
    if clock and not dated and _is_numbered(table, clock):
        _check_numbering(table, clock)
        return Timeline()
    column = clock or ("date" if table.has("date") else "day")
    readings = [
        _reading(table, column, day_first) for day_first in (True, False)[: 1 + _order_in_doubt(table)]
    ]
    readings.sort(key=lambda reading: (not reading[0], len(reading[1])))
    moments, faults = readings[0]
    table.faults += faults
    if len(readings) == 2 and not readings[1][1] and moments != readings[1][0]:
        index = next(
            i for i, (one, other) in enumerate(zip(moments, readings[1][0], strict=True)) if one != other
        )
        column = "date" if table.has("date") else column
        table.fault(index, column, ambiguous_date(table.texts(column)[index]))
    if faults:
        return Timeline()
    step_min = (moments[1] - moments[0]).total_seconds() / 60 if len(moments) > 1 else None
    return Timeline(None if moments[0].date() == NO_DAY else moments[0], step_min)


def require_hourly(table: Table) -> None:
    step_min = read_timeline(table).step_min
    if step_min not in (None, 60):
        table.fault(None, None, f"the rows are {step_min:g} minutes apart; give one row for each hour")


def _is_numbered(table: Table, column: str) -> bool:
    first = table.texts(column)[:2]
    return looks_numeric(first[0]) and not any(map(is_time_as_number, first))


def _order_in_doubt(table: Table) -> bool:
    firsts = (table.texts(column)[0] for column in ("date", "time", "hour"))
    return any(re.search(r"(?<![\d/-])\d\d?[/ -]\d\d?[/ -]\d", text) for text in firsts)


def _check_numbering(table: Table, column: str) -> None:
    before = len(table.faults)
    numbers = table.complete_numbers(column)
    if len(table.faults) > before:
        return
    for index, (previous, number) in enumerate(pairwise(numbers), start=1):
        if number == previous + 1 or (previous, number) in ((24, 1), (23, 0)):
            continue
        if number == previous:
            table.fault(
                index,
                column,
                f"{number:g} is repeated; number the rows one by one, across a clock change too",
            )
        elif number > previous + 1:
            table.fault(
                index, column, f"a gap: {previous + 1:g} is missing before {number:g}; add the missing rows"
            )
        else:
            table.fault(
                index, column, f"{number:g} follows {previous:g}; number the rows one by one, in order"
            )


def _reading(table: Table, column: str, day_first: bool) -> tuple[list[datetime.datetime], list[str]]:
    """The moments and the faults under one order of day and month. No moments if a cell is unreadable."""
    trial = replace(table, faults=[], most_faults=None)
    moments = _moments(trial, column, day_first)
    if trial.faults:
        return [], trial.faults
    if len({moment.tzinfo is None for moment in moments}) > 1:
        trial.fault(None, column, "some times have an offset from UTC and some have none; give all or none")
        return [], trial.faults
    if moments[0].date() == NO_DAY:
        moments = list(_across_midnight(moments))
    for index, cause in _uneven_steps(moments):
        trial.fault(index, column, cause)
    return moments, trial.faults


def _moments(table: Table, column: str, day_first: bool) -> list[datetime.datetime]:
    days = table.texts("date")
    if not table.has("date") and all(map(table.has, ("year", "month", "day"))):
        days = ["-".join(parts) for parts in zip(*map(table.texts, ("year", "month", "day")), strict=True)]
    offsets = [datetime.timedelta()] * len(days)
    texts = days
    if column in ("time", "hour") and _is_numbered(table, column):
        offsets = _offsets_in_day(table, column)
    elif column in ("time", "hour"):
        # A workbook gives a bare date as its midnight; a time may bring its own date.
        pairs = zip(days, table.texts(column), strict=True)
        texts = [t if not d or _has_date(t) else f"{d.removesuffix(' 00:00:00')} {t}" for d, t in pairs]
    moments = []
    for index, (text, offset) in enumerate(zip(texts, offsets, strict=True)):
        try:
            if not text:
                raise ValueError("a value is required")
            moments.append(parse_time(text, day_first) + offset)
        except (ValueError, OverflowError) as error:
            table.fault(index, "date" if table.has("date") else column, str(error))
    return moments


def _has_date(text: str) -> bool:
    return len(text.partition(":")[0]) > 6


def _offsets_in_day(table: Table, column: str) -> list[datetime.timedelta]:
    """Periods within a day count from 0 or 1, and are hours unless there are more than a day has."""
    numbers = [min(max(number, 0), 10_000) for number in table.complete_numbers(column)]
    if table.has("minute"):
        minutes = [min(max(minute, 0), 60) for minute in table.complete_numbers("minute")]
        return [_HOUR * (hour + minute / 60) for hour, minute in zip(numbers, minutes, strict=True)]
    first, last = min(min(numbers), 1), max(numbers)
    step = _HOUR if last <= 25 else _DAY / next((count for count in _PERIODS_A_DAY if count + 4 >= last), 24)
    return [step * (number - first) for number in numbers]


def _across_midnight(moments: list[datetime.datetime]) -> Iterator[datetime.datetime]:
    days = datetime.timedelta()
    yield moments[0]
    for previous, moment in pairwise(moments):
        if previous - moment > _DAY / 2:
            days += _DAY
        yield moment + days


def _uneven_steps(moments: list[datetime.datetime]) -> Iterator[tuple[int, str]]:
    steps = [later - earlier for earlier, later in pairwise(moments)]
    counts = Counter(step for step in steps if step > datetime.timedelta())
    usual = min(counts, key=lambda step: (-counts[step], step), default=_HOUR)
    for index, step in enumerate(steps, start=1):
        if step == usual:
            continue
        earlier, later = (_spelt(moment) for moment in moments[index - 1 : index + 1])
        hint = _CLOCK_CHANGE if abs(step - usual) == _HOUR and moments[index].tzinfo is None else ""
        if step > usual:
            yield index, f"a gap: rows are missing between {earlier} and {later}{hint or '; add them'}"
        elif step > datetime.timedelta():
            yield index, f"{later} follows {earlier}, but the other rows are {usual} apart; use one step"
        elif not step or hint:
            yield index, f"{later} is repeated{hint or '; keep one row'}"
        else:
            yield index, f"{later} follows {earlier}; sort the rows by time"


def _spelt(moment: datetime.datetime) -> str:
    return shown(moment.strftime("%H:%M" if moment.year == NO_DAY.year else "%Y-%m-%d %H:%M"))
