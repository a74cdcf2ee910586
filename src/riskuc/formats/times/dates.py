"""Dates and times in their usual spellings."""

import datetime
import re
from functools import lru_cache

from riskuc.formats.core.faults import shown

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_CLOCK = re.compile(
    r"(?:^|[\st_])(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s?[ap]\.?m))"
    r"\s?(?:(?P<half>[ap])\.?m\.?)?"
    r"\s?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<shift_h>\d\d?):?(?P<shift_min>\d\d)?)?$"
)
_SPAN_END = re.compile(r"(?<=\d:\d\d)\s[-–]\s.*|(?<=^\d\d:\d\d)[-–]\d\d:\d\d$")
# A spreadsheet's date that has lost its format: days since the epoch, from 1954 to 2119.
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)
_UNIX_SECONDS = re.compile(r"1\d{9}")
_CURE = "write dates as year-month-day, such as 2020-07-06"
# A time of day with no date is placed on this day.
NO_DAY = datetime.date(1900, 1, 1)


def parse_date(text: str) -> datetime.date:
    """One date on its own. Raises ValueError if it is none, or could be read in two ways."""
    dates = set()
    for day_first in (True, False):
        try:
            dates.add(parse_day(text, day_first))
        except ValueError:
            continue
    if len(dates) > 1:
        raise ValueError(ambiguous_date(text))
    return dates.pop() if dates else parse_day(text, day_first=True)


def is_time_as_number(text: str) -> bool:
    """Whether a number is surely a point in time, and not the number of a row."""
    return bool(_UNIX_SECONDS.fullmatch(text) or (_SERIAL.fullmatch(text) and not text.isdecimal()))


def ambiguous_date(text: str) -> str:
    return f"{shown(text)} is ambiguous: either the day or the month may stand first; {_CURE}"


@lru_cache(maxsize=64)
def parse_day(text: str, day_first: bool) -> datetime.date:
    """`day_first` settles 03/04/2020. With points, as in 03.04.2020, the day always stands first."""
    plain = _WEEKDAY.sub("", text.strip().lower())
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", plain))
    try:
        year, month, day = _year_month_day(parts, day_first or bool(re.match(r"\d+\.", plain)))
        century = 0 if len(year) == 4 else {2: 2000 if int(year) < 69 else 1900}[len(year)]
        return datetime.date(century + int(year), int(month), int(day))
    except (ValueError, KeyError, OverflowError):
        raise ValueError(f"found {shown(text)}, which is not a whole date; {_CURE}") from None


def _year_month_day(parts: list[str], day_first: bool) -> tuple[str, str, str]:
    if len(parts) == 1 and len(parts[0]) == 8:
        return parts[0][:4], parts[0][4:6], parts[0][6:]
    first, second, third = (str(_MONTHS.index(p[:3]) + 1) if p.isalpha() else p for p in parts)
    if len(first) == 4:
        return first, second, third
    if parts[1].isalpha() or (day_first and not parts[0].isalpha()):
        return third, second, first
    return third, first, second


def parse_time(text: str, day_first: bool) -> datetime.datetime:
    """A date, a time of day or both. Of a span such as `00:00 - 01:00`, its start."""
    if len(text) >= 16 and text[4] == "-":
        try:
            return datetime.datetime.fromisoformat(text)
        except ValueError:
            pass  # 24:00 and the like are read below.
    if _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + datetime.timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    if _UNIX_SECONDS.fullmatch(text):
        return datetime.datetime.fromtimestamp(int(text), datetime.UTC)
    plain = _SPAN_END.sub("", " ".join(text[:100].lower().split()))
    clock = _CLOCK.search(plain)
    day_text = plain[: clock.start()].rstrip(", ") if clock else text
    if _SERIAL.fullmatch(day_text):
        day_text = str(parse_time(day_text, day_first).date())
    midnight = datetime.datetime.combine(
        parse_day(day_text, day_first) if day_text else NO_DAY, datetime.time()
    )
    if clock is None:
        return midnight
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    if (
        minute > 59
        or hour * 60 + minute > (12 * 60 + 59 if clock["half"] else 24 * 60)
        or midnight.year > 9000
    ):
        raise ValueError(f"found {shown(text)}, which is not a time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    seconds = round(float((clock["second"] or "0").replace(",", ".")))
    moment = midnight + datetime.timedelta(hours=hour, minutes=minute, seconds=seconds)
    if not (clock["utc"] or clock["sign"]):
        return moment
    shift = datetime.timedelta(hours=int(clock["shift_h"] or 0), minutes=int(clock["shift_min"] or 0))
    return moment.replace(tzinfo=datetime.timezone(-shift if clock["sign"] == "-" else shift))
