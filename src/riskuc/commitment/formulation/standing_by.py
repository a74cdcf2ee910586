"""What may be called on beyond the schedule: quick starts that are off, and what group limits allow.

The rules are those of risk/idle.py and risk/allowance.py. Resources go by their rows in `System.scheduled`.
"""

from typing import Any

import numpy as np
from pyomo.core import Binary, Reals

from riskuc.commitment.formulation.resources import Resources
from riskuc.commitment.formulation.status import still_binding
from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.risk.allowance import claims, limited
from riskuc.risk.idle import may_start
from riskuc.system.case import Case

# So that a start that is counted shows in the schedule, even where the unit has no minimum.
_LEAST_MW = 1e-3


class StandingBy:
    def __init__(
        self, build: Builder, case: Case, resources: Resources, standing: list[dict[int, Any]]
    ) -> None:
        """`standing` has the variables of each group limit."""
        self._build, self._case, scheduled = build, case, case.system.scheduled
        running, idle = limited(case)
        quick = np.flatnonzero(case.is_quick).tolist()
        may = may_start(case).tolist() if quick else []
        self.can_start = {
            row: self._add_can_start(resources.units[row], may[row], idle[row]) for row in quick
        }
        self.allowance = {
            row: build.variables("allowance_mw", dict.fromkeys(build.periods, (0, None)), scheduled[row].name)
            for row in np.flatnonzero(running).tolist()
        }
        self.idle_allowance = {row: self._add_idle_allowance(row) for row in np.flatnonzero(idle).tolist()}
        for claim in claims(case):
            number = next(n for n, limit in enumerate(case.system.group_limits) if limit is claim.limit)
            parts = (
                (claim.running, self.allowance),
                (claim.idle, self.idle_allowance),
                (claim.start, self.can_start),
            )
            rows = {
                t: used
                + sum(float(per[r, t]) * each[t] for per, of in parts for r, each in of.items() if per[r, t])
                <= claim.limit.max
                for t, used in standing[number].items()
            }
            build.require("reserve_within_limit", rows, claim.limit.name, number + 1)

    def _add_can_start(self, g: UnitVariables, may: list[bool], is_limited: bool) -> Series:
        """Where a limit leaves room for some starts only, which of them count is a choice."""
        build, bounds = self._build, {t: (0, int(allowed)) for t, allowed in enumerate(may)}
        name, domain = ("start_is_counted", Binary) if is_limited else ("can_start", Reals)
        can = build.variables(name, bounds, g.name, domain=domain)
        stopped = still_binding(g.stop, g.each(lambda now: g.axis.periods_in(now.min_down_h)))
        free = {t: 1 - g.on[t] - stopped[t] for t in build.periods if may[t]}
        build.require(
            "free_to_start", {t: can[t] <= f if is_limited else can[t] == f for t, f in free.items()}, g.name
        )
        if is_limited:
            build.thresholds += [(each, each, 1 - 1e-5) for each in can]
        return can

    def _add_idle_allowance(self, row: int) -> Series:
        build, case, can = self._build, self._case, self.can_start[row]
        name, most_mw = case.system.units[row].name, case.p_max_mw[row].tolist()
        least_mw = np.maximum(case.p_min_mw[row], _LEAST_MW).tolist()
        allowed = build.up_to("idle_allowance_mw", most_mw, name)
        build.require(
            "allowance_covers_minimum", {t: allowed[t] >= least_mw[t] * can[t] for t in build.periods}, name
        )
        build.require(
            "allowance_needs_start", {t: allowed[t] <= most_mw[t] * can[t] for t in build.periods}, name
        )
        return allowed
