"""What each source supplies, reach or capacity, as a part that comes with being on and a part that varies.

Upper limits suffice, since more supply never raises a risk, but for wind that can be lost twice.
The sources are those of risk/supply.py.
"""

from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Binary

from riskuc.commitment.formulation.resources import Resources
from riskuc.commitment.formulation.standing_by import StandingBy
from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.risk import supply
from riskuc.risk.supply import SupplyKind
from riskuc.system.case import Case


class Source(NamedTuple):
    on: Series
    base_mw: list[float]
    varying: Series
    # What the varying part can surely rise to.
    driver: Series


@dataclass
class Supply:
    """`sources` and `margin` are there once it is made."""

    build: Builder
    case: Case
    kind: SupplyKind
    resources: Resources
    standing_by: StandingBy
    # The load less the firm renewables.
    net_load_mw: list[Any]

    def __post_init__(self) -> None:
        build, case, kind, resources = self.build, self.case, self.kind, self.resources
        model, periods = build.model, build.periods
        self._zero, self._one, self._none_mw = (
            [model.zero] * case.periods,
            [model.one] * case.periods,
            [0.0] * case.periods,
        )
        rows = iter(supply.source_rows(case).tolist())
        tables = supply.running_mw(case, kind, case.p_min_mw).tolist(), supply.response_mw(case).tolist()
        self.sources = [self._unit(next(rows), *each) for each in zip(resources.units, *tables, strict=False)]
        self.sources += [self._store(next(rows), store.sustained) for store in resources.stores]
        curtailed = supply.curtailed_response_mw(case, kind).tolist()
        used = list(compress(resources.renewables, ~case.is_firm))
        renewables = [self._renewable(next(rows), *each) for each in zip(used, curtailed, strict=True)]
        self.sources += renewables + [
            self._idle(next(rows), mw) for mw in supply.idle_mw(case, kind).tolist()
        ]
        # The wind that is counted on.
        firm = [
            pool
            for pool, members in zip(resources.pools, resources.pool_members, strict=True)
            if case.is_firm[members[0]] and case.is_wind[members[0]]
        ]
        self.wind = firm + [source.varying for source in compress(renewables, case.is_wind[~case.is_firm])]
        supply_mw = [
            sum(s.base_mw[t] * s.on[t] for s in self.sources if s.on is not self._one)
            + sum(s.varying[t] for s in self.sources if s.varying[t] is not model.zero)
            for t in periods
        ]
        self.margin = build.variables(f"{kind}_margin_mw", dict.fromkeys(periods, (None, None)))
        build.require(
            f"{kind}_margin", {t: self.margin[t] == supply_mw[t] - self.net_load_mw[t] for t in periods}
        )

    def _unit(self, row: int, g: UnitVariables, base_mw: list[float], response_mw: list[float]) -> Source:
        """Reach is min(p_max, output + ramp × response time)."""
        build, periods = self.build, self.build.periods
        if row in self.standing_by.allowance:
            added_mw = response_mw if self.kind == "reach" else g.span_mw
            limits = {
                "capacity": [g.span_mw[t] * g.on[t] for t in periods],
                "ramp": [g.above[t] + added_mw[t] * g.on[t] for t in periods],
                "allowance": self._allowed(row, g.above),
            }
            return self._limited(row, g.on, g.p_min_mw, limits)
        range_mw = (self.case.p_max_mw[row] - base_mw).tolist()
        limited = {t: (0, mw) for t, mw in enumerate(range_mw) if mw > 0 and response_mw[t]}
        reach = dict(zip(limited, build.variables("extra_reach_mw", limited, g.name), strict=True))
        build.require("reach_by_ramp", {t: reach[t] <= g.above[t] for t in reach}, g.name)
        build.require("reach_by_capacity", {t: reach[t] <= range_mw[t] * g.on[t] for t in reach}, g.name)
        varying = [reach.get(t, g.above[t]) if mw > 0 else build.model.zero for t, mw in enumerate(range_mw)]
        return Source(g.on, base_mw, varying, g.above)

    def _store(self, row: int, sustained: Series) -> Source:
        if row not in self.standing_by.allowance:
            return Source(self._one, self._none_mw, sustained, sustained)
        limits = {"charge": sustained, "allowance": self._allowed(row, self.resources.given_mw[row])}
        return self._limited(row, self._one, self._none_mw, limits)

    def _renewable(self, row: int, used: Series, curtailed_mw: list[float]) -> Source:
        if not any(curtailed_mw):
            return Source(self._one, self._none_mw, used, used)
        available_mw = self.case.renewable_max_mw[row - len(self.resources.units)]
        added_mw = np.minimum(curtailed_mw, available_mw).tolist()
        limits = {"capacity": available_mw.tolist(), "ramp": [mw + added_mw[t] for t, mw in enumerate(used)]}
        if row in self.standing_by.allowance:
            limits["allowance"] = self._allowed(row, used)
        source = self._limited(row, self._one, self._none_mw, limits)
        if "allowance" not in limits and self._is_lost_twice(row - len(self.resources.units)):
            self._count_in_full(row, source.varying, used, added_mw, available_mw.tolist())
        return source

    def _is_lost_twice(self, renewable: int) -> bool:
        """Whether the oracle may take a wind farm away whole, on top of a drop."""
        case, farm = self.case, self.case.system.renewables[renewable]
        if farm.kind != "wind" or case.conditions.wind_drop is None:
            return False
        return bool(case.limits.min_healthy or (farm.failure_rate_per_yr and case.is_wind.sum() > 1))

    def _count_in_full(
        self, row: int, counted: Series, used: Series, added_mw: list[float], available_mw: list[float]
    ) -> None:
        """Else the solver would count less than the oracle does, and no cut could bring the two together."""
        build, name, family = self.build, self.case.system.scheduled[row].name, f"counted_{self.kind}"
        bounds = dict.fromkeys(build.periods, (0, 1))
        whole = build.variables(f"{family}_is_all", bounds, name, domain=Binary)
        build.thresholds += [(whole[t], used[t], available_mw[t] - added_mw[t]) for t in build.periods]
        rows = {t: counted[t] >= used[t] + added_mw[t] * (1 - whole[t]) for t in build.periods}
        build.require(f"{family}_has_ramp", rows, name)
        rows = {t: counted[t] >= available_mw[t] * whole[t] for t in build.periods}
        build.require(f"{family}_has_all", rows, name)

    def _idle(self, row: int, idle_mw: list[float]) -> Source:
        can_start, allowance = self.standing_by.can_start[row], self.standing_by.idle_allowance.get(row)
        if allowance is None:
            return Source(can_start, idle_mw, self._zero, self._zero)
        limits = {
            "start": [mw * can for mw, can in zip(idle_mw, can_start, strict=True)],
            "allowance": allowance,
        }
        return self._limited(row, can_start, self._none_mw, limits, "idle_")

    def _allowed(self, row: int, given: Series) -> list[Any]:
        return [mw + more_mw for mw, more_mw in zip(given, self.standing_by.allowance[row], strict=True)]

    def _limited(
        self, row: int, on: Series, base_mw: list[float], limits: dict[str, list[Any]], prefix: str = ""
    ) -> Source:
        """A source whose varying part is the least of some limits."""
        build, name, family = self.build, self.case.system.scheduled[row].name, f"{prefix}counted_{self.kind}"
        varying = build.variables(f"{family}_mw", dict.fromkeys(build.periods, (0, None)), name)
        for cause, limit in limits.items():
            build.require(f"{family}_by_{cause}", {t: varying[t] <= limit[t] for t in build.periods}, name)
        return Source(on, base_mw, varying, varying)
