"""In a single period, identical units may be ordered by status and output. Across hours that is not valid."""

from collections import defaultdict
from itertools import pairwise

from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.system.case import Case


def order_identical_units(build: Builder, case: Case, units: list[UnitVariables]) -> None:
    if case.periods > 1:
        return
    ignored = {"name", "output_mw", "repair_h", "forced_outage_rate"} | (set() if case.network else {"bus"})
    groups = defaultdict(list)
    for g in units:
        groups[tuple(value for field, value in g.unit if field not in ignored)].append(g)
    for group in groups.values():
        for first, second in pairwise(group):
            build.require("ordering", [first.on[0] >= second.on[0], first.above[0] >= second.above[0]])
