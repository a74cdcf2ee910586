"""Lengths of time as a clock shows them, in columns of hours or minutes."""

import re

from riskuc.formats.core.faults import shown

# 2:30, 36:00:00, and the "1 days 12:00:00" that pandas and Python write.
_CLOCK = re.compile(r"(?:(-?\d{1,6}) days?,? \+?)?(-?)(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_FIRST_DAYS_OF_A_SPREADSHEET = re.compile(r"(?:1899-12|190[04]-0[12])-\d\d")


def seconds_per_unit(column: str) -> int | None:
    """None unless the column's name says that it holds hours or minutes."""
    unit = re.search(r"(?<!_per)_(h|min)$", column)
    return unit and {"h": 3600, "min": 60}[unit[1]]


def duration_s(text: str) -> int | None:
    """To the nearest second, since spreadsheets store fractions of a day. None for any other text."""
    if _FIRST_DAYS_OF_A_SPREADSHEET.match(text):
        raise ValueError(f"found the date {shown(text)}; format the cell as [h]:mm, or as a plain number")
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    days, minus, hours, minutes, seconds = clock.groups("0")
    within_s = 3600 * int(hours) + 60 * int(minutes) + round(float(seconds))
    return 86_400 * int(days) + (-within_s if minus else within_s)
