"""The report of a sweep: cost and risk against load, or against the varied setting, for every method."""

import operator
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.columns import Column, column_of
from riskuc.report.content import Chart, Content, Fact, Section, Table, Tone, Trace
from riskuc.report.methods import (
    MEANINGS,
    SUMMARY_COLUMNS,
    limits_text,
    marker_of,
    saving_caveat,
    summary_row,
)
from riskuc.studies.sweep.result import SweepResult, SweepRow
from riskuc.system.criteria import Method

# The rows of each method at a load, a value of the varied setting, and with or without credit for wind.
Cases = dict[tuple[float, float | None, bool | None], dict[Method, SweepRow]]


_SETTING_NAMES = {
    "lead_time": "Lead time min",
    "response_time": "Response time min",
    "failure_scale": "Failure scale",
    "ramp_scale": "Ramp scale",
    "load_sigma": "Load sigma",
    "wind": "Wind MW",
}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def content(result: SweepResult) -> Content:
    cases: Cases = defaultdict(dict)
    for row in result.rows:
        cases[row.load_mw, row.value, row.wind_credit][row.method] = row
    methods = list(dict.fromkeys(row.method for row in result.rows))
    case_columns = [
        Column("load_mw", "Load MW"),
        Column("value", _setting_name(result)),
        column_of("wind_credit"),
    ]
    side_by_side = (*case_columns, *(Column(method, method, numeric=True) for method in methods))
    broken = "* breaks a limit" if any(row.meets_limits is False for row in result.rows) else ""
    meanings = [{"method": method, "schedule": MEANINGS[method]} for method in methods]
    tables = [
        Table("Cost in $", side_by_side, _pivot(cases, "cost"), broken),
        Table("CGRR", side_by_side, _pivot(cases, "cgrr"), broken),
        Table("Network CGRR", side_by_side, _pivot(cases, "network_cgrr"), broken),
        _method_table(methods, cases),
        Table("What each method does", ["method", "schedule"], meanings, in_terminal=False),
    ]
    columns = [*case_columns, *map(column_of, ("method", "cost", *SUMMARY_COLUMNS, "remark"))]
    sections = [
        Section("Cost and risk", _charts(result)),
        Section("Methods", tables),
        Section("All runs", [Table("", columns, map(summary_row, result.rows), in_terminal=False)]),
    ]
    return Content("Sweep", list(_facts(result, methods, cases)), sections)


def _facts(result: SweepResult, methods: list[Method], cases: Cases) -> Iterator[Fact]:
    def span(values: set[float]) -> str:
        return " to ".join(dict.fromkeys(numbers.plain(value) for value in (min(values), max(values))))

    if result.rows:
        loads = {row.load_mw for row in result.rows}
        yield Fact("Load", f"{span(loads)} MW", f"{numbers.count(len(cases), 'case')} for each method")
    if values := {row.value for row in result.rows if row.value is not None}:
        yield Fact(_setting_name(result), span(values))
    yield Fact("Limits", limits_text(result.limits) or "none")
    if result.limits:
        for method in (method for method in ("optimal", "n-1-eld") if method in methods):
            rows = [row for row in result.rows if row.method == method]
            within = sum(bool(row.meets_limits) for row in rows)
            tone: Tone = "good" if within == len(rows) else "bad"
            yield Fact(method, f"{within} of {len(rows)}", "cases within the limits", tone)


def _pivot(cases: Cases, key: str) -> list[dict[str, Any]]:
    """A row for each case, with one figure of every method; none if no method has that figure."""

    def cell(row: SweepRow) -> str | None:
        value, broken = summary_row(row)[key], row.cost is not None and row.meets_limits is False
        return None if value is None else "*" * broken + column_of(key).text(value)

    cells = [{str(method): cell(row) for method, row in case.items()} for case in cases.values()]
    places = [dict(zip(("load_mw", "value", "wind_credit"), case, strict=True)) for case in cases]
    return list(map(operator.or_, places, cells)) if any(any(row.values()) for row in cells) else []


