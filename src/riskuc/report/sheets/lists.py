"""Sheets that are read from the top down."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from riskuc.report.content import Fact
from riskuc.report.pages.schedule import facts, network_risk, rules, tables
from riskuc.report.periods import PeriodAxis
from riskuc.report.sheets.sheet import CHANCE, COUNT, MONEY, MOST_CELLS, MW, Cell, Look, Sheet
from riskuc.studies.operating.result import ScheduleResult

# By key: the heading and the number format.
Columns = Mapping[str, tuple[str, str]]

_MOST_MESSAGES = 500
_TEXT, _AMOUNT = "General", "#,##0.0##"
_SWITCH_COLUMNS = {
    "unit": ("Unit", _TEXT),
    "action": ("Action", _TEXT),
    "mw": ("To or from MW", MW),
    "cause": ("Cause", _TEXT),
}
_PERIOD_COLUMNS = {
    "load_mw": ("Load MW", MW),
    "unserved_mw": ("Unserved MW", MW),
    "surplus_mw": ("Surplus MW", MW),
    "units": ("Units on", COUNT),
    "margin_mw": ("Margin MW", MW),
    "cgrr": ("CGRR", CHANCE),
    "once_in": ("CGRR: about once in", _TEXT),
    "network_cgrr_lower": ("Network CGRR at least", CHANCE),
    "network_cgrr": ("Network CGRR at most", CHANCE),
    "ucr": ("UCR", CHANCE),
    "ucr_once_in": ("UCR: about once in", _TEXT),
    "load_headroom_mw": ("Load headroom MW", _AMOUNT),
    "healthy": ("Healthy", "0.000000"),
    "eens_mwh": ("EENS MWh", "0.0000"),
    "price_per_mwh": ("Price $/MWh", MONEY),
    "cost": ("Cost $", "#,##0"),
    "worst": ("Outage that matters most", _TEXT),
}
_OUTAGE_COLUMNS = {
    "outage": ("Outage", _TEXT),
    "probability": ("Probability", CHANCE),
    "shortfall_mw": ("Lost MW", MW),
    "buses": ("At buses", _TEXT),
    "cause": ("Cause", _TEXT),
}
_LIMIT_COLUMNS = {
    "name": ("Limit", _TEXT),
    "quantity": ("Quantity", _TEXT),
    "when": ("When", _TEXT),
    **{key: (key.capitalize(), _AMOUNT) for key in ("min", "max", "used")},
    "used_before": ("Of it before", _AMOUNT),
    **{key: (key.capitalize(), _AMOUNT) for key in ("left", "lowest", "highest")},
    "state": ("State", _TEXT),
}


def summary(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    def messages(label: str, texts: Sequence[str], look: Look) -> list[list[Cell]]:
        more = [f"{len(texts) - _MOST_MESSAGES:,} more are in result.json."] * (len(texts) > _MOST_MESSAGES)
        listed = (*texts[:_MOST_MESSAGES], *more)
        return [[Cell(label, look=look), Cell(None, look=look), Cell(text, look=look)] for text in listed]

    def figure(fact: Fact) -> list[Cell]:
        look: Look = "bad" if fact.tone == "bad" else "plain"
        return [Cell(text, look=look) for text in (fact.label, fact.value, fact.note)]

    rows = [
        *map(figure, facts.headline(result, axis)),
        *messages("Shortfall", result.shortfalls, "bad"),
        *messages("Warning", facts.warnings(result), "bad"),
        *messages("Network duty", network_risk.duties(result, axis), "plain"),
        *messages("Notice", result.notices, "plain"),
    ]
    if result.provenance:
        made = f"SHA-256 of the inputs: {result.provenance.inputs_sha256}"
        rows.append([Cell("riskuc"), Cell(result.provenance.versions.get("riskuc")), Cell(made)])
    return Sheet("Summary", [[Cell("Item"), Cell("Value"), Cell("Note")]], rows)


def switching(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    rows = list(_switches(result)) or [{"action": "No unit starts or stops."}]
    note = f"In time order. Each takes effect as its {axis.noun} begins."
    return _listing("Starts and stops", _SWITCH_COLUMNS, rows, note, axis)


def _switches(result: ScheduleResult) -> Iterator[dict[str, Any]]:
    before: Mapping[str, float] = {}
    for at, period in enumerate(result.periods):
        # Results of release 0.1.0 list no starts and stops, so only those of the first period are taken.
        starts = [name for name in period.output_mw if name not in before] if at else period.starts
        stops = [name for name in before if name not in period.output_mw] if at else period.stops
        for action, names, output_mw in (("start", starts, period.output_mw), ("stop", stops, before)):
            for name in names:
                cause = tables.STATUS_WORDS.get(period.unit_status.get(name, ""))
                yield {"at": at, "unit": name, "action": action, "mw": output_mw.get(name), "cause": cause}
        before = period.output_mw


def risk_and_prices(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    rows = [
        row | {"at": at, "worst": " + ".join(row["top_outages"][0].units) if row["top_outages"] else None}
        for at, row in enumerate(tables.period_rows(result, axis))
    ]
    note = (
        "CGRR: the chance that outages outrun the response. UCR: that the committed capacity falls short. "
        '"Once in" is how often that would happen if the risk stayed at this level.'
    )
    return _listing("Risk and prices", _PERIOD_COLUMNS, rows, note, axis)


def network_outages(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    rows = network_risk.outage_rows(result)
    return _listing("Network outages", _OUTAGE_COLUMNS, rows, network_risk.OUTAGE_NOTE, axis)


def budgets(result: ScheduleResult, axis: PeriodAxis) -> Sheet:
    rows = [row for table in rules.limit_tables(result, axis) for row in table.rows]
    note = f"A budget is summed over its stretch. Any other limit holds in each {axis.noun}."
    return _listing("Budgets", _LIMIT_COLUMNS, rows, note)


def _listing(
    name: str, columns: Columns, rows: Sequence[Mapping[str, Any]], note: str, axis: PeriodAxis | None = None
) -> Sheet:
    """A column without any value is left out. With an axis, a row's `at` is its period from 0."""
    if len(rows) > (most := MOST_CELLS // (len(columns) + 2)):
        rows, note = (
            rows[:most],
            f"ONLY THE FIRST {most:,} OF {len(rows):,} ROWS; result.json has all. {note}",
        )
    if axis is not None:
        starts = axis.starts()
        clock = "ddd d mmm yyyy hh:mm" if starts and isinstance(starts[0], dt.datetime) else "hh:mm"
        columns = {"number": (axis.noun.capitalize(), COUNT), "start": ("Time", clock), **columns}
        rows = [
            {**row, "number": row["at"] + 1, "start": starts[row["at"]] if starts else None}
            if "at" in row
            else row
            for row in rows
        ]
    filled = {
        key: column for key, column in columns.items() if any(row.get(key) not in (None, "") for row in rows)
    }
    cells = [
        [
            Cell(row.get(key), form, "bad" if row.get("tone") == "bad" else "plain")
            for key, (_, form) in filled.items()
        ]
        for row in rows
    ]
    return Sheet(name, [[Cell(heading) for heading, _ in filled.values()]], cells, note)
