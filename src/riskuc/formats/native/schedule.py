"""A stated schedule: a result document, or a table that is long, wide or of one hour."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.formats.core.faults import shown, validated
from riskuc.formats.core.files import is_folder, read_bytes
from riskuc.formats.core.notices import notify
from riskuc.formats.core.text import decode
from riskuc.formats.native.results import RESULT_FILE, require_known_format
from riskuc.formats.tables.cells import looks_numeric, parse_yes_no
from riskuc.formats.tables.headings import Headings
from riskuc.formats.tables.names import check_names
from riskuc.formats.tables.reader import read_table, table_from_text
from riskuc.formats.tables.sheet import Row
from riskuc.formats.tables.table import Table, is_remark
from riskuc.formats.tables.workbook import is_workbook
from riskuc.formats.times.timeline import TIME_COLUMNS, require_hourly
from riskuc.system.base import MAX_MW
from riskuc.system.schedule import StatedPeriod, StatedSchedule

_TOTALS = ("load_mw", "renewable_mw")
_LONG_COLUMNS = (*TIME_COLUMNS, "name", "kind", "on", "output_mw", "margin_mw")
_ALIASES = {"status": "on", "committed": "on", "commitment": "on"}
_FIELD_BY_KIND = {
    "": "output_mw",
    "unit": "output_mw",
    "renewable": "renewable_output_mw",
    "storage": "storage_mw",
}
Period = dict[str, Any]


def read_schedule(path: Path | str, horizon_asked: object = None) -> StatedSchedule:
    """Read a `result.json` (or the folder that holds it) or a schedule table. A blank output means off."""
    path = Path(path) / RESULT_FILE if is_folder(Path(path)) else Path(path)
    data = read_bytes(path)
    columns = (*_LONG_COLUMNS, *_TOTALS)
    if is_workbook(data):
        periods = _table_periods(read_table(path, columns, aliases=_ALIASES, sheet="schedule"))
    elif re.match(r"\s*\{", text := decode(data, str(path))) or path.suffix.lower() == ".json":
        periods = _result_periods(parse_json(text, str(path)), str(path))
    else:
        periods = _table_periods(table_from_text(text, str(path), Headings(columns, _ALIASES)))
    return validated(StatedSchedule, {"periods": periods}, str(path))


def _result_periods(document: Any, place: str) -> list[Period]:
    periods = document.get("periods") if isinstance(document, dict) else None
    if not isinstance(periods, list) or not all(isinstance(period, dict) for period in periods):
        raise InputError(f"{place}: not the result of solve or assess, which has a list of periods")
    require_known_format(document, place)
    if not periods:
        raise InputError(
            f"{place}: this result holds no schedule; its status is {shown(document.get('status'))}"
        )
    return [
        {key: value for key, value in period.items() if key in StatedPeriod.model_fields}
        for period in periods
    ]


def _table_periods(table: Table) -> list[Period]:
    table.require_rows()
    if not table.has("name"):
        periods = _wide_periods(table)
    elif not table.has("output_mw") and table.unknown and all(map(str.isdecimal, table.unknown)):
        periods = _transposed_periods(table)
    else:
        periods = _long_periods(table)
    table.check()
    states = [period["output_mw"] for period in periods]
    if len({len(state) for state in states}) == 1 and not table.has("kind") and not table.has("on"):
        cells = len(states[0]) * len(states)
        if any(0 in state.values() for state in states) and (
            not table.has("name") or cells >= len(table.rows)
        ):
            notify(f"{table.label}: an output of 0 means on at 0 MW; a blank means off.")
    return periods


def _outputs(table: Table, column: str) -> list[float | None]:
    outputs = table.parsed(column, lambda text: None if text.lower() == "off" else table.number(text))
    for index, output_mw in enumerate(outputs):
        if output_mw is not None and abs(output_mw) > MAX_MW:
            table.fault(index, column, f"found {shown(output_mw)}, expected at most {MAX_MW:,.0f}")
    return outputs


def _wide_periods(table: Table) -> list[Period]:
    """A row for each hour and a column for each unit."""
    require_hourly(table)
    periods: list[Period] = [{"output_mw": {}, "storage_mw": {}} for _ in table.rows]
    for column in (column for column in table.columns if column not in TIME_COLUMNS):
        if is_remark(column) and not any(map(looks_numeric, table.texts(column))):
            continue
        outputs = _outputs(table, column)
        # Only storage can take power in.
        field = "storage_mw" if any(output_mw < 0 for output_mw in filter(None, outputs)) else "output_mw"
        for period, output_mw in zip(periods, outputs, strict=True):
            if column in _TOTALS:
                period[column] = output_mw
            elif output_mw is not None:
                period[field][table.heading(column)] = output_mw
    return periods


def _transposed_periods(table: Table) -> list[Period]:
    """A row for each unit and a column for each hour."""
    check_names(table)
    hours = [int(heading[:9]) for heading in table.unknown]
    if hours != list(range(hours[0], hours[0] + len(hours))):
        table.fault(None, None, "the hours that head the columns must count up one by one")
    by_hour = (zip(table.texts("name"), _outputs(table, hour), strict=True) for hour in table.unknown)
    return [{"output_mw": {name: mw for name, mw in outputs if mw is not None}} for outputs in by_hour]


def _long_periods(table: Table) -> list[Period]:
    """A row for each unit and hour, in any order; without a time column, one hour."""
    table.require("output_mw")
    table.pass_over(column for column in table.columns if column not in _LONG_COLUMNS)
    times = list(zip(*map(table.texts, TIME_COLUMNS), strict=True))
    periods: dict[tuple[str, ...], Period] = {
        time: defaultdict(dict, output_mw={}) for time in _in_order(table, times)
    }
    seen: set[tuple[tuple[str, ...], str]] = set()
    columns = (
        table.texts("name"),
        table.texts("kind"),
        table.parsed("on", parse_yes_no),
        _outputs(table, "output_mw"),
    )
    for index, (time, name, kind, on, output_mw) in enumerate(zip(times, *columns, strict=True)):
        field = _FIELD_BY_KIND.get(kind.lower())
        if not name or (time, name) in seen:
            table.fault(
                index, "name", f"{shown(name)} stands twice in this hour" if name else "a value is required"
            )
        elif field is None:
            table.fault(index, "kind", f"found {shown(kind)}, expected unit, renewable or storage")
        elif (on is False and output_mw) or (on and output_mw is None):
            table.fault(index, "output_mw", f"this disagrees with the column {shown(table.heading('on'))}")
        elif output_mw is not None and output_mw < 0 and field != "storage_mw":
            table.fault(index, "output_mw", f"found {output_mw:g}, but only the kind storage may be negative")
        elif output_mw is not None and on is not False:
            periods[time][field][name] = output_mw
        seen.add((time, name))
    return list(periods.values())


def _in_order(table: Table, times: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The distinct times, checked for gaps. Numbered hours are sorted; others keep their first order."""
    first_rows: dict[tuple[str, ...], Row] = {}
    for time, row in zip(times, table.rows, strict=True):
        first_rows.setdefault(time, row)
    order = list(first_rows)
    if all(part.isdecimal() and len(part) < 9 for time in order for part in time if part):
        coarse_first = [TIME_COLUMNS.index(name) for name in ("year", "month", "day", "date", "time", "hour")]
        order.sort(key=lambda time: [int(time[position] or 0) for position in coarse_first])
    require_hourly(replace(table, rows=[first_rows[time] for time in order]))
    return order
