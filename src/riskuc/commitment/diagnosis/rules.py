"""The rules of a case in the user's terms, and the case with only some of them.

Leaving a rule out never removes a schedule. Sizes are no rules: a lower `p_min_mw` would tighten a ramp.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from riskuc.commitment.criteria.discovery import called_for
from riskuc.system.base import MAX_MW
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.network import Line
from riskuc.system.series import by_period
from riskuc.system.storage import Storage
from riskuc.system.unit import Unit

ALWAYS = -1


class Rule(NamedTuple):
    """A requirement of one period, or a column of one unit, store, renewable or line, which holds always."""

    kind: str
    owner: str = ""
    period: int = ALWAYS


# Of a period: that it is in the horizon, that its load is served, that no more is given, and its reserve.
# A `LIMIT` is a criterion on the margin, and is owned by its name or its method.
PERIOD, LOAD, NO_SURPLUS, RESERVE, LIMIT = "period", "load", "no surplus", "reserve", "limit"
# A unit's state before the first period; and that power flows only along lines.
HISTORY, NETWORK = "history", "network"
LINE_KINDS = ("rating_mw", "emergency_rating_mw", "angle_min_deg", "angle_max_deg")
STORE_KINDS = ("initial_mwh", "energy_mwh", "final_mwh")
# These tell on a period by itself, and those only from the start of the horizon.
WITHIN_A_PERIOD = ("must_run", "min_mw", NETWORK, *LINE_KINDS)
FROM_THE_START = (HISTORY, *STORE_KINDS)


def period_rules(case: Case, method: Method) -> list[list[Rule]]:
    limits = [kind.name or method for kind in called_for(_unpriced(case), method) if kind.supply]
    return [
        [Rule(kind, "", t) for kind in (LOAD, NO_SURPLUS, RESERVE) if kind != RESERVE or case.reserve_mw[t]]
        + [Rule(LIMIT, name, t) for name in limits]
        for t in range(case.periods)
    ]


def final_rules(case: Case) -> list[Rule]:
    return [Rule("final_mwh", s.name, case.periods - 1) for s in case.system.storage if s.least_final_mwh]


def equipment_rules(case: Case) -> list[Rule]:
    """All that could bind."""
    system = case.system
    rules = [Rule(kind, unit.name) for g, unit in enumerate(system.units) for kind in _unit_kinds(case, g)]
    rules += [Rule(kind, store.name) for store in system.storage for kind in STORE_KINDS[:2]]
    rules += [Rule("min_mw", source.name) for source in system.renewables if any(source.min_mw)]
    if case.network:
        rules += [Rule(NETWORK), *(Rule(kind, x.name) for x in system.lines for kind in _line_kinds(case, x))]
    return rules


def _unit_kinds(case: Case, index: int) -> Iterator[str]:
    unit, step_h = case.system.units[index], case.axis.step_h
    shortest_h, most_mw = min(step_h, abs(unit.initial_h or step_h)), max(unit.p_max_mw, unit.initial_mw or 0)
    binds = {
        HISTORY: unit.initially_on is not None,
        "min_up_h": unit.min_up_h > shortest_h,
        "min_down_h": unit.min_down_h > shortest_h,
        "ramp_up_mw_per_h": case.ramp_up_mw[index].min() < most_mw,
        "ramp_down_mw_per_h": case.ramp_down_mw[index].min() < most_mw,
        "startup_limit_mw": unit.startup_limit_mw is not None,
        "shutdown_limit_mw": unit.shutdown_limit_mw is not None,
        "must_run": unit.must_run,
    }
    return (kind for kind, could in binds.items() if could)


def _line_kinds(case: Case, line: Line) -> list[str]:
    kinds = [kind for kind in LINE_KINDS if getattr(line, kind) is not None and kind != "emergency_rating_mw"]
    rated = line.rating_mw is not None or line.emergency_rating_mw is not None
    return kinds + ["emergency_rating_mw"] * (
        rated and (case.line_outages or bool(case.limits.max_network_cgrr))
    )


def span(rules: Collection[Rule]) -> range:
    """The periods that a model of these rules needs."""
    periods = [rule.period for rule in rules if rule.period != ALWAYS]
    return range(0 if any(rule.kind in FROM_THE_START for rule in rules) else min(periods), max(periods) + 1)


def with_only(case: Case, rules: Collection[Rule]) -> Case:
    """The case with no costs and no other rule of equipment. Those of periods are the elastic model's."""
    kept = {(rule.kind, rule.owner) for rule in rules}
    system, network = case.system, any(rule.kind in (NETWORK, *LINE_KINDS) for rule in rules)
    network |= case.limits.max_network_cgrr is not None
    return replace(
        _unpriced(case),
        network=network,
        line_outages=case.line_outages and any(r.kind == "emergency_rating_mw" for r in rules),
    ).with_system(
        units=tuple(_unit_with(unit, kept) for unit in system.units),
        storage=tuple(_store_with(case, store, kept) for store in system.storage),
        renewables=tuple(
            source if ("min_mw", source.name) in kept else source.model_copy(update={"min_mw": ()})
            for source in system.renewables
        ),
        lines=tuple(_line_with(line, kept) for line in system.lines) if network else system.lines,
    )


def _unpriced(case: Case) -> Case:
    return replace(case, limits=case.limits.model_copy(update={"voll_per_mwh": None}))


_FREE_UNIT: dict[str, dict[str, Any]] = {
    HISTORY: {"initial_h": None, "initial_mw": None},
    "min_up_h": {"min_up_h": 0},
    "min_down_h": {"min_down_h": 0},
    "ramp_up_mw_per_h": {"ramp_up_mw_per_h": np.inf},
    "ramp_down_mw_per_h": {"ramp_down_mw_per_h": np.inf},
    "startup_limit_mw": {"startup_limit_mw": None},
    "shutdown_limit_mw": {"shutdown_limit_mw": None},
    "must_run": {"must_run": False},
}


def _unit_with(unit: Unit, kept: Collection[tuple[str, str]]) -> Unit:
    fields: dict[str, Any] = {"cost_curve": (), "cost_quadratic": 0.0, "start_costs": ()}
    for kind, free in _FREE_UNIT.items():
        fields |= {} if (kind, unit.name) in kept else free
    if unit.ramp_mw_per_min is None:
        # The rate of response stays what it was.
        hourly_mw = dict(unit.series).get("ramp_up_mw_per_h")
        fields["ramp_mw_per_min"] = (
            tuple(mw / 60 for mw in hourly_mw) if hourly_mw else unit.response_mw_per_min or 0.0
        )
    return unit.updated(**fields)


def _store_with(case: Case, store: Storage, kept: Collection[tuple[str, str]]) -> Storage:
    """Without `initial_mwh` it never runs empty, and without `energy_mwh` never full."""
    hours = case.axis.hours + case.conditions.lead_time_min / 60
    efficiency = float(by_period([store], "discharge_efficiency", case.periods).min())
    below_mwh = 0.0 if ("initial_mwh", store.name) in kept else store.power_mw * hours / efficiency
    above_mwh = store.charge_limit_mw * hours + store.initial_mwh + store.least_final_mwh
    above_mwh *= ("energy_mwh", store.name) not in kept
    energy_mwh = by_period([store], "energy_mwh", case.periods)[0] + below_mwh + above_mwh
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
