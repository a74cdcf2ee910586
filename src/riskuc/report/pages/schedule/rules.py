"""Reserve products, group limits and bids: each only where the case has them."""

import math
from collections import defaultdict
from typing import Any

from riskuc.errors import some_names
from riskuc.report import numbers, traces
from riskuc.report.columns import Column
from riskuc.report.content import Section, Table
from riskuc.report.periods import PeriodAxis
from riskuc.studies.operating.result import GroupUse, ScheduleResult
from riskuc.studies.operating.result_tables import reserve_products

_MOST_DRAWN = 8


def reserves(result: ScheduleResult, axis: PeriodAxis) -> Section:
    by_product: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
    for at, period in enumerate(result.periods):
        for row in reserve_products(period):
            by_product[row["product"]][at] = row
    rows = [_product_row(result, axis, name, list(each.values())) for name, each in by_product.items()]
    columns = (
        "product",
        Column("requirement_mw", "Peak need MW", numbers.megawatts),
        "short_mwh",
        Column("mean", "Mean price $/MW/h", numbers.money),
        Column("high", "Highest $/MW/h", numbers.money),
        Column("providers", "Held most by", optional=True),
    )
    held, prices = [], []
    for (name, each), colour in list(zip(by_product.items(), traces.PALETTE, strict=False))[:_MOST_DRAWN]:
        x = [at + 1 for at in each]
        series = {key: [row[key] for row in each.values()] for key in next(iter(each.values()))}
        held.append(traces.line(name, x, series["held_mw"], colour))
        if any(series["shortfall_mw"]):
            dashed = {"color": colour, "width": 1.5, "dash": "dash"}
            held.append(
                traces.line(f"{name}, required", x, series["requirement_mw"], mode="lines", line=dashed)
            )
        if any(price is not None for price in series["price_per_mwh"]):
            prices.append(traces.line(name, x, series["price_per_mwh"], colour))
    charts = [
        axis.chart("Reserve held", held, "MW", showlegend=True, yaxis={"rangemode": "tozero"}),
        axis.chart("Price of reserve", prices, "$ for a MW held for an hour", showlegend=True),
    ]
    return Section("Reserves", [*(charts if len(axis.x) > 1 else []), Table("Reserves", columns, rows)])


def _product_row(
    result: ScheduleResult, axis: PeriodAxis, product: str, rows: list[dict[str, Any]]
) -> dict[str, Any]:
    held: dict[str, float] = defaultdict(float)
    for period in result.periods:
        for name, mw in period.reserve_mw.get(product, {}).items():
            held[name] += mw
    prices = [row["price_per_mwh"] for row in rows if row["price_per_mwh"] is not None]
    short_mwh = sum(row["shortfall_mw"] for row in rows) * axis.step_h
    return {
        "product": product,
        "requirement_mw": max(row["requirement_mw"] for row in rows),
        "short_mwh": short_mwh or None,
        "mean": sum(prices) / len(prices) if prices else None,
        "high": max(prices, default=None),
        "providers": some_names(sorted(filter(held.get, held), key=lambda name: -held[name]), 3),
        "tone": "bad" if short_mwh else "plain",
    }


def group_limits(result: ScheduleResult, axis: PeriodAxis) -> Section:
    return Section("Group limits", limit_tables(result, axis))


def limit_tables(result: ScheduleResult, axis: PeriodAxis) -> list[Table]:
    when = Column("when", "When" if axis.has_times else f"{axis.noun.capitalize()}s", optional=True)
    first = ("name", "quantity", when, "min", "max")
    rows = [_limit_row(use, axis) for use in result.group_limits]
    spent = (Column("used_before", "Of it before", optional=True), "left", "state")
    return [
        Table("Budgets", (*first, "used", *spent), (row for row in rows if row["used"] is not None)),
        Table(
            f"Rules for each {axis.noun}",
            (*first, "lowest", "highest", "state"),
            (row for row in rows if row["used"] is None),
        ),
    ]


def _limit_row(use: GroupUse, axis: PeriodAxis) -> dict[str, Any]:
    low, high = (use.lowest, use.highest) if use.used is None else (use.used, use.used)
    states = []
    for value, limit, sign, side, beyond in (
        (high, use.max, 1, "max", "over"),
        (low, use.min, -1, "min", "under"),
    ):
        if value is None or limit is None:
            continue
        if math.isclose(value, limit, rel_tol=1e-6, abs_tol=1e-4):
            states.append(f"at its {side}")
        elif sign * (value - limit) > 0:
            states.insert(0, f"{beyond} its {side}")
    state = states[0] if states else ""
    # A budget's min may still be met after the horizon.
    broken = state.startswith("over") or (state.startswith("under") and use.used is None)
    within = 1 <= use.first_period <= use.last_period <= len(axis.x)
    return dict(use) | {
        "when": axis.stretch(use.first_period - 1, use.last_period) if within else None,
        "used_before": use.used_before or None,
        "left": None if use.used is None or use.max is None else round(use.max - use.used, 4),
        "state": state,
        "tone": "bad" if broken else "plain",
    }


def bids(result: ScheduleResult, axis: PeriodAxis) -> Section:
    names = dict.fromkeys(name for period in result.periods for name in period.bid_mw)
    served_mw = {name: [period.bid_mw.get(name, 0.0) for period in result.periods] for name in names}
    rows = [
        {
            "bid": name,
            "when": axis.stretches([each > 0 for each in mw]) if len(mw) > 1 else None,
            "served_mwh": sum(mw) * axis.step_h,
            "highest_mw": max(mw),
        }
        for name, mw in served_mw.items()
    ]
    when = Column("when", "Served" if axis.has_times else f"Served in {axis.noun}s")
    table = Table("Bids", ["bid", when, "served_mwh", "highest_mw"], rows, in_terminal=len(rows) <= 40)
    return Section("Bids", [table])
