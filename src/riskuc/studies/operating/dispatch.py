"""What a result says of a schedule apart from its risk: outputs, switching, reserves, flows and budgets."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from riskuc.commitment.verify.network import Flows
from riskuc.commitment.verify.reserves import shortfall_mw
from riskuc.commitment.verify.schedule import schedule_cost
from riskuc.risk import supply
from riskuc.studies.operating.network_map import network_map
from riskuc.studies.operating.result import GroupUse
from riskuc.system import usage
from riskuc.system.base import Bools, Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

Fields = dict[str, Any]
_Columns = dict[str, list[Any]]


def dispatch_fields(case: Case, schedule: Schedule) -> list[Fields]:
    """For each period."""
    columns = _outputs(case, schedule) | _switching(case, schedule) | _reserves(case, schedule)
    if case.network:
        flows = Flows(case, schedule)
        columns["flow_mw"] = _by_name(flows.grid.line_names, flows.mw)
        columns["binding_lines"] = _picked(flows.grid.line_names, flows.binding())
    return [dict(zip(columns, period, strict=True)) for period in zip(*columns.values(), strict=True)]


def total_fields(case: Case, schedule: Schedule) -> Fields:
    """Of the whole horizon; None where the system has nothing of the kind."""
    system, costs = case.system, schedule_cost(case, schedule)
    parts = {
        "shutdown_cost": (any(unit.shutdown_cost for unit in system.units), costs.stops),
        "reserve_shortfall_cost": (any(r.shortfall_price for r in system.reserves), costs.reserve_shortfall),
        "bid_value": (system.bids, costs.bid_value),
        "fuel": (any(unit.fuel_curve for unit in system.units), usage.fuel_used(case, schedule)),
        "emissions_t": (any(u.emissions_t_per_mwh for u in system.units), usage.emissions_t(case, schedule)),
    }
    totals: Fields = {key: float(values.sum()) for key, (there, values) in parts.items() if there}
    totals["network"] = network_map(case) if case.network else None
    return totals | {"start_cost": float(costs.starts.sum()), "group_limits": _group_uses(case, schedule)}


def _group_uses(case: Case, schedule: Schedule) -> tuple[GroupUse, ...]:
    uses = []
    for limit in case.system.group_limits:
        if not len(periods := np.flatnonzero(usage.within(case, limit))):
            continue
        standing = usage.standing(case, schedule, limit)[periods].round(6).tolist()
        figures = {"lowest": min(standing), "highest": max(standing)}
        if limit.is_budget:
            figures = {"used": standing[-1], "used_before": limit.used_before}
        stated = limit.model_dump(include={"name", "quantity", "min", "max"})
        stretch = {"first_period": int(periods[0]) + 1, "last_period": int(periods[-1]) + 1}
        uses.append(GroupUse.model_validate(stated | stretch | figures))
    return tuple(uses)


def _by_name(names: Sequence[str], values: Floats, where: Bools | None = None) -> list[dict[str, float]]:
    """For each period, the values of the resources that `where` picks."""
    picked = np.ones(values.shape, dtype=bool) if where is None else where
    return [
        {name: value for name, value, keep in zip(names, column, keeps, strict=True) if keep}
        for column, keeps in zip(values.T.tolist(), picked.T.tolist(), strict=True)
    ]


def _picked(names: Sequence[str], where: Bools) -> list[tuple[str, ...]]:
    return [tuple(compress(names, column)) for column in where.T.tolist()]


def _outputs(case: Case, schedule: Schedule) -> _Columns:
    system = case.system
    units, stores = [unit.name for unit in system.units], [store.name for store in system.storage]
    spilled_mwh = schedule.spilled_mwh(system).round(9)
    return {
        "time": case.axis.times(),
        "load_mw": case.load_mw.tolist(),
        "unserved_mw": np.maximum(schedule.unserved_mw, 0).sum(axis=0).tolist(),
        "surplus_mw": np.maximum(-schedule.unserved_mw, 0).sum(axis=0).tolist(),
        "cost": schedule_cost(case, schedule).by_period.tolist(),
        "output_mw": _by_name(units, schedule.output_mw, schedule.on),
        "renewable_mw": schedule.renewable_mw.sum(axis=0).tolist(),
        "renewable_output_mw": _by_name([r.name for r in system.renewables], schedule.renewable_mw),
        "storage_mw": _by_name(stores, schedule.storage_mw),
        "storage_level_mwh": _by_name(stores, schedule.storage_level_mwh(system)[:, 1:]),
        "spilled_mwh": _by_name(stores, spilled_mwh, spilled_mwh > 0),
        "bid_mw": _by_name([bid.name for bid in system.bids], schedule.bid_mw),
    }


def _switching(case: Case, schedule: Schedule) -> _Columns:
    units, was_on = [unit.name for unit in case.system.units], usage.was_on(case, schedule.on)
    status = np.select([case.forced_out, case.unavailable], ["out", "off"], "on")
    return {
        "starts": _picked(units, schedule.on & ~was_on),
        "stops": _picked(units, was_on & ~schedule.on),
        "unit_status": _by_name(units, status, case.unavailable | (case.of_units("status_on") > 0)),
    }


def _reserves(case: Case, schedule: Schedule) -> _Columns:
    system, units = case.system, len(case.system.units)
    names, margin_mw = (
        [each.name for each in system.scheduled],
        supply.by_resource(case, supply.margin_mw(case, schedule)),
    )
    margin_mw[len(names) - len(system.bids) :] = schedule.bid_mw
    has_margin = np.ones(margin_mw.shape, dtype=bool)
    rated = np.array([[unit.response_mw_per_min is not None] for unit in system.units])
    has_margin[:units] = (schedule.on | (margin_mw[:units] > 0)) & rated
    has_margin[units : units + len(system.renewables)] = np.isfinite(case.of("renewables", "ramp_mw_per_min"))
    columns: _Columns = {"margin_mw": _by_name(names, margin_mw, has_margin)}
    if system.group_limits:
        allowance_mw = supply.allowance_mw(case, schedule)
        columns["allowance_mw"] = _by_name(names, allowance_mw, ~np.isnan(allowance_mw))
    if products := [product.name for product in system.reserves]:
        held = [_by_name(names, mw, mw > 0) for mw in schedule.awards_mw(system)]
        columns["reserve_mw"] = [dict(zip(products, each, strict=True)) for each in zip(*held, strict=True)]
        columns["reserve_requirement_mw"] = _by_name(products, case.of("reserves", "requirement_mw"))
        columns["reserve_shortfall_mw"] = _by_name(products, shortfall_mw(case, schedule).round(5))
    return columns
