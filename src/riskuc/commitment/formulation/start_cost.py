"""Start costs by matching (Knueven, Ostrowski and Watson, 2020).

Every start pays the coldest cost, and earns a rebate if it is matched to a recent stop.
"""

from collections import defaultdict
from typing import Any

from riskuc.commitment.formulation.variables import Builder, UnitVariables


def add_start_cost(build: Builder, g: UnitVariables) -> None:
    unit = g.unit
    categories = unit.start_categories
    cold_h, cold_cost = categories[-1]
    build.cost_terms += [cold_cost * start for start in g.start]

    def rebate(off_h: int) -> float:
        return cold_cost - max(
            (cost for lag_h, cost in categories if lag_h <= off_h), default=categories[0][1]
        )

    if rebate(0) == 0 or (unit.must_run and unit.initially_on is not False):
        return
    # The history's own stop is certain, and lies before the first period.
    stops: dict[int, Any] = dict(enumerate(g.stop))
    if unit.initial_h is not None and unit.initial_h < 0:
        stops[unit.initial_h] = 1
    by_start, by_stop = defaultdict(list), defaultdict(list)
    for stopped in stops:
        for t in build.periods[max(stopped + max(unit.min_down_h, 1), 0) : max(stopped + cold_h, 0)]:
            if saving := rebate(t - stopped):
                match = build.variable("restart", 0, 1)
                build.cost_terms.append(-saving * match)
                by_start[t].append(match)
                by_stop[stopped].append(match)
    build.require("restart_needs_start", (sum(matches) <= g.start[t] for t, matches in by_start.items()))
    build.require("restart_needs_stop", (sum(matches) <= stops[t] for t, matches in by_stop.items()))
