"""A schedule as plain tables. No name is that of an input table, since results may lie beside the system."""

from collections.abc import Callable, Iterator
from typing import Any

from riskuc.studies.core.result import Rows, when
from riskuc.studies.operating.result import Period, ScheduleResult, summary_rows

_IMBALANCES = ("unserved_mw", "surplus_mw")
_FURTHER_TOTALS = (
    "shutdown_cost",
    "reserve_shortfall_cost",
    "bid_value",
    "custom_cost",
    "fuel",
    "emissions_t",
)


def tables_of(result: ScheduleResult) -> dict[str, Rows]:
    timed = [(when(index, result.step_min, p.time), p) for index, p in enumerate(result.periods)]
    mark = {"best_effort": True} if result.best_effort else {}
    balanced = not result.best_effort and not any(p.unserved_mw or p.surplus_mw for p in result.periods)
    tables = {
        "periods": [at | _scalars(period, _IMBALANCES * balanced) | mark for at, period in timed],
        "schedule": [at | row | mark for at, period in timed for row in _schedule(period)],
        **{
            name: [at | row for at, period in timed for row in rows(period)]
            for name, rows in _OF_PERIODS.items()
        },
        "limits_used": [use.model_dump() for use in result.group_limits],
        "network_duties": [
            timed[number - 1][0] | {"name": duty.name, "outages": "; ".join(duty.outages)}
            for duty in result.network_duties
            for number in duty.periods
        ],
        "totals": _totals(result),
        "shortfalls": [{"shortfall": text} for text in result.shortfalls],
        "baselines": summary_rows(result.baselines),
        "history": [step.model_dump() for step in result.history],
    }
    return {name: rows for name, rows in tables.items() if rows}


def _scalars(period: Period, left_out: tuple[str, ...]) -> dict[str, Any]:
    numbers = {key: value for key, value in period if isinstance(value, float | int) and key not in left_out}
    return {**numbers, "units": len(period.output_mw)}


def _schedule(period: Period) -> Iterator[dict[str, Any]]:
    """A unit that is off has a row, with no output, only where it has an allowance."""
    listed: list[tuple[str, str, float | None]] = [
        (name, kind, mw) for kind, outputs in period.by_kind().items() for name, mw in outputs.items()
    ]
    listed += [(name, "unit", None) for name in period.allowance_mw if period.kind_of(name) == "off"]
    for name, kind, mw in listed:
        row = {"name": name, "kind": kind, "output_mw": mw, "margin_mw": period.margin_mw.get(name)}
        yield row | {"allowance_mw": period.allowance_mw.get(name)} if period.allowance_mw else row


def _outages(period: Period) -> Rows:
    return [outage.model_dump() | {"units": " + ".join(outage.units)} for outage in period.top_outages]


def _network_outages(period: Period) -> Rows:
    return [
        {
            "outage": number,
            "units": " + ".join(outage.units),
            "lines": " + ".join(outage.lines),
            "probability": outage.probability,
            "shortfall_mw": outage.shortfall_mw,
            "binding_lines": " + ".join(outage.binding_lines),
        }
        for number, outage in enumerate(period.network_outages, 1)
    ]


def _network_shed(period: Period) -> Rows:
    return [
        {"outage": number, "bus": bus, "shed_mw": mw}
        for number, outage in enumerate(period.network_outages, 1)
        for bus, mw in outage.shed_mw.items()
    ]


def _check(period: Period) -> Rows:
    checks = {"simultaneous": period.check_simultaneous, "successive": period.check_successive}
    return [{"failures": kind} | estimate.model_dump() for kind, estimate in checks.items() if estimate]


def _flows(period: Period) -> Rows:
    return [
        {"line": line, "flow_mw": flow_mw, "binding": line in period.binding_lines}
        for line, flow_mw in period.flow_mw.items()
    ]


def _quick_starts(period: Period) -> Rows:
    off = period.margin_mw.keys() - set().union(*period.by_kind().values())
    return [{"name": name, "margin_mw": mw} for name, mw in period.margin_mw.items() if name in off]


def reserve_products(period: Period) -> Rows:
    return [
        {
            "product": product,
            "requirement_mw": requirement_mw,
            "held_mw": sum(period.reserve_mw.get(product, {}).values(), 0.0),
            "shortfall_mw": period.reserve_shortfall_mw.get(product, 0.0),
            "price_per_mwh": period.reserve_price_per_mwh.get(product),
        }
        for product, requirement_mw in period.reserve_requirement_mw.items()
    ]


def _reserve_providers(period: Period) -> Rows:
    return [
        {"product": product, "name": name, "reserve_mw": mw}
        for product, providers in period.reserve_mw.items()
        for name, mw in providers.items()
    ]


def _totals(result: ScheduleResult) -> Rows:
    if not any(getattr(result, key) for key in _FURTHER_TOTALS):
        return []
    totals = {key: getattr(result, key) for key in ("cost", "start_cost", "unserved_cost", *_FURTHER_TOTALS)}
    return [{key: value for key, value in totals.items() if value is not None}]


_OF_PERIODS: dict[str, Callable[[Period], Rows]] = {
    "outages": _outages,
    "network_outages": _network_outages,
    "network_shed": _network_shed,
    "check": _check,
    "extra_load": lambda p: [row.model_dump() for row in p.extra_load],
    "flows": _flows,
    "bus_prices": lambda p: [{"bus": bus, "price_per_mwh": v} for bus, v in p.bus_price_per_mwh.items()],
    "unit_status": lambda p: [{"name": name, "status": status} for name, status in p.unit_status.items()],
    "quick_start_margin": _quick_starts,
    "reserve_products": reserve_products,
    "reserve_providers": _reserve_providers,
    "spill": lambda p: [{"name": name, "spilled_mwh": mwh} for name, mwh in p.spilled_mwh.items() if mwh],
}
