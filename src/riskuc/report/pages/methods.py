"""Methods side by side: what the reports of solve, sweep and frontier share."""

from collections.abc import Iterable, Sequence
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.content import Column, Table
from riskuc.studies.operating.result import MethodSummary
from riskuc.system.criteria import Method

COLOURS: dict[Method, str] = {
    "optimal": traces.BLUE,
    "n-1": traces.TEAL,
    "n-1-response": traces.GREEN,
    "n-1-eld": traces.ORANGE,
    "ucr-eld": traces.BROWN,
    "redispatch": traces.PURPLE,
}
# Methods often coincide on a chart; open shapes let each show through.
SYMBOLS: dict[Method, str] = {
    "optimal": "circle",
    "n-1": "triangle-up-open",
    "n-1-response": "triangle-down-open",
    "n-1-eld": "square-open",
    "ucr-eld": "x-thin-open",
    "redispatch": "diamond-open",
}
MEANINGS: dict[Method, str] = {
    "optimal": "cheapest schedule within the limits",
    "n-1": "cheapest whose spare capacity covers the largest unit",
    "n-1-response": "cheapest whose response covers any one unit",
    "n-1-eld": "priority list to N-1, economic dispatch",
    "ucr-eld": "priority list to the UCR limit, economic dispatch",
    "redispatch": "priority list, load shifted to meet the CGRR limit",
}
LIMIT_NAMES = {"max_cgrr": "CGRR ≤", "max_ucr": "UCR ≤", "min_healthy": "healthy ≥", "max_eens": "EENS ≤"}
_PRIORITY_LISTS = ("n-1-eld", "ucr-eld", "redispatch")

SUMMARY_COLUMNS = (
    Column("cgrr", "CGRR", numbers.probability),
    Column("ucr", "UCR", numbers.probability),
    Column("units", "Units"),
    Column("meets_limits", "Within limits"),
    Column("gap", "Gap", numbers.gap, optional=True),
    Column("healthy", "Healthy", numbers.probability, optional=True),
    Column("eens_mwh", "EENS MWh", numbers.three_digits, optional=True),
)


def limits_text(limits: dict[str, float]) -> str:
    return ", ".join(f"{LIMIT_NAMES.get(key, key)} {numbers.limit(value)}" for key, value in limits.items())


def saving_caveat(methods: Iterable[Method | None]) -> str:
    """To stand beside every comparison of an optimised schedule with a priority list."""
    shown = set(methods)
    lists = [method for method in _PRIORITY_LISTS if method in shown]
    if not lists or shown <= set(_PRIORITY_LISTS):
        return ""
    return (
        f"Any saving over a priority list ({', '.join(lists)}) comes mostly from choosing the units freely, "
        "not from the risk criterion. The fair comparison is with n-1 and n-1-response."
    )


def summary_row(summary: MethodSummary) -> dict[str, Any]:
    """`cost` holds the status where there is no schedule; show it with `cost_or_status`."""
    cost = summary.status if summary.cost is None else summary.cost
    return summary.model_dump() | {"cost": cost, "tone": "bad" if summary.meets_limits is False else "plain"}


def cost_or_status(value: float | str) -> str:
    return value if isinstance(value, str) else numbers.money(value)


def comparison_tables(summaries: Sequence[MethodSummary], own: Method | None) -> list[Table]:
    """Each method's cost and worst-hour risk, with costs relative to those of `own` if it is among them."""
    base = next((summary.cost for summary in summaries if summary.method == own), None)
    rows = [
        summary_row(s)
        | {"extra": s.cost / base - 1 if base and s.cost is not None and s.method != own else None}
        for s in summaries
    ]
    columns = [
        Column("method", "Method"),
        Column("cost", "Cost $", cost_or_status),
        Column("extra", f"Over {own}", numbers.signed_percent),
        *SUMMARY_COLUMNS,
    ]
    unsolved = {s.method for s in summaries if s.cost is None}
    caveat = saving_caveat({own, *(s.method for s in summaries)} - unsolved)
    remarks = [{"method": s.method, "remark": s.remark} for s in summaries if s.remark]
    return [
        Table("Methods compared", columns, rows, caveat),
        Table("Remarks", [Column("method", "Method"), Column("remark", "Remark")], remarks),
    ]
