"""How risky each period is."""

import math
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Section, Table, Trace
from riskuc.report.pages.schedule import headroom
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import Period, ScheduleResult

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
_MARGINS = {
    "unit": ("Margin of running units", "#79a8dd"),
    "storage": ("Margin of stores", traces.PURPLE),
    "off": ("Quick starts that are off", traces.TEAL),
    "renewable": ("Curtailed renewables", traces.GREEN),
    "bid": ("Bids that can be dropped", traces.BROWN),
}


def section(result: ScheduleResult, axis: PeriodAxis) -> Section:
    further: list[Table | Chart] = [*headroom.charts(result, axis), _extra_load(result, axis)]
    if len(result.periods) > 1:
        charts = [chart(result, axis) for chart in (_risk_chart, _margin_chart, _state_chart, _eens_chart)]
        return Section("Risk", [*charts, *further], _MEANING)
    return Section("Risk", [_states(result.periods[0]), *further], _MEANING)


def riskiest(result: ScheduleResult, index: str = "cgrr") -> tuple[int, Period]:
    """The period in which the index is highest, with its place from 0."""
    return max(enumerate(result.periods), key=lambda item: getattr(item[1], index) or 0.0)


def _lines(result: ScheduleResult, axis: PeriodAxis, names: dict[str, str], share: float = 1) -> list[Trace]:
    """A line for each index that is known, by its key in a period, and a dashed one for a share of its limit."""
    lines = []
    for (key, name), colour in zip(names.items(), (traces.BLUE, traces.ORANGE), strict=False):
        if any(values := [getattr(period, key) for period in result.periods]):
            lines.append(traces.line(name, axis.x, values, colour))
    for name, colour in zip(names.values(), (traces.RED, traces.BROWN), strict=False):
        if lines and (limit := result.limits.get(f"max_{name.lower()}")):
            lines.append(traces.level(f"{name} limit", 0.5, len(axis.x) + 0.5, limit * share, colour))
    return lines


def _network_lines(result: ScheduleResult, axis: PeriodAxis) -> list[Trace]:
    """The upper end of the bracket, and the lower where it can be told apart."""
    upper, lower = (
        [getattr(p, key) for p in result.periods] for key in ("network_cgrr", "network_cgrr_lower")
    )
    if not any(upper):
        return []
    lines = [traces.line("Network CGRR", axis.x, upper, traces.PURPLE)]
    if any(high and low < 0.99 * high for low, high in zip(lower, upper, strict=True)):
        dotted = {"color": traces.PURPLE, "width": 1, "dash": "dot"}
        lines.append(traces.line("Network CGRR at least", axis.x, lower, mode="lines", line=dotted))
    if limit := result.limits.get("max_network_cgrr"):
        lines.append(traces.level("Network CGRR limit", 0.5, len(axis.x) + 0.5, limit, traces.PURPLE))
    return lines


def _risk_chart(result: ScheduleResult, axis: PeriodAxis) -> Chart:
    lines = _lines(result, axis, {"cgrr": "CGRR", "ucr": "UCR"}) + _network_lines(result, axis)
    powers = [math.log10(value) for line in lines for value in line["y"] if value]
    y_axis: dict[str, Any] = {"hoverformat": ".4g"}
    # A vanishing UCR in quiet hours would otherwise flatten the range that matters.
    if powers and max(powers) - min(powers) > _DECADES_SHOWN:
        y_axis |= {"range": [max(powers) - _DECADES_SHOWN, max(powers) + 0.4], "dtick": 1}
    layout: dict[str, Any] = {"hovermode": "x unified", "showlegend": True, "yaxis": y_axis}
    return axis.chart(f"Risk by {axis.noun}", lines, "Probability", log_y=True, **layout)


def _eens_chart(result: ScheduleResult, axis: PeriodAxis) -> Chart:
    lines = _lines(result, axis, {"eens_mwh": "EENS"}, axis.step_h)
    unit = "MWh" if axis.step_min == 60 else f"MWh in {axis.step_min} min"
    return axis.chart(
        "Expected unserved energy", lines, unit, yaxis={"hoverformat": ".4g", "rangemode": "tozero"}
    )


def _state_chart(result: ScheduleResult, axis: PeriodAxis) -> Chart:
    # A chance of 0 has no place on a log axis, so it leaves a gap.
    lines = [
        traces.line(name, axis.x, chances, colour)
        for key, name, colour, _ in _STATES
        if any(chances := [getattr(period, key) or None for period in result.periods])
    ]
    if lines and (least := result.limits.get("min_healthy")):
        lines.append(traces.level("Least healthy", 0.5, len(axis.x) + 0.5, least, traces.GREY))
    note = "Healthy: the load is served even if one more unit fails. Marginal: served, but not then."
    if any(None in line["y"] for line in lines):
        note += " A gap is a chance of 0, or one that is not known."
    layout: dict[str, Any] = {"hovermode": "x unified", "yaxis": {"hoverformat": ".6g"}}
    return axis.chart("Operating states", lines, "Probability", note, log_y=True, **layout)


def _margin_chart(result: ScheduleResult, axis: PeriodAxis) -> Chart:
    periods = result.periods
    margins_mw = {kind: [0.0] * len(periods) for kind in _MARGINS}
    for at, period in enumerate(periods):
        for name, mw in period.margin_mw.items():
            margins_mw["unit" if name in period.output_mw else period.kind_of(name)][at] += mw
    largest_mw = [max((period.output_mw | period.storage_mw).values(), default=0.0) for period in periods]
    drawn = [
        traces.bars(label, axis.x, margins_mw[kind], colour)
        for kind, (label, colour) in _MARGINS.items()
        if kind == "unit" or any(margins_mw[kind])
    ]
    drawn += [traces.line("Largest output", axis.x, largest_mw, traces.ORANGE)]
    note = "The margin is what can be added within the response time."
    return axis.chart("Response margin", drawn if any(p.margin_mw for p in periods) else [], "MW", note)


def _states(period: Period) -> Table:
    rows = [
        {"state": name, "meaning": text, "probability": getattr(period, key)}
        for key, name, _, text in _STATES
    ]
    columns = ("state", Column("meaning", "The committed capacity"), "probability")
    return Table("Operating states", columns, rows if period.healthy is not None else [])


def _extra_load(result: ScheduleResult, axis: PeriodAxis) -> Table:
    rows = [
        dict(row) | axis.cells(at) for at, period in enumerate(result.periods) for row in period.extra_load
    ]
    columns = (
        Column("extra_mw", "Further MW", numbers.megawatts),
        Column("interrupt_min", "Shed within minutes"),
    )
    when = axis.columns if len(axis.x) > 1 else []
    return Table("Further load that the same units can carry", [*when, *columns, "ucr"], rows)
