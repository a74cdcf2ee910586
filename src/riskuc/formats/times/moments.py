"""Cells that each hold the number of a period or a time, as `from` and `to` do."""

import datetime as dt
import re
from contextlib import suppress
from functools import partial

from riskuc.formats.core.faults import shown
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.cells import is_blank
from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import zone_in
from riskuc.formats.times.stamps import ORDER_CURE, Stamp, ambiguous_date, order_in_doubt, parse_stamp
from riskuc.system.time import placed
from riskuc.system.timeline import DAY_S, clock_moment

Moment = float | dt.datetime | dt.time

_NUMBER = re.compile(r"[+-]?\d{1,7}(?:[.,]\d+)?", re.ASCII)
# A spreadsheet's date that has lost its format, from 2009 to 2064. No plan has so many periods.
_SERIAL = re.compile(r"[45]\d{4}(?:[.,]\d+)?")
_FOUR_DIGIT_CLOCK = re.compile(r"0\d[0-5]\d")


def moments(table: Table, columns: tuple[str, ...], day_first: bool | None) -> list[list[Moment | None]]:
    """For each column, its cells. None is a blank, or a fault that the table has recorded."""
    texts = [text for column in columns for text in table.texts(column) if not is_blank(text)]
    orders = [day_first] if day_first is not None else _likely_orders(texts)
    if serial := next(filter(_SERIAL.fullmatch, texts), None):
        notify(f"{table.label}: a number such as {serial} is read as a spreadsheet's date.")
    return [
        table.parsed(column, partial(_moment, orders=orders, zone=zone_in(table.heading(column))))
        for column in columns
    ]


def _likely_orders(texts: list[str]) -> list[bool]:
    """Whether the day stands first. One date such as 22/12/2026 settles it for the table."""
    doubtful = set(filter(order_in_doubt, texts))
    read = {order: sum(bool(_stamps(text, [order])) for text in doubtful) for order in (True, False)}
    return [order for order, count in read.items() if count == max(read.values())]


def _stamps(text: str, orders: list[bool]) -> set[Stamp]:
    stamps = set()
    for day_first in orders:
        with suppress(ValueError):
            stamps.add(parse_stamp(text, day_first))
    return stamps


def _moment(text: str, orders: list[bool], zone: str | None) -> Moment:
    if _FOUR_DIGIT_CLOCK.fullmatch(text):
        raise ValueError(
            f"{shown(text)} could be a period or a time; write {int(text)} or {text[:2]}:{text[2:]}"
        )
    if _NUMBER.fullmatch(text) and not _SERIAL.fullmatch(text):
        return float(text.replace(",", "."))
    stamps = _stamps(text, orders)
    if len(stamps) > 1:
        raise ValueError(ambiguous_date(text, ORDER_CURE))
    if not stamps:
        raise ValueError(
            f"found {shown(text)}, expected the number of a period, or a time such as 14:00 or 2026-12-22 14:00"
        )
    day_s, time_s, offset_s, length_s = stamps.pop()
    if length_s:
        raise ValueError(f"{shown(text)} is an interval; give its start as from, and its end as to")
    moment = clock_moment((day_s or 0) + (time_s or 0))
    if day_s is None:
        if (time_s or 0) > DAY_S or offset_s is not None or zone:
            raise ValueError(f"{shown(text)} is past 24:00 or in a zone of its own, so it needs a date")
        return moment.time()
    if offset_s is None:
        return placed(moment, zone)
    return moment.replace(tzinfo=dt.timezone(dt.timedelta(seconds=offset_s)))
