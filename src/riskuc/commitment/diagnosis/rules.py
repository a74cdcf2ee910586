"""The rules of a case in the user's terms.

Sizes and forced outages are no rules: a lower `p_min_mw` would tighten a ramp, and an outage frees a unit of its ramp.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.discovery import called_for
from riskuc.system import usage
from riskuc.system.case import Case
from riskuc.system.criteria import Method
from riskuc.system.network import Line

ALWAYS = -1


class Rule(NamedTuple):
    """A requirement of one period, or a column of one unit, store, renewable or line, which holds always."""

    kind: str
    owner: str = ""
    period: int = ALWAYS


# Of a period: that it is in the horizon, that its load is served, that no more is given, and its reserve.
# A `LIMIT` is a criterion on the margin, and is owned by its name or its method.
PERIOD, LOAD, NO_SURPLUS, RESERVE, LIMIT = "period", "load", "no surplus", "reserve", "limit"
# A reserve product that has no shortfall price, owned by its name.
PRODUCT = "product"
# These mean nothing unless the period's load is served.
AT_THE_LOAD = (RESERVE, PRODUCT, LIMIT)
# The ends of a group limit for each period, and of a budget. Each is owned by its place in the table.
GROUP_MIN, GROUP_MAX, BUDGET_MIN, BUDGET_MAX = GROUP_KINDS = (
    "group min",
    "group max",
    "budget min",
    "budget max",
)
# A unit's state before the first period; and that power flows only along lines.
HISTORY, NETWORK = "history", "network"
LINE_KINDS = ("rating_mw", "emergency_rating_mw", "angle_min_deg", "angle_max_deg")
STORE_KINDS = ("initial_mwh", "energy_mwh", "min_mwh", "final_mwh")
# These tell on a period by itself, and those only from the start of the horizon.
WITHIN_A_PERIOD = (
    "must_run",
    "status_on",
    "status_off",
    GROUP_MIN,
    GROUP_MAX,
    "min_mw",
    NETWORK,
    *LINE_KINDS,
)
FROM_THE_START = (HISTORY, *STORE_KINDS, BUDGET_MIN, BUDGET_MAX)
# These are judged once, at its end.
FINAL_KINDS = ("final_mwh", BUDGET_MIN)


def period_rules(case: Case, method: Method) -> list[list[Rule]]:
    limits = [kind.name or method for kind in called_for(unpriced(case), method) if kind.supply]
    firm = np.isnan(case.of("reserves", "shortfall_price")) & (case.of("reserves", "requirement_mw") > 0)
    return [
        [Rule(kind, "", t) for kind in (LOAD, NO_SURPLUS, RESERVE) if kind != RESERVE or case.reserve_mw[t]]
        + [Rule(PRODUCT, product.name, t) for product in compress(case.system.reserves, firm[:, t])]
        + [Rule(LIMIT, name, t) for name in limits]
        for t in range(case.periods)
    ]


def final_rules(case: Case) -> list[Rule]:
    last, limits = case.periods - 1, enumerate(case.system.group_limits)
    budgets = [Rule(BUDGET_MIN, str(n), last) for n, x in limits if x.is_budget and usage.least(case, x)]
    return [Rule("final_mwh", s.name, last) for s in case.system.storage if s.least_final_mwh] + budgets


def unpriced(case: Case) -> Case:
    return replace(case, limits=case.limits.model_copy(update={"voll_per_mwh": None}))


def equipment_rules(case: Case) -> list[Rule]:
    """All that could bind."""
    system = case.system
    rules = [Rule(kind, unit.name) for g, unit in enumerate(system.units) for kind in _unit_kinds(case, g)]
    rules += [Rule(kind, store.name) for store in system.storage for kind in STORE_KINDS[:2]]
    rules += [Rule("min_mwh", store.name) for store in system.storage if store.min_mwh]
    for number, limit in enumerate(system.group_limits):
        rules += [Rule(BUDGET_MAX if limit.is_budget else GROUP_MAX, str(number))] * (limit.max is not None)
        rules += [Rule(GROUP_MIN, str(number))] * bool(limit.min and not limit.is_budget)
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
        "status_on": bool(unit.status_on),
        "status_off": bool(unit.status_off),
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
