"""How risky each hour is, what makes it so, and the Monte Carlo check."""

from collections.abc import Iterator

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Section, Table
from riskuc.report.schedule.hours import hour_axis, hours, in_hour, riskiest
from riskuc.studies.operating_results import Period, ScheduleResult

_MEANING = (
    "CGRR is the chance that, within the lead time, outages take away more than the other units can make up "
    "in the response time. UCR is the chance that the committed capacity itself falls short of the load."
)


def breaks_limit(result: ScheduleResult, period: Period) -> bool:
    capped = {"max_cgrr": period.cgrr, "max_ucr": period.ucr, "max_eens": period.eens_mwh}
    too_high = any(
        (value or 0.0) > result.limits[key] for key, value in capped.items() if key in result.limits
    )
    too_low = period.healthy is not None and period.healthy < result.limits.get("min_healthy", 0.0)
    return not result.meets_limits and (too_high or too_low)


def risk_section(result: ScheduleResult) -> Section:
    charts = list(_hourly_charts(result)) if len(result.periods) > 1 else []
    tables = (_outages(result), _by_failures(result), _states(result), _extra_load(result))
    return Section("Risk", [*charts, *tables], _MEANING)


def _hourly_charts(result: ScheduleResult) -> Iterator[Chart]:
    def chart(title: str, y_title: str, series: dict[str, str], limits: dict[str, str], log: bool) -> Chart:
        x = hours(result)
        values = {name: [getattr(period, key) for period in result.periods] for key, name in series.items()}
        lines = [traces.line(name, x, y) for name, y in values.items() if any(y)]
        lines += [
            traces.level(name, 0.5, len(x) + 0.5, result.limits[key], colour)
            for (key, name), colour in zip(limits.items(), (traces.RED, traces.BROWN), strict=False)
            if lines and key in result.limits
        ]
        layout = hour_axis(result) | {"hovermode": "x unified", "showlegend": True}
        layout["yaxis"] = {"hoverformat": ".4g"} | ({} if log else {"exponentformat": "power"})
        return Chart(title, lines, "Hour", y_title, log_y=log, layout=layout)

    limits = {"max_cgrr": "CGRR limit", "max_ucr": "UCR limit"}
    yield chart("Risk by hour", "Probability", {"cgrr": "CGRR", "ucr": "UCR"}, limits, log=True)
    yield chart("Expected unserved energy", "MWh", {"eens_mwh": "EENS"}, {"max_eens": "Limit"}, log=False)
    yield _state_chart(result)
    yield _margin_chart(result)


def _state_chart(result: ScheduleResult) -> Chart:
    x, periods = hours(result), result.periods
    states = (
        ("healthy", "Healthy", traces.GREEN),
        ("marginal", "Marginal", traces.ORANGE),
        ("at_risk", "At risk", traces.RED),
    )
    lines = [
        traces.line(name, x, (getattr(period, key) for period in periods), colour)
        for key, name, colour in states
        if any(getattr(period, key) for period in periods)
    ]
    if lines and "min_healthy" in result.limits:
        lines.append(
            traces.level("Least healthy", 0.5, len(x) + 0.5, result.limits["min_healthy"], traces.GREY)
        )
    note = "Healthy: the load is served even if one more unit fails. Marginal: served, but not then."
    layout = hour_axis(result) | {"hovermode": "x unified", "yaxis": {"hoverformat": ".6g"}}
    return Chart("Operating states", lines, "Hour", "Probability", note, log_y=True, layout=layout)


def _margin_chart(result: ScheduleResult) -> Chart:
    x, periods = hours(result), result.periods
    lines = [
        traces.bars("Margin of all units", x, (sum(p.margin_mw.values()) for p in periods), "#79a8dd"),
        traces.line(
            "Largest output", x, (max(p.output_mw.values(), default=0.0) for p in periods), traces.ORANGE
        ),
    ]
    note = "The margin is what the units can add within the response time."
    shown = lines if any(period.margin_mw for period in periods) else []
    return Chart("Response margin", shown, "Hour", "MW", note, layout=hour_axis(result))


def _outages(result: ScheduleResult) -> Table:
    hour, period = riskiest(result)
    rows = [
        dict(outage)
        | {
            "units": " + ".join(outage.units) or "none (load or wind alone)",
            "share": outage.probability / period.cgrr if period.cgrr else None,
        }
        for outage in period.top_outages
    ]
    columns = [
        Column("units", "Failed units"),
        Column("probability", "Probability", numbers.probability),
        Column("share", "Share of CGRR", "{:.1%}".format),
        Column("shortfall_mw", "Shortfall MW", numbers.megawatts),
    ]
    return Table(f"Outages that matter most{in_hour(result, hour)}", columns, rows)


def _by_failures(result: ScheduleResult) -> Table:
    hour, period = riskiest(result)
    parts = period.cgrr_by_failures
    rows = [
        {
            "failed": f"{k} or more" if k == len(parts) - 1 else str(k),
            "risk": part,
            "share": part / sum(parts),
        }
        for k, part in enumerate(parts)
        if part or (k and any(parts))
    ]
    columns = [
        Column("failed", "Failed units"),
        Column("risk", "Probability", numbers.probability),
        Column("share", "Share of CGRR", "{:.1%}".format),
    ]
    return Table(f"CGRR by number of failed units{in_hour(result, hour)}", columns, rows)


def _states(result: ScheduleResult) -> Table:
    names = {"healthy": "Healthy", "marginal": "Marginal", "at_risk": "At risk"}
    rows = [
        dict(period) for period in result.periods if len(result.periods) == 1 and period.healthy is not None
    ]
    return Table(
        "Operating states", [Column(key, name, numbers.probability) for key, name in names.items()], rows
    )


def _extra_load(result: ScheduleResult) -> Table:
    rows = [
        dict(extra) | {"hour": hour if len(result.periods) > 1 else None}
        for hour, period in enumerate(result.periods, start=1)
        for extra in period.extra_load
    ]
    columns = [
        Column("hour", "Hour"),
        Column("extra_mw", "Further MW", numbers.megawatts),
        Column("interrupt_min", "Shed within minutes"),
        Column("ucr", "UCR", numbers.probability),
    ]
    return Table("Further load that the same units can carry", columns, rows)


def check_section(result: ScheduleResult) -> Section:
    rows = [
        dict(estimate) | {"hour": hour, "failures": kind, "computed": period.cgrr}
        for hour, period in enumerate(result.periods, start=1)
        for kind, estimate in (
            ("simultaneous", period.check_simultaneous),
            ("successive", period.check_successive),
        )
        if estimate
    ]
    columns = [
        Column("hour", "Hour"),
        Column("failures", "Failures"),
        Column("computed", "CGRR", numbers.probability),
        Column("mean", "Simulated", numbers.probability),
        Column("stderr", "Standard error", "{:.1e}".format),
        Column("low", "95% from", numbers.probability),
        Column("high", "95% to", numbers.probability),
        Column("samples", "Samples", optional=True),
    ]
    note = "The CGRR takes the failures within a lead time as simultaneous; successive ones come in turn."
    return Section("Check", [Table("Monte Carlo check", columns, rows, note)])
