"""The report of a sweep: cost and risk against load, or against the varied setting, for every method."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import Any

from riskuc.report import numbers
from riskuc.report.content import Column, Content, Fact, Section, Table
from riskuc.report.pages.methods import (
    MEANINGS,
    SUMMARY_COLUMNS,
    cost_or_status,
    limits_text,
    saving_caveat,
    summary_row,
)
from riskuc.report.pages.sweep.charts import setting_name, sweep_charts
from riskuc.studies.sweep.result import SweepResult, SweepRow
from riskuc.system.criteria import Method

# The rows of each method at a load, a value of the varied setting, and with or without credit for wind.
Cases = dict[tuple[float, float | None, bool | None], dict[Method, SweepRow]]


def content(result: SweepResult) -> Content:
    cases: Cases = defaultdict(dict)
    for row in result.rows:
        cases[row.load_mw, row.value, row.wind_credit][row.method] = row
    methods = list(dict.fromkeys(row.method for row in result.rows))
    broken = "* breaks a limit" if any(row.meets_limits is False for row in result.rows) else ""
    side_by_side = [
        _pivot(result, cases, "Cost in $", lambda row: cost_or_status(summary_row(row)["cost"]), broken),
        _pivot(
            result,
            cases,
            "CGRR",
            lambda row: None if row.cgrr is None else numbers.probability(row.cgrr),
            broken,
        ),
    ]
    sections = [
        Section("Cost and risk", sweep_charts(result)),
        Section("Methods", [*side_by_side, _method_table(methods, cases), _meaning_table(methods)]),
        Section("All runs", [_row_table(result)]),
    ]
    return Content("Sweep", list(_facts(result, methods, cases)), sections)


def _facts(result: SweepResult, methods: list[Method], cases: Cases) -> Iterator[Fact]:
    def span(values: set[float]) -> str:
        return " to ".join(dict.fromkeys(numbers.plain(value) for value in (min(values), max(values))))

    if result.rows:
        loads = {row.load_mw for row in result.rows}
        yield Fact("Load", f"{span(loads)} MW", f"{numbers.count(len(cases), 'case')} for each method")
    if values := {row.value for row in result.rows if row.value is not None}:
        yield Fact(setting_name(result), span(values))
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


def _case_columns(result: SweepResult) -> list[Column]:
    return [
        Column("load_mw", "Load MW"),
        Column("value", setting_name(result)),
        Column("wind_credit", "Wind credit"),
    ]


def _pivot(
    result: SweepResult, cases: Cases, title: str, show: Callable[[SweepRow], str | None], note: str
) -> Table:
    def cell(row: SweepRow) -> str | None:
        text = show(row)
        return f"*{text}" if text and row.cost is not None and row.meets_limits is False else text

    rows = [
        {"load_mw": load_mw, "value": varied, "wind_credit": credit}
        | {m: cell(row) for m, row in case.items()}
        for (load_mw, varied, credit), case in cases.items()
    ]
    columns = [
        Column(method, method, numeric=True) for method in dict.fromkeys(row.method for row in result.rows)
    ]
    return Table(title, [*_case_columns(result), *columns], rows if any(map(show, result.rows)) else [], note)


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
