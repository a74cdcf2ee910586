"""One cell as a date, a time of day, both, or an interval between two of those."""

import datetime as dt
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from riskuc.formats.core.faults import shown
from riskuc.system.time import NO_DATE
from riskuc.system.timeline import DAY_S, HOUR_S, clock_moment, clock_seconds, offset_seconds

# Hours ahead of UTC. Abbreviations with several common meanings, such as IST, are left out.
ZONE_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("bst", "west", "cet", "mez"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    **{"eest": 3, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
# Beside dateutil's English: German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "januar jänner jän janvier janv enero ene gennaio gen januari janeiro",
    "februar février févr fév febrero febbraio februari fevereiro fev",
    "märz mär mrz mars marzo maart mrt março",
    "avril avr abril abr aprile",
    "mai mayo maggio mag mei maio",
    "juni juin junio giugno giu junho",
    "juli juillet juil julio luglio lug julho",
    "août agosto ago augustus",
    "septembre septiembre settembre set setembro",
    "oktober okt octobre octubre ottobre ott outubro out",
    "novembre noviembre novembro",
    "dezember dez décembre déc diciembre dic dicembre dezembro",
)
_CLOCK = re.compile(
    r"(?:^|[\st_])(?P<hour>\d\d?)(?:[ab]?[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s?[ap]\.?m))"
    r"\s?(?:(?P<half>[ap])\.?m\.?|uhr|h\b)?"
    rf"\s?\(?(?P<zone>{'|'.join(ZONE_HOURS)})?(?:(?P<sign>[+-])(?P<shift_h>\d\d?):?(?P<shift_min>\d\d)?)?\)?"
    r"\s?(?:dst|\*)?$"
)
_BETWEEN = re.compile(
    r"\s(?:-|to|bis|à|a|tot)\s|\s?[–—~]\s?|(?<=^\d\d:\d\d)-|(?<=^\d:\d\d)-|/(?=\d{4}-\d\d-|p)"
)
_NORDIC_CLOCK = re.compile(r"(?<=\d),?\s(?:klo?\.?\s)?(\d\d?)\.(\d\d)(?:\.00)?$")
_WHOLE_HOURS = re.compile(r"(\d\d?)\s?[-–]\s?(\d\d?)")
_IN_DIGITS = re.compile(r"(\d\d?)[/ -](\d\d?)[/ -]\d{2,4}")
# A spreadsheet's date that has lost its format: days since its epoch, from 1954 to 2119.
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_SERIAL_EPOCH_S = clock_seconds(dt.datetime(1899, 12, 30))
_UNIX = re.compile(r"(1\d{9})(?:000)?")
_COMPACT = re.compile(r"((?:19|20)\d{6})[t_ ]?(\d\d)(\d\d)?(\d\d)?(z?)")
_CURE = "write dates as year-month-day, such as 2020-07-06"
ORDER_CURE = "settle it with --day-first or --no-day-first, or write dates as year-month-day"


class Stamp(NamedTuple):
    """Seconds on the clock: `day_s` to the midnight of its date, if it has one, and `time_s` from there."""

    day_s: int | None
    time_s: int | None
    offset_s: int | None = None
    # Of an interval, whose start this is.
    length_s: int | None = None


def parse_stamp(text: str, day_first: bool) -> Stamp:
    """`day_first` settles 03/04/2020. With points, as in 03.04.2020, the day always stands first."""
    if text[4:5] == "-" and 16 <= len(text) <= 32 and text[:4] > "1900":
        try:
            moment = dt.datetime.fromisoformat(text)
        except ValueError:
            pass  # 24:00, intervals and the like are read below.
        else:
            day, time_s = divmod(clock_seconds(moment), DAY_S)
            return Stamp(day * DAY_S, time_s, offset_seconds(moment) if moment.tzinfo else None)
    plain = " ".join(text[:200].lower().split()).strip("[]")
    if hours := _WHOLE_HOURS.fullmatch(plain):
        plain = f"{hours[1]}:00 - {hours[2]}:00"
    try:
        for mark in _BETWEEN.finditer(plain):
            if _CLOCK.search(first := plain[: mark.start()].strip()):
                start = _point(first, day_first)
                return start._replace(length_s=_length_s(start, plain[mark.end() :].strip(), day_first))
        return _point(plain, day_first)
    except (ValueError, OverflowError):
        raise ValueError(f"found {shown(text)}, which is not a whole date or a time; {_CURE}") from None


def _length_s(start: Stamp, end: str, day_first: bool) -> int | None:
    if duration := re.fullmatch(r"pt(\d{1,4})([hm])", end):
        return int(duration[1]) * (HOUR_S if duration[2] == "h" else 60)
    seconds = ((_point(end, day_first).time_s or 0) - (start.time_s or 0)) % DAY_S
    # An interval may be written as ending in its last minute or second, as in 00:00 - 00:59.
    return next((seconds + short for short in (0, 1, 60) if (seconds + short) % 300 == 0), seconds) or None


@lru_cache(maxsize=8)
def _point(text: str, day_first: bool) -> Stamp:
    if _SERIAL.fullmatch(text):
        day, time_s = divmod(_SERIAL_EPOCH_S + 60 * round(float(text.replace(",", ".")) * 1440), DAY_S)
        return Stamp(day * DAY_S, time_s)
    if unix := _UNIX.fullmatch(text):
        return Stamp(int(unix[1]) // DAY_S * DAY_S, int(unix[1]) % DAY_S, 0)
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]} {compact[2]}:{compact[3] or '00'}:{compact[4] or '00'}{compact[5]}"
    clock = _CLOCK.search(text := _NORDIC_CLOCK.sub(r" \1:\2", text))
    if clock is None:
        return Stamp(_day_s(text, day_first), None)
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    day_text = text[: clock.start()].rstrip(", -")
    # Without a date, the hours may run on past a day.
    if minute > 59 or hour > (12 if clock["half"] else 25 if day_text else 99):
        raise ValueError(text)
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    time_s = hour * HOUR_S + minute * 60 + round(float((clock["second"] or "0").replace(",", ".")))
    day_s, offset_s = _day_s(day_text, day_first) if day_text else None, None
    if day_s is not None and day_s < _SERIAL_EPOCH_S + 10 * DAY_S:
        # A spreadsheet keeps 24:00 as the first day of its calendar.
        time_s += max(day_s - _SERIAL_EPOCH_S - DAY_S, 0)
        day_s = None
    if clock["sign"]:
        offset_s = int(clock["sign"] + "1") * (
            int(clock["shift_h"]) * HOUR_S + 60 * int(clock["shift_min"] or 0)
        )
        if abs(offset_s) >= DAY_S:
            raise ValueError(text)
    elif clock["zone"]:
        offset_s = ZONE_HOURS[clock["zone"]] * HOUR_S
    return Stamp(day_s, time_s, offset_s)


