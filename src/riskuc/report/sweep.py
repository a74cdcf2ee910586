"""The report of a sweep: cost and risk against load, or against the varied setting, for every method."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Content, Fact, Section, Table
from riskuc.report.methods import (
    COLOURS,
    MEANINGS,
    SUMMARY_COLUMNS,
    cost_or_status,
    limits_text,
    saving_caveat,
    summary_row,
)
from riskuc.studies.operating_results import SweepResult, SweepRow
from riskuc.system.criteria import Method

# The rows of each method at a load and a value of the varied setting.
Cases = dict[tuple[float, float | None], dict[Method, SweepRow]]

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
        cases[row.load_mw, row.value][row.method] = row
    methods = list(dict.fromkeys(row.method for row in result.rows))
    side_by_side = [
        _pivot(result, cases, "Cost in $", lambda row: summary_row(row)["cost"], cost_or_status),
        _pivot(result, cases, "CGRR", lambda row: row.cgrr, numbers.probability),
    ]
    sections = [
        Section("Cost and risk", list(_charts(result))),
        Section("Methods", [*side_by_side, _method_table(methods, cases), _meaning_table(methods)]),
        Section("All runs", [_row_table(result)]),
    ]
    return Content("Sweep", list(_facts(result, methods, cases)), sections)


def _setting_name(result: SweepResult) -> str:
    return _SETTING_NAMES.get(result.vary or "", result.vary or "")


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
            yield Fact(
                method,
                f"{within} of {len(rows)}",
                "cases within the limits",
                "good" if within == len(rows) else "bad",
            )


def _charts(result: SweepResult) -> Iterator[Chart]:
    """The varied setting lies along x unless there are more loads; the other gives each line its dashes."""
    along_load = len({row.load_mw for row in result.rows}) >= len({row.value for row in result.rows})
    x_key, other_key = ("load_mw", "value") if along_load else ("value", "load_mw")
    others = list(dict.fromkeys(getattr(row, other_key) for row in result.rows))
    series: dict[tuple[Method, Any], list[SweepRow]] = defaultdict(list)
    for row in sorted(result.rows, key=lambda row: getattr(row, x_key)):
        series[row.method, getattr(row, other_key)].append(row)

    def chart(title: str, y_title: str, key: str, note: str = "") -> Chart:
        lines = []
        for (method, other), rows in series.items():
            suffix = (
                "" if len(others) == 1 else f", {result.vary} {other:g}" if along_load else f", {other:g} MW"
            )
            x, y = [getattr(row, x_key) for row in rows], [getattr(row, key) for row in rows]
            style = {"color": COLOURS[method], "width": 3 if method == "optimal" else 1.5}
            style["dash"] = _DASHES[others.index(other) % len(_DASHES)]
            lines += [traces.line(method + suffix, x, y, COLOURS[method], line=style)] if any(y) else []
        if lines and (limit := result.limits.get(f"max_{key}")):
            every_x = [getattr(row, x_key) for row in result.rows]
            lines.append(traces.level("limit", min(every_x), max(every_x), limit))
        log = key in ("cgrr", "ucr")
        y_axis = {"hoverformat": ".4g"} if log else {"hoverformat": ",.0f", "exponentformat": "none"}
        layout = {"hovermode": "x unified", "yaxis": y_axis, "showlegend": True, "height": 380}
        x_title = "Load MW" if along_load else _setting_name(result)
        return Chart(title, lines, x_title, y_title, note, log_y=log, layout=layout)

    yield chart("Cost", "$", "cost", saving_caveat(row.method for row in result.rows))
    yield chart("CGRR", "Probability", "cgrr")
    yield chart("UCR", "Probability", "ucr")
    yield chart("Units on", "Units", "units")


def _case_columns(result: SweepResult) -> list[Column]:
    return [Column("load_mw", "Load MW"), Column("value", _setting_name(result))]


def _pivot(
    result: SweepResult,
    cases: Cases,
    title: str,
    value: Callable[[SweepRow], Any],
    show: Callable[[Any], str],
) -> Table:
    rows = [
        {"load_mw": load_mw, "value": varied, **{method: value(row) for method, row in by_method.items()}}
        for (load_mw, varied), by_method in cases.items()
    ]
    columns = [Column(method, method, show) for method in dict.fromkeys(row.method for row in result.rows)]
    known = any(value(row) is not None for row in result.rows)
    return Table(title, [*_case_columns(result), *columns], rows if known else [])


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
            "solved": f"{sum(row.cost is not None for row in rows)} of {len(rows)}",
            "within": f"{sum(judged)} of {len(rows)}" if judged else None,
            "cgrr": max((row.cgrr for row in rows if row.cgrr is not None), default=None),
            "extra": fmean(extras) if extras else None,
        }

    columns = [
        Column("method", "Method"),
        Column("solved", "Schedules"),
        Column("within", "Within limits"),
        Column("cgrr", "Highest CGRR", numbers.probability),
        Column("extra", "Mean cost over optimal", numbers.signed_percent),
    ]
    return Table("Methods compared", columns, [summary(method) for method in methods], saving_caveat(methods))


def _meaning_table(methods: list[Method]) -> Table:
    rows = [{"method": method, "meaning": MEANINGS[method]} for method in methods]
    columns = [Column("method", "Method"), Column("meaning", "Schedule")]
    return Table("What each method does", columns, rows, in_terminal=False)


def _row_table(result: SweepResult) -> Table:
    columns = [
        *_case_columns(result),
        Column("method", "Method"),
        Column("cost", "Cost $", cost_or_status),
        *SUMMARY_COLUMNS,
        Column("remark", "Remark"),
    ]
    return Table("", columns, [summary_row(row) for row in result.rows], in_terminal=False)
