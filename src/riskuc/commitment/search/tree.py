"""Branching on the large decisions with one warm LP: first how many units of a size are on, then which.

HiGHS spends most of its time on this model in cutting at the root, and cannot see that near-twins can stand in
for one another. A few dozen warm LPs settle the costly starts; a small MILP then settles the rest.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from riskuc.commitment.search.problem import Problem
from riskuc.commitment.solver.highs import Basis, Relaxation
from riskuc.commitment.solver.program import Program, Solution
from riskuc.system.base import Floats

# A child this near to its parent, as a share of the gap, is taken without a look at its sibling.
_NEAR = 0.03
# Dives take the gap to lie in this range: deeper is slower than the final MILP, and shallower overloads it.
_GAP_RANGE = (0.003, 0.005)

# (group of units, period, least on, most on)
Decision = tuple[int, int, float, float]


@dataclass(order=True)
class _Node:
    bound: float
    decisions: tuple[Decision, ...] = field(compare=False)
    basis: Basis | None = field(compare=False)


class Tree:
    """`bound` holds for the program that the tree was given."""

    def __init__(self, problem: Problem, program: Program, warm: Relaxation) -> None:
        self._problem, self._state, self._on = problem, problem.state, problem.columns.on
        self._program, self._relaxation = program, warm
        self._gap = float(np.clip(self._state.gap, *_GAP_RANGE))
        self._lower, self._upper = program.lower, program.upper
        units = problem.columns.case.system.units
        sizes = defaultdict(list)
        for g, unit in enumerate(units):
            sizes[unit.p_min_mw, unit.p_max_mw].append(g)
        classes = [members for members in sizes.values() if len(members) > 1]
        self._groups = [[g] for g in range(len(units))] + classes
        idling = np.array([u.running_cost(np.array([u.p_min_mw]))[0] * np.sqrt(u.min_up_h) for u in units])
        weight = np.abs(idling) + [u.start_categories[-1][1] for u in units]
        self._weight = np.append(weight / 3, [weight[members].mean() for members in classes])
        self._weight[: len(units)][[members[0] for members in sizes.values() if len(members) == 1]] *= 3
        self._count_rows: dict[tuple[int, int], int] = {}
        self._open = [_Node(-np.inf, (), None)]
        self._leaf: tuple[Decision, ...] = ()
        self._leaf_bound = np.inf

    @property
    def bound(self) -> float:
        return min(self._leaf_bound, self._open[0].bound if self._open else np.inf)

    @property
    def exhausted(self) -> bool:
        return not self._open or self._open[0].bound >= self._state.cutoff

    @property
    def lag(self) -> float:
        """How far the bound lies below the lowest leaf; 0 if that is within the gap."""
        if self.exhausted or not np.isfinite(self._leaf_bound):
            return 0.0
        lag = self._leaf_bound - self.bound
        return lag if lag > self._gap * abs(self._leaf_bound) else 0.0

    def split_lowest(self, light: float) -> None:
        """One step of a best-first search."""
        decisions, point = self._take_lowest()
        if point.values is not None and (children := self._children(point, light)):
            basis = self._relaxation.basis
            for child in children:
                heapq.heappush(self._open, _Node(point.bound, (*decisions, child), basis))
        else:
            self._leaf_bound = min(self._leaf_bound, point.bound)

    def _take_lowest(self) -> tuple[tuple[Decision, ...], Solution]:
        node = self._open[0]
        point = self._solve(node.decisions, node.basis, self._worthwhile)
        heapq.heappop(self._open)
        return node.decisions, replace(point, bound=max(point.bound, node.bound))

    def dive(self, light: float) -> Floats | None:
        """From the best open node down to a point whose open decisions weigh less than `light` gaps.

        None if the branch cannot pay.
        """
        decisions, point = self._take_lowest()
        while point.values is not None and (children := self._children(point, light)):
            basis = self._relaxation.basis
            first, second = ((*decisions, child) for child in children)
            taken = self._solve(first, None, self._worthwhile)
            left = Solution("stopped", bound=point.bound)
            if taken.bound > point.bound + _NEAR * self._gap * abs(point.bound):
                taken_basis = self._relaxation.basis
                left = self._solve(second, basis, min(taken.bound, self._worthwhile))
                if left.values is not None and left.bound < taken.bound:
                    first, second, taken, left, basis = second, first, left, taken, taken_basis
                else:
                    self._relaxation.basis = taken_basis
            heapq.heappush(self._open, _Node(max(left.bound, point.bound), second, basis))
            decisions, point = first, replace(taken, bound=max(taken.bound, point.bound))
        self._leaf, self._leaf_bound = decisions, min(self._leaf_bound, point.bound)
        return point.values

    def at_leaf(self) -> tuple[Program, Basis]:
        """A fork of the program under the decisions of the last dive."""
        self._impose(self._leaf)
        return self._program.fork(), self._relaxation.basis

    def release(self, fork: Program) -> None:
        """Lifts the decisions that keep units off."""
        fork.upper = self._upper
        fork.retire_rows(list(self._count_rows.values()))

    @property
    def _worthwhile(self) -> float:
        best = self._state.best
        return np.inf if best is None else best.cost - self._state.gap * abs(best.cost) / 4

    def _children(self, point: Solution, light: float) -> tuple[Decision, Decision] | None:
        """Both ways of the heaviest fractional decision, the nearer one first."""
        assert point.values is not None
        on = point.values[self._on]
        count = np.vstack([on, *(on[members].sum(axis=0) for members in self._groups[len(on) :])])
        part = np.abs(count - np.rint(count))
        # Within a fractional run, the middle moves the most.
        padded = np.pad(part, ((0, 0), (1, 1)))
        middle = np.sqrt(part + 0.01 * (padded[:, 2:] + padded[:, :-2]))
        score = self._weight[:, None] * middle * (part > 1e-5)
        group, period = map(int, np.unravel_index(score.argmax(), score.shape))
        if score[group, period] <= light * self._gap * abs(point.objective):
            return None
        value = count[group, period]
        down, up = (group, period, 0.0, np.floor(value)), (group, period, np.ceil(value), np.inf)
        return (up, down) if value % 1 > 0.5 else (down, up)

    def _solve(self, decisions: tuple[Decision, ...], basis: Basis | None, cutoff: float) -> Solution:
        self._state.check_time()
        self._impose(decisions)
        if basis is not None:
            self._relaxation.basis = basis
        return self._relaxation.solve(self._state.budget.seconds_left, cutoff)

    def _impose(self, decisions: tuple[Decision, ...]) -> None:
        program, row_bounds = self._program, dict.fromkeys(self._count_rows.values(), (-np.inf, np.inf))
        program.lower, program.upper = self._lower.copy(), self._upper.copy()
        for group, period, least, most in decisions:
            columns = self._on[self._groups[group], period]
            if len(columns) == 1:
                program.lower[columns] = program.upper[columns] = least
                continue
            if (group, period) not in self._count_rows:
                self._count_rows[group, period] = program.add_row(dict.fromkeys(columns.tolist(), 1.0))
            row = self._count_rows[group, period]
            lower, upper = row_bounds.get(row, (-np.inf, np.inf))
            row_bounds[row] = max(lower, least), min(upper, most)
        program.bound_rows(row_bounds)
