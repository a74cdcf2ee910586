"""Lagrangian relaxation: a way round an LP that is too slow to wait for.

A coarse copy of the fleet gives prices. At those prices the units' problems fall apart, are quick to solve, and
prove a Lagrangian bound. What a unit does both at lower and at higher prices is then fixed, which leaves a small LP.
"""

from collections import defaultdict

import numpy as np

from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.search.merit_order import full_load_cost, try_commitment
from riskuc.commitment.search.problem import Problem
from riskuc.commitment.search.sub_problem import SubProblems
from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program
from riskuc.system.base import Floats, Ints
from riskuc.system.case import Case
from riskuc.system.unit import Unit

_UNITS_IN_ONE = 6
_PRICE_DOUBT = (0.1, 0.4)
_SLOW_H = 4
_ROUNDING = 1e-9


def solve_lagrangian(problem: Problem, master: Program) -> None:
    """`master` has no cuts yet. Each LP is solved cold, since presolve is what makes it small."""
    state, columns = problem.state, problem.columns
    coarse, coarse_columns = Formulation(_coarse(columns.case), check_time=state.check_time).compile()
    duals = Relaxation(coarse).solve(state.budget.seconds_left).row_dual
    if duals is None:
        return
    price = duals[_load_rows(coarse, coarse_columns.demand)]
    for doubt in _PRICE_DOUBT:
        low, high = (_response_to(problem, master, price * (1 + sign * doubt)) for sign in (-1, 1))
        if low is None or high is None:
            return
        on = np.array([low[columns.on], high[columns.on]])
        settled = (on.min(axis=0) > 0.999) | (on.max(axis=0) < 0.001)
        program = SubProblems(problem, master).with_free(~settled, on[0])
        problem.cut_at(program, high)
        problem.linearise(program, high)
        point = Relaxation(program).solve(state.budget.seconds_left)
        if point.values is not None and point.row_dual is not None:
            try_commitment(SubProblems(problem, master), point.values[columns.on] > 1e-3, "prices")
            _response_to(problem, master, point.row_dual[_load_rows(master, columns.demand)[: len(price)]])
            return


def _load_rows(program: Program, demand: Ints) -> Ints:
    """The rows that tie the units together: balance, then reserve, then margins."""
    return np.unique(program.matrix[:, demand[0]].nonzero()[0]).astype(np.int64)


def _response_to(problem: Problem, master: Program, price: Floats) -> Floats | None:
    """What each unit does by itself, which proves a bound. The margins' rows are dropped, at a price of nothing."""
    rows = _load_rows(master, problem.columns.demand)
    return _apart(problem, master, rows, np.pad(price, (0, len(rows) - len(price))))


def prove_by_duals(problem: Problem, master: Program, row_dual: Floats) -> Floats | None:
    """A bound for the master from any duals of its rows. Gives what each unit does at those prices."""
    columns = problem.columns
    shared = np.concatenate(
        [columns.demand.ravel(), *(supply.margin for supply in columns.supplies.values())]
    )
    rows = np.unique(master.matrix[:, shared].nonzero()[0]).astype(np.int64)
    return _apart(problem, master, rows, row_dual[rows])


def _apart(problem: Problem, master: Program, rows: Ints, price: Floats) -> Floats | None:
    """Solves the LP with these rows priced and not held."""
    state = problem.state
    state.check_time()
    lower, upper = (bound[rows] for bound in master.row_bounds)
    price = price.clip(np.where(upper == np.inf, 0, -np.inf), np.where(lower == -np.inf, 0, np.inf))
    apart = master.fork()
    cost = master.cost - master.matrix[rows].T @ price
    # A margin has no bounds, so the rounding in its cost would leave the LP without any.
    apart.cost = np.where(np.abs(cost) < _ROUNDING, 0.0, cost)
    apart.retire_rows(rows.tolist())
    point = Relaxation(apart).solve(state.budget.seconds_left)
    if point.values is None:
        return None
    state.prove(point.objective + float(price @ np.select([price > 0, price < 0], [lower, upper])))
    state.record("prices")
    return point.values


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
    # Rules that name units are left out; the prices only need to be near.
    update = {"units": units, "reserves": (), "group_limits": ()}
    return Case(case.system.model_copy(update=update), case.conditions)


def _standing_for(chunk: list[Unit]) -> Unit:
    unit = max(chunk, key=lambda member: member.p_max_mw)
    factor = sum(member.p_max_mw for member in chunk) / unit.p_max_mw
    for name, _ in unit:
        if "_mw" in name or name in ("cost_fixed", "start_cost", "shutdown_cost"):
            unit = unit.scaled(name, factor)
    return unit.scaled("cost_quadratic", 1 / factor).updated(
        cost_curve=tuple((mw * factor, cost * factor) for mw, cost in unit.cost_curve),
        fuel_curve=tuple((mw * factor, fuel * factor) for mw, fuel in unit.fuel_curve),
        cost_curves=tuple(tuple((mw * factor, cost * factor) for mw, cost in c) for c in unit.cost_curves),
        start_costs=tuple((lag_h, cost * factor) for lag_h, cost in unit.start_costs),
    )
