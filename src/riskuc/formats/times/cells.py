"""The time columns of each row as one stamp."""

import re

from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import TimeColumns, is_four_digit_clock
from riskuc.formats.times.stamps import ZONE_HOURS, Stamp, parse_stamp
from riskuc.system.timeline import DAY_S, HOUR_S

# Python would read 2026-12-22 04:00-05:00 as a time five hours behind UTC.
_TIGHT_INTERVAL = re.compile(r"(.* (\d\d):(\d\d))-((\d\d):(\d\d))")


def row_stamps(table: Table, columns: TimeColumns, day_first: bool) -> list[Stamp | None]:
    """None where a cell cannot be read; the table records that fault."""
    timed = next(iter(columns.stamps or columns.clocks), None)
    stamps = _parsed(table, timed, _spelt_out(table.texts(timed)), day_first) if timed else []
    if columns.has_date and not columns.stamps:
        parts = columns.dates[:1] or [columns.calendar[part] for part in ("year", "month", "day")]
        texts = [
            "-".join(cell and cell.zfill(2) for cell in cells)
            for cells in zip(*map(table.texts, parts), strict=True)
        ]
        days = _parsed(table, parts[-1], texts, day_first)
        stamps = [
            day and time and time._replace(day_s=day.day_s)
            for day, time in zip(days, stamps or days, strict=True)
        ]
    if columns.utc:
        pairs = zip(stamps, _parsed(table, columns.utc, table.texts(columns.utc), day_first), strict=True)
        stamps = [local and utc and local._replace(offset_s=_ahead_s(local, utc)) for local, utc in pairs]
    for column in columns.zones[:1]:
        hours = (ZONE_HOURS.get(text.lower()) for text in table.texts(column))
        stamps = [
            stamp._replace(offset_s=HOUR_S * ahead)
            if stamp and ahead is not None and stamp.offset_s is None
            else stamp
            for stamp, ahead in zip(stamps, hours, strict=True)
        ]
    return stamps


def _ahead_s(local: Stamp, utc: Stamp) -> int:
    """From 11 hours behind to 13 ahead, which holds every grid."""
    return ((local.time_s or 0) - (utc.time_s or 0) + 11 * HOUR_S - 1) % DAY_S - 11 * HOUR_S + 1


def _parsed(table: Table, column: str, texts: list[str], day_first: bool) -> list[Stamp | None]:
    known: dict[str, Stamp] = {}
    for index, text in enumerate(texts):
        try:
            known[text] = known.get(text) or parse_stamp(text, day_first)
        except ValueError as error:
            table.fault(index, column, str(error) if text else "a value is required")
    return [known.get(text) for text in texts]


def _spelt_out(texts: list[str]) -> list[str]:
    """Cells whose meaning shows only in the column as a whole."""

    def is_interval(text: str) -> bool:
        match = _TIGHT_INTERVAL.fullmatch(text)
        return bool(
            match and 0 < (60 * (int(match[5]) - int(match[2])) + int(match[6]) - int(match[3])) % 1440 <= 60
        )

    if is_four_digit_clock(texts):
        return [text and f"{text[:-2]}:{text[-2:]}" for text in texts]
    if len(texts) > 1 and all(map(is_interval, texts[:3])):
        return [_TIGHT_INTERVAL.sub(r"\1 - \4", text) for text in texts]
    return texts
