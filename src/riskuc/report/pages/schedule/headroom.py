"""How much further load a schedule bears, and what lies beyond."""

from collections.abc import Iterator

from riskuc.report import numbers, traces
from riskuc.report.content import Chart, Fact
from riskuc.report.periods import PeriodAxis
from riskuc.risk.limits import ceiling
from riskuc.studies.operating.result import Edge, ScheduleResult

_INDICES = {
    "max_cgrr": "CGRR",
    "max_network_cgrr": "network CGRR",
    "max_ucr": "UCR",
    "min_healthy": "healthy chance",
    "max_eens": "EENS",
}
_ESTIMATES = {
    "redispatch": "would cost {} by re-dispatching the same units; a new solve may pay less",
    "further units": "would cost {} by adding units to this schedule; a new solve may pay less",
    "marginal cost": "would cost about {} at the marginal cost of margin, if the same units can give it",
}
# A risk that passes its limit by less than this factor has not jumped.
_JUMP = 1.02


def facts(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Fact]:
    known = [
        (mw, at) for at, period in enumerate(result.periods) if (mw := period.load_headroom_mw) is not None
    ]
    if known:
        (least_mw, at), edge = min(known), result.edge
        if not least_mw:
            yield Fact("Load headroom", "0 MW", f"a limit is already broken{axis.when(at)}", "bad")
        elif edge and edge.thin_periods:
            yield from _thin(result, edge, axis)
        else:
            note = f"so much more load would break a limit{axis.when(at)}"
            yield Fact("Load headroom", f"{numbers.headroom(least_mw)} MW", note)
    if result.clearance_mw:
        short = any(mw <= result.clearance_mw for mw, _ in known)
        note = f"the limits {'do not hold' if short else 'hold'} with this much more load" if known else ""
        yield Fact("Clearance", f"{numbers.plain(result.clearance_mw)} MW", note, "bad" if short else "plain")
    if result.resolution_mw:
        note = "set-points are multiples of it, or at a limit"
        yield Fact("Resolution", f"{numbers.plain(result.resolution_mw)} MW", note)


def _thin(result: ScheduleResult, edge: Edge, axis: PeriodAxis) -> Iterator[Fact]:
    at, count = edge.period - 1, len(result.periods)
    note = "thin" + f" in {edge.thin_periods:,} of {count:,} {axis.noun}s" * (count > 1)
    jumps = False
    if edge.beyond is None:
        note += f": no more load is proven safe{axis.when(at)}"
    else:
        risk = 1 - edge.beyond if edge.limit == "min_healthy" else edge.beyond
        jumps = risk > _JUMP * ceiling(edge.limit, result.limits[edge.limit])
        change = f"jumps to {numbers.probability(edge.beyond)}" if jumps else "passes its limit, with no jump"
        note += f": with any more load{axis.when(at)}, the {_INDICES[edge.limit]} {change}"
    headroom_mw = result.periods[at].load_headroom_mw or 0.0
    yield Fact("Load headroom", f"{numbers.headroom(headroom_mw)} MW", note, "bad" if jumps else "plain")
    if result.method != "optimal":
        return
    flag = f"--clearance {edge.suggested_clearance_mw:g}"
    if edge.clearance_cost is None or edge.clearance_cost_by is None:
        yield Fact(
            "Suggested clearance", flag, "holds the limits with that many MW more; solve again for its cost"
        )
        return
    share = f" ({100 * edge.clearance_cost / abs(result.cost):.2g}%)" if result.cost else ""
    note = _ESTIMATES[edge.clearance_cost_by].format(numbers.dollars(edge.clearance_cost) + share)
    yield Fact("Suggested clearance", flag, note)


def charts(result: ScheduleResult, axis: PeriodAxis) -> Iterator[Chart]:
    if (edge := result.edge) is None:
        return
    name, limit = _INDICES[edge.limit], result.limits[edge.limit]
    name = name[0].upper() + name[1:]
    lines = [
        traces.line(name, edge.extra_mw, [value or None for value in edge.values], traces.BLUE),
        traces.level("Limit", 0, edge.extra_mw[-1], limit),
    ]
    yield Chart(
        f"Risk against extra load{axis.when(edge.period - 1)}",
        lines,
        "Extra load, MW",
        f"{name}, MWh an hour" if edge.limit == "max_eens" else name,
        "With the schedule as it is written, where its headroom is thinnest. Between points, risk may move in steps.",
        log_y=edge.limit != "min_healthy",
        layout={"yaxis": {"hoverformat": ".4g"}},
    )
    if len(axis.x) > 1:
        drawn = [
            traces.bars("Load headroom", axis.x, [p.load_headroom_mw for p in result.periods], traces.BLUE)
        ]
        if result.clearance_mw:
            drawn.append(traces.level("Clearance", 0.5, len(axis.x) + 0.5, result.clearance_mw))
        yield axis.chart(
            "Load headroom", drawn, "MW", "The further load at which a limit would first be broken."
        )
