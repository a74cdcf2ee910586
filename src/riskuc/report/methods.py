"""Methods side by side: what the reports of solve, sweep and frontier share."""

from collections.abc import Iterable, Sequence
from typing import Any

from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Table
from riskuc.studies.operating.result import MethodSummary
from riskuc.system.criteria import Method

# Methods often coincide on a chart; open shapes let each show through.
_MARKERS: dict[Method, tuple[str, str]] = {
    "optimal": (traces.BLUE, "circle"),
    "n-1": (traces.TEAL, "triangle-up-open"),
    "n-1-response": (traces.GREEN, "triangle-down-open"),
    "n-1-eld": (traces.ORANGE, "square-open"),
    "ucr-eld": (traces.BROWN, "x-thin-open"),
    "redispatch": (traces.PURPLE, "diamond-open"),
}
MEANINGS: dict[Method, str] = {
    "optimal": "cheapest schedule within the limits",
    "n-1": "cheapest whose spare capacity covers the largest unit",
    "n-1-response": "cheapest whose response covers any one unit",
    "n-1-eld": "priority list to N-1, economic dispatch",
    "ucr-eld": "priority list to the UCR limit, economic dispatch",
    "redispatch": "priority list, load shifted to meet the CGRR limit",
}
LIMIT_NAMES = {
    "max_cgrr": "CGRR ≤",
    "max_network_cgrr": "network CGRR ≤",
    "max_ucr": "UCR ≤",
    "min_healthy": "healthy ≥",
    "max_eens": "EENS ≤",
}
_PRIORITY_LISTS = ("n-1-eld", "ucr-eld", "redispatch")

SUMMARY_COLUMNS = ("cgrr", "network_cgrr", "ucr", "units", "meets_limits", "gap", "healthy", "eens_mwh")


def marker_of(method: Method, size: int) -> dict[str, Any]:
    return {"color": _MARKERS[method][0], "symbol": _MARKERS[method][1], "size": size}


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
    """`cost` holds the status where there is no schedule."""
    cost = summary.status if summary.cost is None else summary.cost
    return summary.model_dump() | {"cost": cost, "tone": "bad" if summary.meets_limits is False else "plain"}


def comparison_tables(summaries: Sequence[MethodSummary], own: Method | None) -> list[Table]:
    """Each method's cost and worst risk, with costs relative to those of `own` if it is among them."""
    base = next((summary.cost for summary in summaries if summary.method == own), None)
    rows = [
        summary_row(s)
        | {"extra": s.cost / base - 1 if base and s.cost is not None and s.method != own else None}
        for s in summaries
    ]
    columns = ("method", "cost", Column("extra", f"Over {own}", numbers.signed_percent), *SUMMARY_COLUMNS)
    unsolved = {s.method for s in summaries if s.cost is None}
    caveat = saving_caveat({own, *(s.method for s in summaries)} - unsolved)
    remarks = Table("Remarks", ["method", "remark"], (summary for summary in summaries if summary.remark))
    return [Table("Methods compared", columns, rows, caveat), remarks]
