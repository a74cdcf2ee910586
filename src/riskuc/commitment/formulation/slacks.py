"""The slacks of an elastic case, which cost nothing: commitment/least_bad/ sets what each kind may total."""

from collections import defaultdict
from typing import Any

import numpy as np
from pyomo.core import NonNegativeReals

from riskuc.commitment.formulation.resources import Resources
from riskuc.commitment.formulation.variables import Builder, Series
from riskuc.risk.room import held_h
from riskuc.risk.supply import sustained_terms
from riskuc.system.base import Floats
from riskuc.system.case import Case

# In the order in which they are made least.
KINDS = ("group_max", "surplus", "unserved", "min_mwh", "reserve", "group_min", "final_mwh")


def ease(row: Any, slack: Any) -> None:
    """Loosens an inequality."""
    lesser, greater = row.expr.args
    row.set_value(lesser <= greater + slack)


def idle_level_mwh(case: Case) -> Floats:
    """At the end of each period, of stores that neither charge nor discharge."""
    column, step_h = case.of_stores, case.axis.step_h
    levels = [column("initial_mwh")[:, 0]]
    for t in range(case.periods):
        mwh = levels[-1] * (1 - column("loss_per_h")[:, t]) ** step_h + column("inflow_mw")[:, t] * step_h
        levels.append(np.minimum(mwh, column("energy_mwh")[:, t]))
    return np.column_stack(levels[1:])


class Slacks:
    """`of_kind` has the variables. Those of surplus and unserved load go by bus, and then by period."""

    def __init__(self, build: Builder, case: Case, demand: list[Series]) -> None:
        self._build, self._case = build, case
        self.of_kind: dict[str, Series] = defaultdict(list)
        # By period: what the resources give beyond the load.
        self.imbalance_mw: list[Any] = [0] * case.periods
        for bus, load in enumerate(demand if case.elastic else (), start=1):
            surplus = self._add("surplus", dict.fromkeys(build.periods), bus)
            unserved = self._add("unserved", {t: max(mw.lb, 0) for t, mw in enumerate(load)}, bus)
            self.imbalance_mw = [mw + surplus[t] - unserved[t] for t, mw in enumerate(self.imbalance_mw)]

    def _add(self, kind: str, most: dict[int, Any], number: int) -> dict[int, Any]:
        bounds = {t: (0, each) for t, each in most.items()}
        variables = self._build.variables(f"slack_{kind}", bounds, number, domain=NonNegativeReals)
        self.of_kind[kind] += variables
        return dict(zip(most, variables, strict=True))

    def _ease(self, name: str, index: Any, slack: Any) -> None:
        if index in (rows := self._build.model.component(name) or ()):
            ease(rows[index], slack)

    def ease_requirements(self, resources: Resources, standing: list[dict[int, Any]]) -> None:
        """Once the model has all its own rows. `standing` has the variables of each group limit."""
        case, build = self._case, self._build
        for t, slack in self._add(
            "reserve", dict.fromkeys(np.flatnonzero(case.reserve_mw).tolist()), 0
        ).items():
            self._ease("spinning_reserve", t + 1, slack)
        for product in case.system.reserves:
            if product.shortfall_price is None:
                short = build.model.reserve_shortfall_mw
                self.of_kind["reserve"] += [short[product.name, t + 1] for t in build.periods]
        for row, used in enumerate(standing, start=1):
            self._ease_group_limit(row, used)
        for index, store in enumerate(resources.stores):
            self._ease_store(index, store.level)

    def _ease_group_limit(self, row: int, used: dict[int, Any]) -> None:
        name, require = self._case.system.group_limits[row - 1].name, self._build.require
        over = self._add("group_max", {t: None for t, each in used.items() if each.ub is not None}, row)
        under = self._add("group_min", {t: None for t, each in used.items() if each.lb is not None}, row)
        require("eased_group_max", {t: used[t] - over[t] <= used[t].ub for t in over}, row)
        require("eased_group_min", {t: used[t] + under[t] >= used[t].lb for t in under}, row)
        for t, variable in used.items():
            variable.bounds = None, None
            if t in over:
                self._ease("reserve_within_limit", (name, row, t + 1), over[t])

    def _ease_store(self, index: int, level: Series) -> None:
        """It is never drawn below min_mwh, but need not be charged up to it."""
        case, build, last = self._case, self._build, self._case.periods - 1
        store, min_mwh = case.system.storage[index], case.of_stores("min_mwh")[index].tolist()
        floor_mwh = np.minimum(min_mwh, idle_level_mwh(case)[index]).tolist()
        short = self._add("min_mwh", {t: None for t in build.periods if floor_mwh[t] < min_mwh[t]}, index)
        build.require("eased_min_mwh", {t: level[t] + short[t] >= min_mwh[t] for t in short}, index)
        missed = self._add("final_mwh", {last: None}, index)[last]
        build.require("eased_final_mwh", {last: level[last] + missed >= store.least_final_mwh}, index)
        for variable, mwh in zip(level, floor_mwh, strict=True):
            variable.lb = mwh
        # Below its minimum it has no reserve, and not less than none.
        efficiency, per_mwh = case.of_stores("discharge_efficiency")[index], sustained_terms(case)[0][index]
        for t, mwh in short.items():
            self._ease(
                "reserve_room", (store.name, "up", 2, t + 1), float(efficiency[t] / held_h(case)) * mwh
            )
            self._ease("sustained_by_charge", (store.name, t + 2), float(per_mwh[min(t + 1, last)]) * mwh)
