"""How risky each hour is."""

from collections.abc import Iterator

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Section, Table
from riskuc.report.schedule.hours import hour_axis, hours
from riskuc.studies.operating_results import ScheduleResult

_MEANING = (
    "CGRR is the chance that, within the lead time, outages take away more than the other units can make up "
    "in the response time. UCR is the chance that the committed capacity itself falls short of the load."
)
_STATES = (
    ("healthy", "Healthy", traces.GREEN, "covers the load even after one more outage"),
    ("marginal", "Marginal", traces.ORANGE, "covers the load, but not after one more"),
    ("at_risk", "At risk", traces.RED, "does not cover the load"),
)


def risk_section(result: ScheduleResult) -> Section:
    charts = list(_hourly_charts(result)) if len(result.periods) > 1 else []
    return Section("Risk", [*charts, _states(result), _extra_load(result)], _MEANING)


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
        layout["yaxis"] = {"hoverformat": ".4g"} | (
            {} if log else {"exponentformat": "power", "rangemode": "tozero"}
        )
        return Chart(title, lines, "Hour", y_title, log_y=log, layout=layout)

    limits = {"max_cgrr": "CGRR limit", "max_ucr": "UCR limit"}
    yield chart("Risk by hour", "Probability", {"cgrr": "CGRR", "ucr": "UCR"}, limits, log=True)
    yield chart("Expected unserved energy", "MWh", {"eens_mwh": "EENS"}, {"max_eens": "Limit"}, log=False)
    yield _state_chart(result)
    yield _margin_chart(result)


def _state_chart(result: ScheduleResult) -> Chart:
    x, periods = hours(result), result.periods
    lines = [
        traces.line(name, x, (getattr(period, key) for period in periods), colour)
        for key, name, colour, _ in _STATES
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


def _states(result: ScheduleResult) -> Table:
    rows = [
        {"state": name, "meaning": meaning, "chance": getattr(result.periods[0], key)}
        for key, name, _, meaning in _STATES
        if len(result.periods) == 1 and result.periods[0].healthy is not None
    ]
    columns = [
        Column("state", "State"),
        Column("meaning", "The committed capacity"),
        Column("chance", "Probability", numbers.probability),
    ]
    return Table("Operating states", columns, rows)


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
