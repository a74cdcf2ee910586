"""In a single period, identical units may be ordered by status and output. Across hours that is not valid."""

from collections import defaultdict
from itertools import pairwise

from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.system.case import Case


def ordered_twins(case: Case) -> list[tuple[int, int]]:
    """Pairs of units in which the first is on whenever the second is, and gives no less."""
    if case.periods > 1:
        return []
    ignored = {"name", "output_mw", "repair_h", "forced_outage_rate"} | (set() if case.network else {"bus"})
    groups = defaultdict(list)
    for index, unit in enumerate(case.system.units):
        traits = tuple(value for field, value in unit if field not in ignored)
        groups[traits, unit.name in case.held_on].append(index)
    return [pair for group in groups.values() for pair in pairwise(group)]


def order_identical_units(build: Builder, case: Case, units: list[UnitVariables]) -> None:
    for first, second in ordered_twins(case):
        a, b = units[first], units[second]
        build.require("ordering", [a.on[0] >= b.on[0], a.above[0] >= b.above[0]])
