"""A table of load, as we write it or as a system operator exports it."""

import re
from dataclasses import replace
from difflib import get_close_matches

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import shown, suggestion
from riskuc.formats.core.files import Source
from riskuc.formats.core.notices import notify
from riskuc.formats.tables.cells import looks_numeric
from riskuc.formats.tables.headings import heading_key
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.table import Table
from riskuc.formats.times.columns import TIME_COLUMNS, words
from riskuc.formats.times.series import Stretch, TimedTable
from riskuc.system.horizon import Horizon, Profile
from riskuc.system.series import Series
from riskuc.system.time import PLAIN_HOURS

LOAD_COLUMNS = (*TIME_COLUMNS, "load_mw", "reserve_mw")
_AS_IT_STANDS = Horizon()
_OTHER_UNITS = re.compile(r"%|\b([kg]wh?|pu|p u|eur|usd|price)\b")


def read_load(source: Source, horizon_asked: Horizon = _AS_IT_STANDS) -> Series | Profile:
    """A load in hours that has no times is its plain values."""
    asked = horizon_asked
    load = LoadTable(read_table(source, (*LOAD_COLUMNS, *named_columns(asked)), sheet="load"), asked)
    timed = load.timed
    timed.table.pass_over(column for column in timed.names if column not in load.columns)
    if asked.axis and timed.line.can_join(asked.axis):
        stretch = timed.stretch(asked.axis)
    else:
        stretch = timed.own_stretch(asked if timed.is_placed else Horizon(hours=asked.hours))
    mw, time = load.values(stretch), stretch.axis.timing
    timed.table.check()
    return mw if time == PLAIN_HOURS and not asked.load_column else Profile(mw=mw, time=time)


def read_wind_output(source: Source, horizon_asked: Horizon) -> Series | Profile:
    return read_load(source, replace(horizon_asked, load_column=None))


def named_columns(asked: Horizon) -> list[str]:
    """What --load-column may name, so that the header is found by it."""
    name = asked.load_column or ""
    return [part.strip() for part in dict.fromkeys((name, *name.split("+"))) if heading_key(part)]


class LoadTable:
    """`columns` are those that add up to the load."""

    def __init__(self, table: Table, asked: Horizon, needed: bool = True) -> None:
        table.require_rows()
        chosen = _chosen(table, asked.load_column) if asked.load_column else []
        if asked.load_column and not chosen:
            table = _rows_labelled(table, asked.load_column)
        self.timed = TimedTable.of(table, asked, data=[*chosen, "load_mw", "reserve_mw"])
        self.columns = chosen or ([self._only_column()] if needed or table.has("load_mw") else [])
        for column in self.columns:
            if _OTHER_UNITS.search(words(table.heading(column)) + "%" * ("%" in table.heading(column))):
                table.fault(
                    None, column, "the load must be in MW, or in MWh a row; nothing else is converted"
                )
        table.check()

    def _only_column(self) -> str:
        table = self.timed.table
        if table.has("load_mw"):
            return "load_mw"
        numeric = [
            column
            for column in self.timed.names
            if column != "reserve_mw"
            and not looks_numeric(column)
            and any(map(looks_numeric, table.texts(column)))
        ]
        if len(numeric) > 1:
            found = some_names([shown(table.heading(column)) for column in numeric], 20)
            table.fault(
                None, None, f"the load could be any of the columns {found}; name it with --load-column"
            )
            table.check()
        if not numeric:
            table.require("load_mw")
        notify(
            f"{table.label}: {shown(table.heading(numeric[0]))} is its one column of numbers, and is read."
        )
        return numeric[0]

    def values(self, stretch: Stretch) -> Series:
        table, parts = self.timed.table, []
        for column in self.columns:
            mw = stretch.values(column)
            if "mwh" in words(table.heading(column)).replace(" ", "") and stretch.row_h != 1:
                notify(
                    f"{table.label}: {shown(table.heading(column))} is energy a row, and is converted to MW."
                )
                mw = tuple(value / stretch.row_h for value in mw)
            parts.append(mw)
        return parts[0] if len(parts) == 1 else tuple(map(sum, zip(*parts, strict=True)))

    def refuse_misspelt(self) -> None:
        """In a system's own table, a column that is not used may have been meant as its reserve."""
        table = self.timed.table
        unused = [column for column in self.timed.names if column not in (*self.columns, "reserve_mw")]
        for column in unused:
            if get_close_matches(heading_key(column), ["reservemw", "spinningreserve"], cutoff=0.7):
                table.fault(
                    None,
                    column,
                    "unknown column; did you mean 'reserve_mw'? (A # before a heading skips it.)",
                )
        table.pass_over(unused)


def _chosen(table: Table, name: str) -> list[str]:
    """The column of that heading, or those that + joins; none if one is missing."""
    by_key = {
        heading_key(heading): column for heading, column in zip(table.headings, table.columns, strict=True)
    }
    # A heading may go on after its unit, as in "Load [MW] - Zone 1".
    stems = [heading_key(re.split(r"[(\[]", heading)[0]) for heading in table.headings]
    by_key = {
        s: column for s, column in zip(stems, table.columns, strict=True) if stems.count(s) == 1
    } | by_key
    by_heading = dict(zip(table.headings, table.columns, strict=True))
    for parts in ([name], name.split("+")):
        found = [by_heading.get(part.strip()) or by_key.get(heading_key(part)) for part in parts]
        if all(found):
            return list(dict.fromkeys(filter(None, found)))
    return []


def _rows_labelled(table: Table, name: str) -> Table:
    """An export may give each area a row in every period, and not a column."""
    for column in table.columns:
        rows = [row for row, text in zip(table.rows, table.texts(column), strict=True) if text == name]
        if rows and not looks_numeric(name):
            return replace(table, rows=rows)
    raise InputError(
        f"load_column: {table.place} has no column {shown(name)}{suggestion(name, table.headings)}"
    )