@lru_cache(maxsize=4096)
def _day_s(text: str, day_first: bool) -> int:
    if _SERIAL.fullmatch(text):
        return _SERIAL_EPOCH_S + int(text[:5]) * DAY_S
    try:
        return clock_seconds(dt.datetime.combine(dt.date.fromisoformat(text), dt.time()))
    except ValueError:
        if text.isdecimal():
            raise
    from dateutil.parser import parse

    text = re.sub(r"\s?[年月년월]\s?", "-", re.sub(r"\s?[日일]", "", text))
    if len(re.findall(r"\d+[a-z]*|[^\W\d]+", text)) > 3:
        # The name of the weekday, in any language.
        text = re.sub(r"^[^\W\d]+\.?,?\s", "", text)
    day_first = not re.match(r"\d{4}", text) and (day_first or bool(re.match(r"\d+\.", text)))
    # dateutil fills in what is missing, and swaps a day and a month that do not fit; neither may pass.
    date, other = (
        parse(text, _names(), default=dt.datetime(year, month, month), dayfirst=day_first, ignoretz=True)
        for year, month in ((2000, 1), (2004, 3))
    )
    digits = _IN_DIGITS.fullmatch(text)
    if date != other or date.time() != dt.time() or (digits and date.day != int(digits[2 - day_first])):
        raise ValueError(text)
    if not 1899 <= date.year <= 9000:
        raise ValueError(text)
    return clock_seconds(date)


@cache
def _names() -> Any:
    from dateutil.parser import parserinfo

    months = [(*english, *others.split()) for english, others in zip(parserinfo.MONTHS, _MONTHS, strict=True)]
    return type("Names", (parserinfo,), {"MONTHS": months, "JUMP": [*parserinfo.JUMP, "de", "er"]})()


def is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text))


def order_in_doubt(text: str) -> bool:
    return bool(re.search(r"(?<![\d/:.-])\d\d?[/ -]\d\d?[/ -]\d\d", text))


def ambiguous_date(text: str, cure: str = _CURE) -> str:
    return f"{shown(text)} is ambiguous: either the day or the month may stand first; {cure}"


def parse_moment(text: str) -> dt.datetime | dt.time:
    """A cell on its own. Raises ValueError if it is no time, or could be read in two ways."""
    stamps, faults = set(), []
    for day_first in (True, False):
        try:
            stamps.add(parse_stamp(text.strip(), day_first))
        except ValueError as fault:
            faults.append(fault)
    if len(stamps) != 1:
        raise ValueError(ambiguous_date(text)) if stamps else faults[0]
    day_s, time_s, offset_s, _ = stamps.pop()
    moment = clock_moment((day_s or 0) + (time_s or 0))
    if day_s is None:
        return moment.time()
    return moment if offset_s is None else moment.replace(tzinfo=dt.timezone(dt.timedelta(seconds=offset_s)))


def parse_date(text: str) -> dt.date:
    moment = parse_moment(text)
    if not isinstance(moment, dt.datetime) or moment.time() != dt.time() or moment.date() == NO_DATE:
        raise ValueError(f"found {shown(text)}, expected a date alone; --start takes a time")
    return moment.date()
