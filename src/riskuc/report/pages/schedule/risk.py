"""How risky each hour is."""

import math
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Column, Section, Table, Trace
from riskuc.report.pages.schedule.hours import hour_axis, hours
from riskuc.studies.operating.result import ScheduleResult

_DECADES_SHOWN = 8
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
    hourly = (_risk_chart, _margin_chart, _state_chart, _eens_chart)
    charts = [chart(result) for chart in hourly if len(result.periods) > 1]
    return Section("Risk", [*charts, _states(result), _extra_load(result)], _MEANING)


def _hourly_lines(result: ScheduleResult, names: dict[str, str]) -> list[Trace]:
    """A line for each index that is known, by its key in a period, and a dashed one for its limit."""
    x, lines = hours(result), []
    for (key, name), colour in zip(names.items(), (traces.BLUE, traces.ORANGE), strict=False):
        if any(values := [getattr(period, key) for period in result.periods]):
            lines.append(traces.line(name, x, values, colour))
    for name, colour in zip(names.values(), (traces.RED, traces.BROWN), strict=False):
        if lines and (limit := result.limits.get(f"max_{name.lower()}")):
            lines.append(traces.level(f"{name} limit", 0.5, len(x) + 0.5, limit, colour))
    return lines


def _risk_chart(result: ScheduleResult) -> Chart:
    lines = _hourly_lines(result, {"cgrr": "CGRR", "ucr": "UCR"})
    powers = [math.log10(value) for line in lines for value in line["y"] if value]
    y_axis: dict[str, Any] = {"hoverformat": ".4g"}
    # A vanishing UCR in quiet hours would otherwise flatten the range that matters.
    if powers and max(powers) - min(powers) > _DECADES_SHOWN:
        y_axis |= {"range": [max(powers) - _DECADES_SHOWN, max(powers) + 0.4], "dtick": 1}
    layout = hour_axis(result) | {"hovermode": "x unified", "showlegend": True, "yaxis": y_axis}
    return Chart("Risk by hour", lines, "Hour", "Probability", log_y=True, layout=layout)


def _eens_chart(result: ScheduleResult) -> Chart:
    y_axis = {"hoverformat": ".4g", "rangemode": "tozero"}
    lines = _hourly_lines(result, {"eens_mwh": "EENS"})
    return Chart(
        "Expected unserved energy", lines, "Hour", "MWh", layout=hour_axis(result) | {"yaxis": y_axis}
    )


def _state_chart(result: ScheduleResult) -> Chart:
    x, periods = hours(result), result.periods
    # A chance of 0 has no place on a log axis, so it leaves a gap.
    lines = [
        traces.line(name, x, (getattr(period, key) or None for period in periods), colour)
        for key, name, colour, _ in _STATES
        if any(getattr(period, key) for period in periods)
    ]
    if lines and "min_healthy" in result.limits:
        lines.append(
            traces.level("Least healthy", 0.5, len(x) + 0.5, result.limits["min_healthy"], traces.GREY)
        )
    note = "Healthy: the load is served even if one more unit fails. Marginal: served, but not then."
    if any(None in line["y"] for line in lines):
        note += " A gap is a chance of 0, or one that is not known."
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
