"""Shut-down costs, and start costs by matching (Knueven, Ostrowski and Watson, 2020).

Every start pays the coldest cost, and earns a rebate if it is matched to a recent stop.
The matches are indexed [unit, period of the stop, period of the start].
"""

from collections import defaultdict
from itertools import pairwise

from riskuc.commitment.formulation.variables import Builder, UnitVariables


def add_start_cost(build: Builder, g: UnitVariables) -> None:
    unit, cold_cost = g.unit, g.each(lambda now: now.start_categories[-1][1])
    build.cost_terms += [cost * start for cost, start in zip(cold_cost, g.start, strict=True)]
    if unit.shutdown_cost:
        costs = zip(g.each(lambda now: now.shutdown_cost), g.stop, g.forced_out, strict=True)
        build.cost_terms += [cost * stop for cost, stop, forced in costs if not forced]
    if len(unit.start_costs) < 2 or (g.must_be_on.all() and unit.initially_on is not False):
        return
    # By period: the stop, the first period in which a start may follow, and the hours off before the period.
    stops = {t: (g.stop[t], t + g.min_down[t], 0.0) for t in build.periods}
    if unit.initial_h is not None and unit.initial_h < 0:
        # The history's own stop is certain, and has the index 0.
        stops[-1] = (1, g.held_off, -unit.initial_h - build.step_h)
    by_start, by_stop = defaultdict(list), {}
    for stopped, (_, earliest, off_h) in stops.items():
        rebates: dict[int, float] = {}
        for (_, cost), (colder_h, _) in pairwise(unit.start_costs):
            end = max(stopped + g.axis.periods_in(colder_h - off_h), earliest)
            rebates |= {t: cold_cost[t] - cost for t in build.periods[earliest:end] if cost < cold_cost[t]}
            earliest = end
        if rebates:
            by_stop[stopped] = build.variables("restart", dict.fromkeys(rebates, (0, 1)), g.name, stopped + 1)
            for (t, rebate), match in zip(rebates.items(), by_stop[stopped], strict=True):
                build.cost_terms.append(-rebate * match)
                by_start[t].append(match)
    build.require("restart_needs_start", {t: sum(each) <= g.start[t] for t, each in by_start.items()}, g.name)
    build.require("restart_needs_stop", {t: sum(each) <= stops[t][0] for t, each in by_stop.items()}, g.name)