def _method_table(methods: list[Method], cases: Cases) -> Table:
    def summary(method: Method) -> dict[str, Any]:
        rows = [case[method] for case in cases.values() if method in case]
        costs = [
            (case[method].cost, case["optimal"].cost)
            for case in cases.values()
            if {method, "optimal"} <= set(case)
        ]
        extras = [
            cost / best - 1 for cost, best in costs if cost is not None and best and method != "optimal"
        ]
        judged = [row.meets_limits for row in rows if row.meets_limits is not None]
        return {
            "method": method,
            "schedules": f"{sum(row.cost is not None for row in rows)} of {len(rows)}",
            "within_limits": f"{sum(judged)} of {len(rows)}" if judged else None,
            "cgrr": max((row.cgrr for row in rows if row.cgrr is not None), default=None),
            "extra": fmean(extras) if extras else None,
        }

    extra = Column("extra", "Mean cost over optimal", numbers.signed_percent)
    columns = (
        "method",
        "schedules",
        "within_limits",
        Column("cgrr", "Highest CGRR", numbers.probability),
        extra,
    )
    return Table("Methods compared", columns, map(summary, methods), saving_caveat(methods))


def _setting_name(result: SweepResult) -> str:
    return _SETTING_NAMES.get(result.vary or "", result.vary or "")


def _charts(result: SweepResult) -> list[Chart]:
    """A colour for each method, and dashes for whatever else differs."""
    # The varied setting lies along x, unless there are more loads than values of it.
    along_load = len({row.load_mw for row in result.rows}) >= len({row.value for row in result.rows})
    x_key, x_title = ("load_mw", "Load MW") if along_load else ("value", _setting_name(result))

    def chart(title: str, y_title: str, key: str, note: str = "") -> Chart:
        lines = _lines(result, x_key, key)
        if lines and (limit := result.limits.get(f"max_{key}")):
            every_x = [getattr(row, x_key) for row in result.rows]
            lines.append(traces.level("limit", min(every_x), max(every_x), limit))
        log = key in ("cgrr", "network_cgrr", "ucr")
        y_axis = {"hoverformat": ".4g"} if log else {"hoverformat": ",.0f", "exponentformat": "none"}
        layout = {"hovermode": "x unified", "yaxis": y_axis, "showlegend": True, "height": 380}
        return Chart(title, lines, x_title, y_title, note, log_y=log, layout=layout)

    return [
        chart("Cost", "$", "cost", saving_caveat(row.method for row in result.rows)),
        chart("CGRR", "Probability", "cgrr"),
        chart("Network CGRR", "Probability", "network_cgrr"),
        chart("UCR", "Probability", "ucr"),
        chart("Units on", "Units", "units"),
    ]


def _lines(result: SweepResult, x_key: str, y_key: str) -> list[Trace]:
    other_key, unit = ("value", _setting_name(result)) if x_key == "load_mw" else ("load_mw", "MW")
    several = len({getattr(row, other_key) for row in result.rows}) > 1
    series: dict[tuple[Method, str], list[SweepRow]] = defaultdict(list)
    for row in sorted(result.rows, key=lambda row: getattr(row, x_key)):
        variant = f", {getattr(row, other_key):g} {unit}" if several else ""
        series[row.method, variant + (", no credit" if row.wind_credit is False else "")].append(row)
    variants = sorted({variant for _, variant in series})
    lines = []
    for (method, variant), rows in series.items():
        x, y = [getattr(row, x_key) for row in rows], [getattr(row, y_key) for row in rows]
        dash = _DASHES[variants.index(variant) % len(_DASHES)]
        marker = marker_of(method, size=8)
        style = {"color": marker["color"], "width": 3 if method == "optimal" else 1.5, "dash": dash}
        if any(y):
            lines.append(traces.line(method + variant, x, y, line=style, marker=marker))
    return lines
