"""Which columns of a table tell the time. What they hold decides; a heading helps only with bare numbers."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import islice, pairwise
from zoneinfo import ZoneInfo

from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.table import Table, is_remark
from riskuc.formats.times.stamps import ZONE_HOURS, Stamp, is_serial, parse_stamp
from riskuc.system.timeline import DAY_S

# The headings that the table reader knows, and so finds a header by.
TIME_COLUMNS = ("time", "date", "hour", "minute", "year", "month", "day")

_SAMPLED_CELLS = 6
_LIKE_A_TIME = re.compile(r"\d:\d\d|\d[./-]\d\d?[./-]\d\d+(?![\d.,])\D+\d")
_CALENDAR = {
    "year": "year yr jahr annee ano anno jaar",
    "month": "month mo monat mois mes mese maand",
    "day": "day tag jour dia giorno dag",
    "minute": "minute minutes minuten minuto",
}
_HOUR_WORDS = re.compile(r"\b(hours?|hr|he|hb|stunde|std|heure|hora|ora|uur|timme|godzina|godz)\b|^h$")
_PERIOD_WORDS = re.compile(
    r"\b(period[eo]?|intervall?o?|sp|tp|isp|ptu|mtu|slot|viertelstunde|quarter|kwartier)\b"
)
_QUANTITY_WORDS = re.compile(r"\b(k|m|g)wh?\b|\b(load|demand|price|speed|wind|output)\b")
_ENDING_WORDS = re.compile(r"\b(end|ending|ended|ende|bis|fin|fine|hasta|eind|einde|tot|to|stop|he)\b")
_BEGINNING_WORDS = re.compile(r"\b(start|starting|begin|beginning|beginn|anfang|von|from|debut|inicio|hb)\b")
# Minutes of the periods that markets number within a day.
_MARKET_PERIODS = {"settlement|sp|trading|half": 30, "isp|ptu|quarter|viertelstunde|kwartier": 15}
_ZONES_IN_HEADINGS = {
    "utc|gmt": "UTC",
    "cet|cest|mez|mesz": "Europe/Brussels",
    "eet|eest": "Europe/Athens",
    "wet|west": "Europe/Lisbon",
    "bst": "Europe/London",
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "ppt": "America/Los_Angeles",
}


def words(heading: str) -> str:
    """A heading as plain lower-case words: `datetime_beginning_UTC` and `HourEnding` come apart."""
    plain = unicodedata.normalize("NFKD", heading[:200]).encode("ascii", "ignore").decode()
    return " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower()))


def marks_ends(heading: str) -> bool:
    return bool(_ENDING_WORDS.search(words(heading))) and not marks_beginnings(heading)


def marks_beginnings(heading: str) -> bool:
    return bool(_BEGINNING_WORDS.search(words(heading)))


def counts_hours(heading: str) -> bool:
    return bool(_HOUR_WORDS.search(words(heading))) and period_min(heading) is None


def period_min(heading: str) -> int | None:
    return next(
        (m for names, m in _MARKET_PERIODS.items() if re.search(rf"\b({names})\b", words(heading))), None
    )


def zone_in(heading: str) -> str | None:
    for name in re.findall(r"\b[A-Z][a-z]+(?:/[A-Za-z_-]+)+", heading[:200]):
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            continue
    if re.search(r"(utc|gmt)\s?[+-]", heading.lower()):
        return None
    zones = [
        zone for names, zone in _ZONES_IN_HEADINGS.items() if re.search(rf"\b({names})\b", words(heading))
    ]
    return zones[-1] if zones else None


@dataclass
class TimeColumns:
    """By what each holds, and in each list the most telling first."""

    stamps: list[str] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)
    clocks: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    zones: list[str] = field(default_factory=list)
    # The leading column again in UTC, which gives its offsets.
    utc: str | None = None
    calendar: dict[str, str] = field(default_factory=dict)

    @property
    def all(self) -> list[str]:
        return [*self.calendar.values(), *self.dates, *self.stamps, *self.clocks, *self.numbers, *self.zones]

    @property
    def leading(self) -> str:
        """The one that tells the time most finely."""
        return next(iter(self.stamps or self.clocks or self.numbers or self.all))

    @property
    def has_date(self) -> bool:
        return bool(self.dates) or {"year", "month", "day"} <= self.calendar.keys()


def time_columns(table: Table, data: Collection[str] | None) -> TimeColumns:
    """Where the `data` columns are known, another that counts 1, 2, 3 numbers the rows, whatever its heading."""
    found = TimeColumns()
    unsure, unreadable = [], []
    for column in table.columns:
        if column in (data or ()):
            continue
        cells = [
            row.cells[table.position(column)] for row in (*table.rows[:_SAMPLED_CELLS], *table.rows[-1:])
        ]
        heading, filled = words(table.heading(column)), [cell for cell in cells if cell]
        if is_remark(column) or not filled:
            continue
        part = next((part for part, names in _CALENDAR.items() if heading in names.split()), None)
        stamps = _stamps(filled[:-1] or filled, column in ("time", "date"))
        if stamps:
            timed = any(stamp.time_s for stamp in stamps) or _has_later_time(table, column)
            dated = any(stamp.day_s is not None for stamp in stamps)
            (found.clocks if not dated else found.stamps if timed else found.dates).append(column)
        elif column in ("time", "hour") and is_four_digit_clock(filled):
            found.clocks.append(column)
        elif part:
            found.calendar.setdefault(part, column)
        elif all(cell.lower() in ZONE_HOURS for cell in filled):
            found.zones.append(column)
        elif column == "date" or (column in TIME_COLUMNS and not looks_numeric(filled[0])):
            (found.dates if column == "date" else found.stamps).append(column)
        elif column in TIME_COLUMNS or (_names_periods(heading) and filled[0].isdecimal()):
            found.numbers.append(column)
        elif all(cell.isdecimal() and len(cell) < 9 for cell in filled) and not _QUANTITY_WORDS.search(
            heading
        ):
            unsure.append(column)
        elif all(_LIKE_A_TIME.search(cell) for cell in filled[:2]):
            unreadable.append(column)
    if not (found.numbers or found.clocks or found.stamps):
        possible = unsure if found.has_date else [c for c in unsure if c == table.columns[0] and data]
        found.numbers += [c for c in possible if len(table.columns) > 1 and _counts(table.texts(c))][:1]
    if not (found.numbers or found.clocks or found.stamps):
        # To pass such a column over would take its rows for hours.
        found.stamps += unreadable[:1]
    for columns in (found.stamps, found.dates, found.clocks):
        if len(columns) > 1:
            columns.sort(key=lambda column: _rank(table, column))
    found.numbers.sort(key=lambda column: not counts_hours(table.heading(column)))
    if len(found.stamps) > 1 and _is_local_twin(table, *found.stamps[:2]):
        found.utc, found.stamps[:2] = found.stamps[0], found.stamps[1::-1]
    return found


def is_four_digit_clock(cells: list[str]) -> bool:
    """0000, 0030, 0100, and not the hours 1000, 1001 of a year."""
    clocks = all(re.fullmatch(r"([01]\d|2[0-4])[0-5][05]", cell) for cell in cells[:_SAMPLED_CELLS])
    return clocks and len(cells) > 1


def _is_local_twin(table: Table, utc: str, local: str) -> bool:
    """Whether the second column shows the times of the first on a local clock."""
    headings = table.heading(utc), table.heading(local)
    in_utc, in_local = (_stamps(table.texts(column)[:3], True) for column in (utc, local))
    ahead_s = {((b.time_s or 0) - (a.time_s or 0)) % DAY_S for a, b in zip(in_utc, in_local, strict=False)}
    return (
        len(ahead_s) == 1
        and (zone_in(headings[0]) == "UTC" or in_utc[0].offset_s == 0)
        and zone_in(headings[1]) != "UTC"
        and in_local[0].offset_s != 0
        and marks_ends(headings[0]) == marks_ends(headings[1])
    )


def _names_periods(heading: str) -> bool:
    named = _HOUR_WORDS.search(heading) or _PERIOD_WORDS.search(heading)
    return bool(named) and not _QUANTITY_WORDS.search(heading)


def _stamps(cells: list[str], headed_as_time: bool) -> list[Stamp]:
    """The cells that are times; none unless most are."""
    if looks_numeric(cells[0]) and len(cells[0].partition(".")[0]) < 8:
        # A spreadsheet's serial date could be a load, but no load rises by the same hair in every row.
        serials = [float(cell.replace(",", ".")) for cell in cells if is_serial(cell)]
        steps = {round(1440 * (later - earlier)) for earlier, later in pairwise(serials)}
        even = len(steps) == 1 and 0 < min(steps) <= 60 and len(serials) > 3
        if len(serials) < len(cells) or not (even or headed_as_time):
            return []
    stamps = []
    for cell in cells:
        for day_first in (True, False) if any(map(str.isdigit, cell)) else ():
            try:
                stamps.append(parse_stamp(cell, day_first))
                break
            except ValueError:
                continue
    return stamps if 2 * len(stamps) >= len(cells) else []


def _has_later_time(table: Table, column: str) -> bool:
    """A long table repeats its first midnight for every name."""
    return any(
        stamp.time_s
        for stamp in _stamps(list(islice(filter(None, dict.fromkeys(table.texts(column))), 3)), True)
    )


def _counts(cells: list[str]) -> bool:
    """Whether nearly every number is one more or less than the last, or begins again."""
    numbers = [int(cell) for cell in cells[:500] if cell.isdecimal() and len(cell) < 9]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return len(steps) >= 2 and max(steps.count(1), steps.count(-1)) >= 0.9 * len(steps)


def _rank(table: Table, column: str) -> tuple[int, bool, bool]:
    """A time of issue changes seldom; UTC knows no clock change; an end needs the step to give the start."""
    cells, heading = table.texts(column), table.heading(column)
    first = _stamps(cells[:1], True) if cells[0] else []
    absolute = zone_in(heading) == "UTC" or any(stamp.offset_s is not None for stamp in first)
    return -(2 * len(set(cells)) > len(cells)), not absolute, marks_ends(heading)
