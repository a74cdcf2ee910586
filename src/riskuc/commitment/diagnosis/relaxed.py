"""A case with only some of its rules. Leaving a rule out never removes a schedule."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from riskuc.commitment.diagnosis.rules import (
    BUDGET_MAX,
    BUDGET_MIN,
    GROUP_MAX,
    GROUP_MIN,
    HISTORY,
    LINE_KINDS,
    NETWORK,
    Rule,
    unpriced,
)
from riskuc.risk.room import held_h
from riskuc.system.base import MAX_MW
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.members import members_of
from riskuc.system.network import Line
from riskuc.system.series import by_period
from riskuc.system.storage import Storage
from riskuc.system.unit import Unit


def with_only(case: Case, rules: Collection[Rule]) -> Case:
    """The case with no costs and no other rule of equipment. Those of periods are the elastic model's."""
    kept = {(rule.kind, rule.owner) for rule in rules}
    system, network = case.system, any(rule.kind in (NETWORK, *LINE_KINDS) for rule in rules)
    network |= case.limits.max_network_cgrr is not None
    return replace(
        unpriced(case),
        network=network,
        line_outages=case.line_outages and any(r.kind == "emergency_rating_mw" for r in rules),
        held_on=frozenset(name for name in case.held_on if (HISTORY, name) in kept),
        units_before=tuple(_unit_with(u, kept) for u in case.units_before if (HISTORY, u.name) in kept),
    ).with_system(
        units=tuple(_unit_with(_as_statuses(case, g, kept), kept) for g in range(len(system.units))),
        group_limits=tuple(_limit_with(case, n, kept) for n in range(len(system.group_limits))),
        storage=tuple(_store_with(case, store, kept) for store in system.storage),
        renewables=tuple(
            source if ("min_mw", source.name) in kept else source.model_copy(update={"min_mw": ()})
            for source in system.renewables
        ),
        lines=tuple(_line_with(line, kept) for line in system.lines) if network else system.lines,
    )


_FREE_UNIT: dict[str, dict[str, Any]] = {
    HISTORY: {"initial_h": None, "initial_mw": None},
    "min_up_h": {"min_up_h": 0},
    "min_down_h": {"min_down_h": 0},
    "ramp_up_mw_per_h": {"ramp_up_mw_per_h": np.inf},
    "ramp_down_mw_per_h": {"ramp_down_mw_per_h": np.inf},
    "startup_limit_mw": {"startup_limit_mw": None},
    "shutdown_limit_mw": {"shutdown_limit_mw": None},
    "must_run": {"must_run": False},
    "status_off": {"status_off": 0.0},
}


def _as_statuses(case: Case, index: int, kept: Collection[tuple[str, str]]) -> Unit:
    """A planned outage outranks `must_run`, which must not take its place when it is left out."""
    unit = case.system.units[index]
    if not (unit.status_on or unit.status_off):
        return unit
    on = (case.of_units("status_on")[index] > 0) & (("status_on", unit.name) in kept)
    on |= unit.must_run and ("must_run", unit.name) in kept
    return unit.updated(must_run=False, status_on=tuple((on & case.must_run[index]).astype(float).tolist()))


def _limit_with(case: Case, index: int, kept: Collection[tuple[str, str]]) -> GroupLimit:
    """One with neither end keeps its place in the table."""
    limit, units = case.system.group_limits[index], case.system.units
    least = limit.min if {(GROUP_MIN, str(index)), (BUDGET_MIN, str(index))} & set(kept) else None
    most = limit.max if {(GROUP_MAX, str(index)), (BUDGET_MAX, str(index))} & set(kept) else None
    if least and limit.quantity == "starts":
        # With no history, a unit has no start in the first period.
        lost = [unit.initially_on is False and (HISTORY, unit.name) not in kept for unit in units]
        least = max(least - int((members_of(limit, units) & lost).sum()), 0)
    return limit.model_copy(update={"min": least, "max": most})


def _unit_with(unit: Unit, kept: Collection[tuple[str, str]]) -> Unit:
    fields: dict[str, Any] = {"cost_curve": (), "cost_quadratic": 0.0, "start_costs": ()}
    for kind, free in _FREE_UNIT.items():
        fields |= {} if (kind, unit.name) in kept else free
    if unit.response_mw_per_min is None:
        # A rate that is unknown counts as none for risk, and as unlimited for a reserve product.
        fields.pop("ramp_up_mw_per_h", None)
    elif unit.ramp_mw_per_min is None:
        # The rate of response stays what it was.
        hourly_mw = dict(unit.series).get("ramp_up_mw_per_h")
        fields["ramp_mw_per_min"] = (
            tuple(mw / 60 for mw in hourly_mw) if hourly_mw else unit.response_mw_per_min
        )
    return unit.updated(**fields)


def _store_with(case: Case, store: Storage, kept: Collection[tuple[str, str]]) -> Storage:
    """Without `initial_mwh` it never runs empty, and without `energy_mwh` never full."""
    hours = case.axis.hours + max(case.conditions.lead_time_min / 60, held_h(case))
    efficiency = float(by_period([store], "discharge_efficiency", case.periods).min())
    below_mwh = 0.0 if ("initial_mwh", store.name) in kept else store.power_mw * hours / efficiency
    above_mwh = (store.charge_limit_mw + store.inflow_mw) * hours + store.initial_mwh + store.least_final_mwh
    above_mwh *= ("energy_mwh", store.name) not in kept
    energy_mwh = by_period([store], "energy_mwh", case.periods)[0] + below_mwh + above_mwh
    if below_mwh and store.loss_per_h:
        # What it loses of that extra charge flows back in.
        loss, inflow_mw = (by_period([store], name, case.periods)[0] for name in ("loss_per_h", "inflow_mw"))
        lost_mw = below_mwh * (1 - (1 - loss) ** case.axis.step_h) / case.axis.step_h
        store = store.updated(inflow_mw=tuple((inflow_mw + lost_mw).tolist()))
    if store.min_mwh:
        min_mwh = (by_period([store], "min_mwh", case.periods)[0] + below_mwh) * (
            ("min_mwh", store.name) in kept
        )
        store = store.updated(min_mwh=tuple(min_mwh.tolist()))
    return store.updated(
        initial_mwh=store.initial_mwh + below_mwh,
        energy_mwh=tuple(energy_mwh.tolist()),
        final_mwh=store.least_final_mwh + below_mwh if ("final_mwh", store.name) in kept else 0.0,
    )


def _line_with(line: Line, kept: Collection[tuple[str, str]]) -> Line:
    fields: dict[str, Any] = {kind: None for kind in LINE_KINDS if (kind, line.name) not in kept}
    if "emergency_rating_mw" in fields:
        fields["emergency_rating_mw"] = None if "rating_mw" in fields else 1e3 * MAX_MW
    elif line.emergency_rating_mw is None:
        fields["emergency_rating_mw"] = dict(line.series).get("rating_mw", line.rating_mw)
    return line.updated(**fields)
