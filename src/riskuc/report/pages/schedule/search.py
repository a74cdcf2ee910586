"""The schedule beside the baselines, and how the search closed in on it."""

from collections.abc import Sequence

from riskuc.batches.headline import headline_figures
from riskuc.report import traces
from riskuc.report.content import Chart, Section, Trace
from riskuc.report.methods import comparison_tables
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import Iteration, MethodSummary, ScheduleResult


def baselines(result: ScheduleResult, axis: PeriodAxis) -> Section:
    hourly_mwh = [p.eens_mwh / axis.step_h for p in result.periods if p.eens_mwh is not None]
    own = dict(
        result,
        method=result.method or "optimal",
        eens_mwh=max(hourly_mwh, default=None),
        **headline_figures(result),
    )
    if "max_network_cgrr" not in result.limits:
        # The other methods have none to set beside it.
        own["network_cgrr"] = None
    others = [summary for summary in result.baselines if summary.method != result.method]
    summaries = [MethodSummary(**own), *others]
    worth_showing = others and any(summary.cost is not None for summary in summaries)
    blocks = comparison_tables(summaries, result.method) if worth_showing else []
    per_hour = ", with EENS for an hour like it" if axis.step_min < 60 else ""
    return Section("Baselines", blocks, f"Each risk is that of the method's worst {axis.noun}{per_hour}.")


def section(result: ScheduleResult) -> Section:
    steps = result.history
    return Section(
        "Search", [chart(steps) for chart in (_bound_chart, _cut_chart, _trial_chart) if steps[1:]]
    )


def _step_line(name: str, steps: Sequence[Iteration], key: str, colour: str, size: int = 5) -> list[Trace]:
    known = [step for step in steps if getattr(step, key) is not None]
    seconds, values = [step.seconds for step in known], [getattr(step, key) for step in known]
    style = {"line": {"shape": "hv", "color": colour}, "marker": {"size": size}, "mode": "lines+markers"}
    line = traces.line(name, seconds, values, hovertext=[step.stage for step in known]) | style
    return [line] if any(values) else []


def _bound_chart(steps: Sequence[Iteration]) -> Chart:
    lines = _step_line("Best cost", steps, "cost", traces.BLUE, size=10)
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
