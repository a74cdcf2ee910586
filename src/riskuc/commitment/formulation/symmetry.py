"""In a single period, identical units may be ordered by status and output. Across periods that is not valid."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import pairwise

from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program
from riskuc.system.common_mode import taken_out


def order_twins(program: Program, columns: Columns, owned: list[list[int]]) -> list[tuple[int, int]]:
    """Orders and returns pairs of units with the same data, whose swap leaves the program as it is.

    `owned` lists each unit's columns.
    """
    case, groups = columns.case, defaultdict(list)
    ignored = {"name", "output_mw", "repair_h", "forced_outage_rate"} | (set() if case.network else {"bus"})
    modes = taken_out(case.system.common_modes, case.system.units).T
    for index, (unit, role) in enumerate(zip(case.system.units, _roles(program, owned), strict=True)):
        # The order of outputs says nothing of the supply of a unit that has an allowance.
        if index not in columns.allowance.rows:
            data = tuple(value for field, value in unit if field not in ignored)
            groups[data, role, modes[index].tobytes()].append(index)
    twins = [pair for group in groups.values() for pair in pairwise(group)]
    for first, second in twins:
        for column in (columns.on[:, 0], columns.above[:, 0]):
            program.add_row({column[second]: 1.0, column[first]: -1.0}, upper=0, name="twins_in_order")
    return twins


def _roles(program: Program, owned: list[list[int]]) -> list[Hashable]:
    """All that the program says of each unit, with its columns numbered within the unit."""
    place = {column: (unit, number) for unit, own in enumerate(owned) for number, column in enumerate(own)}
    starts, entries, coefficients = (array.tolist() for array in program.rows)
    rows: list[Counter[Hashable]] = [Counter() for _ in owned]
    for row, (first, end) in enumerate(pairwise(starts)):
        terms = defaultdict(set)
        for column, coefficient in zip(entries[first:end], coefficients[first:end], strict=True):
            unit, number = place.get(column, (-1, column))
            terms[unit].add((number, coefficient))
        # A unit's own row may have its like for the twin. One that holds several units must treat both alike.
        rest = frozenset(terms.pop(-1, ())), *(bound[row] for bound in program.row_bounds)
        for unit, own_terms in terms.items():
            rows[unit][frozenset(own_terms), rest if len(terms) == 1 else row] += 1
    traits = program.cost, program.lower, program.upper, program.integer
    return [
        (frozenset(own_rows.items()), *(tuple(trait[own].tolist()) for trait in traits))
        for own, own_rows in zip(owned, rows, strict=True)
    ]
