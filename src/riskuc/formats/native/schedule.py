"""A stated schedule: a result document, or a table that is long, wide or of one hour."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.formats.core.faults import shown, validated
from riskuc.formats.core.files import Source
from riskuc.formats.core.notices import collected_notices, notify
from riskuc.formats.native.results import (
    holds_result,
    read_result_document,
    require_known_format,
)
from riskuc.formats.native.schedule_cells import FIELD_BY_KIND, Period, in_order, outputs_in
from riskuc.formats.native.schedule_grid import grid_periods, with_distinct_times
from riskuc.formats.tables.cells import looks_numeric, parse_yes_no
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.reader import (
    best_sheet_name,
    open_source,
    table_from_sheet,
    table_from_text,
)
from riskuc.formats.tables.table import Table, is_remark
from riskuc.formats.times.columns import TIME_COLUMNS, time_columns
from riskuc.formats.times.series import TimedTable
from riskuc.system.horizon import Horizon
from riskuc.system.schedule import StatedPeriod, StatedSchedule
from riskuc.system.time import Timing
from riskuc.system.timeline import clock_seconds

_TOTALS = ("load_mw", "renewable_mw")
_LONG_COLUMNS = (*TIME_COLUMNS, "name", "kind", "on", "output_mw", "margin_mw", "allowance_mw", "best_effort")
_ALIASES = {"status": "on", "committed": "on", "commitment": "on"}
_AS_IT_STANDS = Horizon()


def read_schedule(source: Source, horizon_asked: Horizon = _AS_IT_STANDS) -> StatedSchedule:
    """Read a result (or the folder that holds it) or a schedule table. A blank output means off."""
    asked = Horizon(timezone=horizon_asked.timezone, day_first=horizon_asked.day_first)
    if holds_result(source):
        return result_schedule(read_result_document(source), str(source))
    known, book = Headings((*_LONG_COLUMNS, *_TOTALS), _ALIASES), open_source(source)
    if not isinstance(book, str):
        sheet = book.sheet(best_sheet_name(book, book.sheet_names, known, "schedule"))
        table = table_from_sheet(with_distinct_times(sheet), known)
    elif re.match(r"\s*\{", book):
        return result_schedule(parse_json(book, str(source)), str(source))
    else:
        table = table_from_text(book, str(source), known)
    periods, time = _table_periods(table, asked)
    return validated(StatedSchedule, {"periods": periods, "time": time}, str(source))


def result_schedule(document: Any, place: str) -> StatedSchedule:
    periods = document.get("periods") if isinstance(document, dict) else None
    if not isinstance(periods, list) or not all(isinstance(period, dict) for period in periods):
        raise InputError(f"{place}: not the result of solve or assess, which has a list of periods")
    require_known_format(document, place)
    if not periods:
        raise InputError(
            f"{place}: this result holds no schedule; its status is {shown(document.get('status'))}"
        )
    stated = [{key: v for key, v in period.items() if key in StatedPeriod.model_fields} for period in periods]
    time = {key: document[key] for key in ("step_min", "timezone") if key in document}
    first, *later = (validated(Timing, time | {"start": period.get("time")}, place) for period in periods)
    clock_s = [clock_seconds(moment) for timing in (first, *later) if (moment := timing.moment(0))]
    if isinstance(first.start, dt.datetime) and not first.timezone:
        jumps = enumerate((np.diff(clock_s) // 60 - first.step_min).tolist(), start=1)
        time["clock_changes"] = [(period * first.step_min, by) for period, by in jumps if by]
    fields: dict[str, Any] = {"periods": stated, "time": time | {"start": first.start}}
    fields["resolution_mw"] = document.get("resolution_mw")
    match document:
        case {"provenance": {"settings": dict(settings)}}:
            fields["units_out"] = settings.get("units_out", ())
            fields["planned_with"] = [key for key in ("changes", "after") if settings.get(key)]
    return validated(StatedSchedule, fields, place)


def _table_periods(table: Table, asked: Horizon) -> tuple[list[Period], Timing]:
    table.require_rows()
    if not table.has("name"):
        periods, time = _wide_periods(table, asked)
    elif table.has("output_mw") or not table.unknown:
        periods, time = _long_periods(table, asked)
    else:
        periods, time = grid_periods(table, asked)
    table.check()
    states = [period["output_mw"] for period in periods]
    if len({len(state) for state in states}) == 1 and not table.has("kind") and not table.has("on"):
        cells = len(states[0]) * len(states)
        if any(0 in state.values() for state in states) and (
            not table.has("name") or cells >= len(table.rows)
        ):
            notify(f"{table.label}: an output of 0 means on at 0 MW; a blank means off.")
    return periods, time


def _wide_periods(table: Table, asked: Horizon) -> tuple[list[Period], Timing]:
    """A row for each period and a column for each unit."""
    timed = TimedTable.of(table, asked)
    order, time = in_order(timed)
    periods: list[Period] = [{"output_mw": {}, "storage_mw": {}} for _ in table.rows]
    for column in (column for column in table.columns if column not in timed.times.all):
        if is_remark(column) and not any(map(looks_numeric, table.texts(column))):
            continue
        outputs = outputs_in(table, column)
        # Only storage can take power in.
        field = "storage_mw" if any(output_mw < 0 for output_mw in filter(None, outputs)) else "output_mw"
        for period, output_mw in zip(periods, outputs, strict=True):
            if column in _TOTALS:
                period[column] = output_mw
            elif output_mw is not None:
                period[field][table.heading(column)] = output_mw
    return [periods[row] for row in order], time


def _long_periods(table: Table, asked: Horizon) -> tuple[list[Period], Timing]:
    """A row for each unit and period, in any order; without a time column, one hour."""
    table.require("output_mw")
    data = [column for column in _LONG_COLUMNS if column not in TIME_COLUMNS]
    timed_by = time_columns(table, data).all
    table.pass_over(column for column in table.columns if column not in (*data, *timed_by))
    times = list(zip(*map(table.texts, timed_by), strict=True)) or [()] * len(table.rows)
    row_of = dict(zip(reversed(times), reversed(table.rows), strict=True))
    distinct = list(dict.fromkeys(times))
    if len(timed_by) == 1 and all(time[0].replace(".", "", 1).isdecimal() for time in distinct):
        distinct.sort(key=lambda time: float(time[0]))
    with collected_notices():
        order, timing = in_order(
            TimedTable.of(replace(table, rows=[row_of[time] for time in distinct]), asked, data)
        )
    periods: dict[tuple[str, ...], Period] = {time: defaultdict(dict, output_mw={}) for time in distinct}
    seen: set[tuple[tuple[str, ...], str]] = set()
    columns = (
        table.texts("name"),
        table.texts("kind"),
        table.parsed("on", parse_yes_no),
        outputs_in(table, "output_mw"),
        outputs_in(table, "allowance_mw"),
    )
    for index, (time, name, kind, on, output_mw, allowance_mw) in enumerate(
        zip(times, *columns, strict=True)
    ):
        field = FIELD_BY_KIND.get(kind.lower())
        if not name or (time, name) in seen:
            table.fault(
                index, "name", f"{shown(name)} stands twice in this period" if name else "a value is required"
            )
        elif field is None:
            table.fault(index, "kind", f"found {shown(kind)}, expected unit, renewable, storage or bid")
        elif (on is False and output_mw) or (on and output_mw is None):
            table.fault(index, "output_mw", f"this disagrees with the column {shown(table.heading('on'))}")
        elif output_mw is not None and output_mw < 0 and field != "storage_mw":
            table.fault(index, "output_mw", f"found {output_mw:g}, but only the kind storage may be negative")
        elif output_mw is not None and on is not False:
            periods[time][field][name] = output_mw
        if allowance_mw is not None and allowance_mw < 0:
            table.fault(index, "allowance_mw", f"found {allowance_mw:g}, expected 0 or more")
        elif allowance_mw is not None:
            periods[time]["allowance_mw"][name] = allowance_mw
        seen.add((time, name))
    return [periods[distinct[at]] for at in order], timing
