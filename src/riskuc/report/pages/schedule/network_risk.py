"""The network CGRR: its bracket, the outages behind it, and the units that run for its limit."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from riskuc.errors import some_names
from riskuc.report import numbers
from riskuc.report.columns import Column
from riskuc.report.content import Chart, Fact, Section, Table, Tone
from riskuc.report.periods import PeriodAxis
from riskuc.report.recurrence import in_words, lead_time_min
from riskuc.risk.limits import meets
from riskuc.studies.operating.network_map import NetworkMap
from riskuc.studies.operating.result import NetworkOutage, Period, ScheduleResult

MEANING = (
    "The network CGRR is the chance that, within the lead time, outages of units and lines leave no response "
    "that serves every bus within the emergency ratings."
)
OUTAGE_NOTE = (
    "Each loses load although the response that is left would cover it, were it not for the network. "
    "A chance includes states in which more fails too."
)
_OUTAGE_COLUMNS = (
    Column("number", "No."),
    "outage",
    "probability",
    Column("shortfall_mw", "Lost MW", numbers.megawatts),
    Column("buses", "At buses"),
    "cause",
)


def bracket(period: Period) -> str:
    """One figure where both ends read the same."""
    ends = (period.network_cgrr_lower, period.network_cgrr)
    return " to ".join(dict.fromkeys(numbers.probability(end) for end in ends if end is not None))


def outage_name(outage: NetworkOutage) -> str:
    return " + ".join([*outage.units, *(f"line {name}" for name in outage.lines)]) or "no outage"


def losing_buses(outage: NetworkOutage, most: int) -> str:
    """Those that lose most come first."""
    return some_names(sorted(outage.shed_mw, key=lambda bus: -outage.shed_mw[bus]), most)


def cause(outage: NetworkOutage) -> str:
    if not (lines := outage.binding_lines):
        return "cut off from enough supply"
    return f"line {lines[0]} is full" if len(lines) == 1 else f"lines {some_names(lines, 4)} are full"


def _worst(result: ScheduleResult) -> tuple[int, Period]:
    return max(enumerate(result.periods), key=lambda item: item[1].network_cgrr or 0.0)


def facts(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Fact]:
    at, period = _worst(result)
    if period.network_cgrr is None:
        return
    tone: Tone = "plain"
    against = ""
    if (limit := result.limits.get("max_network_cgrr")) is not None:
        against = f"limit {numbers.limit(limit)}"
        tone = "good" if meets("max_network_cgrr", period.network_cgrr, limit) else "bad"
    elif (limit := result.limits.get("max_cgrr")) and not meets(
        "max_cgrr", period.network_cgrr_lower or 0, limit
    ):
        against, tone = f"not limited, and above the CGRR limit of {numbers.limit(limit)}", "bad"
    notes = (
        in_words(period.network_cgrr, lead_time_min(result)),
        against,
        axis.when(at) and f"worst{axis.when(at)}",
    )
    yield Fact("Network CGRR", bracket(period), "; ".join(filter(None, notes)), tone)


def outage_rows(result: ScheduleResult) -> list[dict[str, Any]]:
    """`at` is the period, from 0."""
    return [
        dict(outage, at=at, number=number, outage=outage_name(outage))
        | {"buses": losing_buses(outage, 4), "cause": cause(outage)}
        for at, period in enumerate(result.periods)
        for number, outage in enumerate(period.network_outages, 1)
    ]


def duties(result: ScheduleResult, axis: PeriodAxis) -> list[str]:
    sentences = []
    for duty in result.network_duties:
        bus = f" at bus {result.network.bus_of[duty.name]}" if result.network else ""
        when = ""
        if len(axis.x) > 1:
            noun = "" if axis.has_times else f"in {axis.noun}{'s' * (len(duty.periods) > 1)} "
            when = f" {noun}{axis.stretches([number in duty.periods for number in axis.x])}"
        outages = [name for name in duty.outages if name != "no outage"]
        causes = ["even with no outage"] * (len(outages) < len(duty.outages))
        if outages:
            causes.append(f"after an outage of {'any of ' * (len(outages) > 1)}{some_names(outages, 5)}")
        sentences.append(
            f"{duty.name}{bus} runs{when}. Without it, load would be lost {', and '.join(causes)}."
        )
    return sentences


def section(result: ScheduleResult, axis: PeriodAxis) -> Section:
    at, period = _worst(result)
    rows = [row | axis.cells(row["at"]) for row in outage_rows(result)]
    worst = [row for row in rows if row["at"] == at]
    tables = [
        Table(f"Outages that lose load on the network{axis.when(at)}", _OUTAGE_COLUMNS, worst, OUTAGE_NOTE),
        Table(
            "Units that run for the network limit",
            ["duty"],
            ({"duty": text} for text in duties(result, axis)),
        ),
        Table(
            f"Network outages of every {axis.noun}",
            [*axis.columns, *_OUTAGE_COLUMNS],
            rows if len(rows) > len(worst) else [],
            in_terminal=False,
        ),
    ]
    drawing = partial(_drawing, result, result.network, axis) if result.network else None
    if period.network_cgrr is None:
        return Section("Drawing", tables, drawing=drawing)
    return Section("Network risk", tables, MEANING, drawing)


def _drawing(result: ScheduleResult, network: NetworkMap, axis: PeriodAxis) -> Chart:
    from riskuc.report.pages.schedule.drawing import chart

    return chart(result, network, axis)
