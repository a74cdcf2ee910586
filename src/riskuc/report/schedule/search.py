"""The schedule beside the baselines, and how the search closed in on it."""

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Section
from riskuc.report.methods import comparison_tables
from riskuc.studies.operating_results import MethodSummary, ScheduleResult


def baselines_section(result: ScheduleResult) -> Section:
    others = [summary for summary in result.baselines if summary.method != result.method]
    blocks = comparison_tables([_own_summary(result), *others], result.method) if others else []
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
    if len(steps) < 2:
        return Section("Search", [])
    seconds, stages = [step.seconds for step in steps], [step.stage for step in steps]
    bounds = [
        traces.line(name, seconds, values, colour, line={"shape": "hv", "color": colour}, hovertext=stages)
        for name, values, colour in (
            ("Best safe cost", [step.cost for step in steps], traces.BLUE),
            ("Proven bound", [step.lower_bound for step in steps], traces.ORANGE),
        )
        if any(value is not None for value in values)
    ]
    trials = [step for step in steps if step.risk_over_limit]
    labels = [f"{step.stage}, {numbers.count(step.cuts, 'cut')}" for step in trials]
    risks = [
        traces.line(
            "Trial schedule",
            (s.seconds for s in trials),
            (s.risk_over_limit for s in trials),
            hovertext=labels,
        ),
        traces.level("Limit", seconds[0], seconds[-1], 1.0),
    ]
    cuts = numbers.count(max(step.cuts for step in steps), "cut")
    note = f"Each trial above the limit is cut off; this took {cuts}."
    plain_dollars = {"yaxis": {"exponentformat": "none"}, "showlegend": True}
    charts = [
        Chart(
            "Cost and bound",
            bounds,
            "Seconds",
            "$",
            "The optimum lies between the two.",
            layout=plain_dollars,
        ),
        Chart("Cut convergence", risks if trials else [], "Seconds", "Risk ÷ limit", note, log_y=True),
    ]
    return Section("Search", charts)
