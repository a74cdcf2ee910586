"""The schedule beside the baselines, and how the search closed in on it."""

from collections.abc import Sequence

from riskuc.report import traces
from riskuc.report.content import Chart, Section, Trace
from riskuc.report.pages.methods import comparison_tables
from riskuc.studies.operating.result import Iteration, MethodSummary, ScheduleResult


def baselines_section(result: ScheduleResult) -> Section:
    others = [summary for summary in result.baselines if summary.method != result.method]
    summaries = [_own_summary(result), *others]
    worth_showing = others and any(summary.cost is not None for summary in summaries)
    blocks = comparison_tables(summaries, result.method) if worth_showing else []
    return Section("Baselines", blocks, "Each risk is that of the method's worst hour.")


def _own_summary(result: ScheduleResult) -> MethodSummary:
    def known(key: str) -> list[float]:
        return [value for period in result.periods if (value := getattr(period, key)) is not None]

    return MethodSummary(
        method=result.method or "optimal",
        status=result.status,
        cost=result.cost,
        cgrr=max(known("cgrr"), default=None),
        ucr=max(known("ucr"), default=None),
        healthy=min(known("healthy"), default=None),
        eens_mwh=max(known("eens_mwh"), default=None),
        units=max((len(period.output_mw) for period in result.periods), default=None),
        gap=result.gap,
        meets_limits=result.meets_limits,
    )


def search_section(result: ScheduleResult) -> Section:
    steps = result.history
    return Section(
        "Search", [_bound_chart(steps), _cut_chart(steps), _trial_chart(steps)] if steps[1:] else []
    )


def _step_line(name: str, steps: Sequence[Iteration], key: str, colour: str, size: int = 5) -> list[Trace]:
    known = [step for step in steps if getattr(step, key) is not None]
    seconds, values = [step.seconds for step in known], [getattr(step, key) for step in known]
    style = {"line": {"shape": "hv", "color": colour}, "marker": {"size": size}, "mode": "lines+markers"}
    return (
        [traces.line(name, seconds, values, hovertext=[step.stage for step in known]) | style]
        if any(values)
        else []
    )


def _bound_chart(steps: Sequence[Iteration]) -> Chart:
    lines = _step_line("Best safe cost", steps, "cost", traces.BLUE, size=10)
    lines += _step_line("Proven bound", steps, "lower_bound", traces.ORANGE)
    layout = {"yaxis": {"exponentformat": "none"}, "showlegend": True}
    return Chart("Cost and bound", lines, "Seconds", "$", "The optimum lies between the two.", layout=layout)


def _cut_chart(steps: Sequence[Iteration]) -> Chart:
    note = "Each cut is a row that rules out unsafe schedules, and so raises the bound."
    lines = _step_line("Cuts", steps, "cuts", traces.PURPLE)
    return Chart(
        "Cut convergence", lines, "Seconds", "Cuts so far", note, layout={"yaxis": {"rangemode": "tozero"}}
    )


def _trial_chart(steps: Sequence[Iteration]) -> Chart:
    trials = [step for step in steps if step.risk_over_limit]
    lines = _step_line("Trial schedule", trials, "risk_over_limit", traces.BLUE)
    lines.append(traces.level("Limit", steps[0].seconds, steps[-1].seconds, 1.0))
    return Chart("Risk of each trial", lines if trials[1:] else [], "Seconds", "Risk ÷ limit", log_y=True)
