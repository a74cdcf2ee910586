"""A way round an LP that is too slow to wait for.

A coarse copy of the fleet gives prices. At those prices the units' problems fall apart, are quick to solve, and
prove a Lagrangian bound. What a unit does both at lower and at higher prices is then fixed, which leaves a small LP.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from riskuc.commitment.formulation.build import formulate
from riskuc.commitment.formulation.layout import Layout
from riskuc.commitment.search.merit_order import full_load_cost
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.root import Start
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats, Ints
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.unit import Unit

_UNITS_IN_ONE = 6
_PRICE_DOUBT = (0.1, 0.4)
_SLOW_H = 4
_TRIFLE = 1e-4


def priced_start(problem: Problem, master: Program) -> Start | None:
    """`master` has no cuts yet. The start's program is a restriction, so it proves nothing."""
    board, layout = problem.board, problem.layout
    coarse, coarse_layout = formulate(_coarse(layout.case), check_time=board.check_time)
    duals = Relaxation(coarse).solve(board.budget.seconds_left).row_dual
    if duals is None:
        return None
    price = duals[_load_rows(coarse, coarse_layout.demand)]
    if _commitment_at(problem, master, price) is None:
        return None
    for doubt in _PRICE_DOUBT:
        low, high = (_commitment_at(problem, master, price * (1 + sign * doubt)) for sign in (-1, 1))
        if low is None or high is None:
            return None
        settled = (np.minimum(low, high) > 0.999) | (np.maximum(low, high) < 0.001)
        program = master.fork()
        program.fix(layout.on[settled], np.rint(low[settled]))
        program.cost = _rewarding_supply(master.cost, layout)
        relaxation = Relaxation(program)
        point = problem.settle(program, relaxation, board.gap / 10)
        if point.values is not None:
            program.cost = master.cost
            return Start(program, point.values, relaxation.basis, restricted=True)
    return None


def _rewarding_supply(cost: Floats, layout: Layout) -> Floats:
    """A trifle for each MW of reach. Otherwise the first risk row has to pivot every unit's reach in, one by one."""
    cost = cost.copy()
    for supply in layout.supplies.values():
        cost[supply.varying] -= _TRIFLE * np.median(
            [abs(full_load_cost(unit)) for unit in layout.case.system.units]
        )
    return cost


def _load_rows(program: Program, demand: Ints) -> Ints:
    """The rows that tie the units together: balance, then reserve, then margins."""
    return np.unique(program.matrix[:, demand[0]].nonzero()[0]).astype(np.int64)


def _commitment_at(problem: Problem, master: Program, price: Floats) -> Floats | None:
    """What each unit does by itself. The margins' rows are dropped, at a price of nothing."""
    board, rows = problem.board, _load_rows(master, problem.layout.demand)
    board.check_time()
    priced = rows[: len(price)]
    lower, upper = (bound[priced] for bound in master.row_bounds)
    price = price.clip(np.where(upper == np.inf, 0, -np.inf), np.where(lower == -np.inf, 0, np.inf))
    apart = master.fork()
    apart.cost = master.cost - master.matrix[priced].T @ price
    apart.retire_rows(rows.tolist())
    point = Relaxation(apart).solve(board.budget.seconds_left)
    if point.values is None:
        return None
    board.prove(point.objective + float(price @ np.where(np.isfinite(lower), lower, upper)))
    board.record("prices")
    return point.values[problem.layout.on]


def _coarse(case: Case) -> Case:
    """A few like units at a time become one: in an LP, a unit that is scaled up acts as several."""
    kinds = defaultdict(list)
    for unit in sorted(case.system.units, key=full_load_cost):
        if unit.p_max_mw:
            kinds[unit.initially_on, unit.must_run, unit.min_up_h > _SLOW_H].append(unit)
    chunks = [
        kind[i : i + _UNITS_IN_ONE] for kind in kinds.values() for i in range(0, len(kind), _UNITS_IN_ONE)
    ]
    units = tuple(_standing_for(chunk) for chunk in chunks)
    return replace(case.with_system(units=units), limits=Limits(), network=False, line_outages=False)


def _standing_for(chunk: list[Unit]) -> Unit:
    unit = max(chunk, key=lambda member: member.p_max_mw)
    factor = sum(member.p_max_mw for member in chunk) / unit.p_max_mw
    scaled = {
        name: value * factor
        for name, value in unit
        if value is not None and ("_mw" in name or name in ("cost_fixed", "start_cost"))
    }
    curves = {
        "cost_quadratic": unit.cost_quadratic / factor,
        "cost_curve": tuple((mw * factor, cost * factor) for mw, cost in unit.cost_curve),
        "start_costs": tuple((lag_h, cost * factor) for lag_h, cost in unit.start_costs),
    }
    return unit.model_copy(update=scaled | curves)
