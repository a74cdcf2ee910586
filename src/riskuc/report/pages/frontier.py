"""The report of a frontier: cost against the risk limit, with the baselines on it."""

from riskuc.report import numbers, traces
from riskuc.report.columns import Column, column_of
from riskuc.report.content import Chart, Content, Fact, Section, Table
from riskuc.report.methods import SUMMARY_COLUMNS, comparison_tables, marker_of, saving_caveat, summary_row
from riskuc.report.recurrence import in_words, interval, lead_time_min
from riskuc.studies.frontier.result import FrontierPoint, FrontierResult


def content(result: FrontierResult) -> Content:
    solved = [row for row in result.rows if row.cost is not None]
    frontier = (_frontier_chart(result, solved), _step_chart(result, solved), _point_table(result))
    sections = [
        Section("Frontier", frontier),
        Section("Baselines", comparison_tables(result.baselines, "optimal")),
    ]
    return Content("Cost against risk", _facts(result, solved), sections)


def _facts(result: FrontierResult, solved: list[FrontierPoint]) -> list[Fact]:
    met = Fact(
        "Limits met", f"{len(solved)} of {len(result.rows)}", f"on {result.index.upper()}, in every period"
    )
    if not solved:
        return [met]
    loosest, tightest = solved[0].cost or 0.0, solved[-1].cost or 0.0
    more = f"{numbers.signed_percent(tightest / loosest - 1)} on the loosest" if loosest > 0 else ""

    def said(point: FrontierPoint, note: str) -> str:
        return "; ".join(filter(None, (note, in_words(point.limit, lead_time_min(result)))))

    return [
        met,
        Fact(
            f"Cost at {numbers.limit(solved[0].limit)}",
            numbers.dollars(loosest),
            said(solved[0], "the loosest limit"),
        ),
        Fact(f"Cost at {numbers.limit(solved[-1].limit)}", numbers.dollars(tightest), said(solved[-1], more)),
    ]


def _frontier_chart(result: FrontierResult, solved: list[FrontierPoint]) -> Chart:
    limits = [row.limit for row in solved]
    lines = [traces.line("optimal", limits, (row.cost for row in solved), traces.BLUE, marker={"size": 7})]
    if any((row.gap or 0.0) > 1e-3 for row in solved):
        dotted = {"dash": "dot", "color": traces.GREY, "width": 1}
        lines.append(
            traces.line("proven bound", limits, (r.lower_bound for r in solved), mode="lines", line=dotted)
        )
    for baseline in result.baselines:
        if baseline.cost is not None and (risk := getattr(baseline, result.index)):
            marker = marker_of(baseline.method, size=12) | {"line": {"width": 2}}
            lines.append(traces.points(baseline.method, [risk], [baseline.cost], marker=marker))
    caveat = saving_caveat(["optimal", *(baseline.method for baseline in result.baselines)])
    return Chart(
        "Cost of the cheapest schedule at each limit",
        lines if solved else [],
        f"{result.index.upper()} (safer to the right)",
        "$",
        f"A baseline stands at the risk of its worst period. {caveat}" if result.baselines else "",
        log_x=True,
        layout={
            "xaxis": {"autorange": "reversed", "showgrid": True, "hoverformat": ".3e"},
            "yaxis": {"exponentformat": "none", "hoverformat": ",.0f"},
            "height": 400,
        },
    )


def _step_chart(result: FrontierResult, solved: list[FrontierPoint]) -> Chart:
    steps = [row for row in solved if row.step_cost is not None]
    bars = traces.bars("Step", (numbers.limit(row.limit) for row in steps), (row.step_cost for row in steps))
    note = "What each limit costs over the next looser one, as found. The table has the proven range."
    layout = traces.NAMED_X | {"height": 400, "yaxis": {"exponentformat": "none"}}
    x_title = f"{result.index.upper()} limit"
    return Chart("Cost of each step", [bars] if steps else [], x_title, "$", note, layout=layout)


def _point_table(result: FrontierResult) -> Table:
    own = (
        Column("limit", "Limit", numbers.limit),
        column_of("cost"),
        Column("step", "Step"),
    )
    columns = [*own, *(column_of(key) for key in SUMMARY_COLUMNS if key != "meets_limits")]
    columns.append(Column("once_in", "Limit: once in", optional=True, numeric=True))
    lead_min = lead_time_min(result)
    rows = [summary_row(r) | {"step": _step(r), "once_in": interval(r.limit, lead_min)} for r in result.rows]
    reason = next((f"At {numbers.limit(row.limit)}: {row.remark}" for row in result.rows if row.remark), "")
    return Table("Limits", columns, rows, reason)


def _step(row: FrontierPoint) -> str | None:
    if row.step_cost_lower is None or row.step_cost_upper is None:
        return None if row.step_cost is None else numbers.dollars(row.step_cost)
    return numbers.dollar_range(row.step_cost_lower, row.step_cost_upper)
