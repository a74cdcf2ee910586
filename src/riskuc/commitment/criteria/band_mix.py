"""The least margin that a mix of bands needs at a given slack: a small LP, whose duals are the cut."""

from collections.abc import Sequence

import numpy as np

from riskuc.commitment.criteria.band_risk import BandRisk
from riskuc.commitment.solver.highs import new_solver, run
from riskuc.system.base import Floats, Ints

_MOST_ROUNDS = 6
# First rows: at these shares of the margin held back by every source, which leaves out the narrow gaps.
_FIRST_HOLDS = (0.0, 0.015, 0.05)
_NEIGHBOURS = 1


class BandMix:
    """Each band has a weight and its own part of the slack. Like sources share their columns, and so their price."""

    def __init__(self, risks: Sequence[BandRisk], group: Ints, slack: Floats, eased: float = 0.0) -> None:
        """`group` numbers the entries of `slack`; those of one group must be interchangeable.

        `risks` are under ever looser limits. The bands of the n-th take n of what is `eased`, counting from 0.
        """
        self._risks, self._group, self._slack = risks, group, slack
        self._level = np.repeat(np.arange(len(risks)), [len(risk.low_mw) for risk in risks])
        self._members = (group[:, None] == np.arange(group.max() + 1)).astype(float)
        self._bands, self._width = len(self._level), self._members.shape[1] + 1
        self._known: set[tuple[int, bytes]] = set()
        self._solver = solver = new_solver(presolve="off", simplex_dual_edge_weight_strategy=1)
        size = self._bands * self._width
        columns = np.arange(size, dtype=np.int32).reshape(self._bands, self._width)
        solver.addVars(size, np.zeros(size), np.full(size, np.inf))
        solver.changeColsCost(
            self._bands, columns[:, 0].copy(), np.concatenate([risk.low_mw for risk in risks])
        )
        upper = np.append(1.0, slack @ self._members / self._members.sum(axis=0))
        lower = np.append(1.0, np.full(self._width - 1, -np.inf))
        starts = np.arange(0, size, self._bands, dtype=np.int32)
        solver.addRows(self._width, lower, upper, size, starts, columns.T.ravel(), np.ones(size))
        solver.addRow(-np.inf, eased, self._bands, columns[:, 0].copy(), self._level.astype(float))

    def cut(self, margin_mw: float) -> tuple[float, Floats, float]:
        """With margin >= constant - prices · slack - relief × eased. Stopping early only weakens it."""
        every, holds = np.arange(self._bands), np.repeat([0.0, margin_mw], len(self._slack) // 2)
        for share in _FIRST_HOLDS:
            self._add_violated(
                every, np.tile(self._slack * bool(share) + share * holds, (self._bands, 1)), seed=True
            )
        for _round in range(_MOST_ROUNDS):
            run(self._solver)
            solution = self._solver.getSolution()
            point = np.array(solution.col_value).reshape(self._bands, self._width)
            used = np.flatnonzero(point[:, 0] > 1e-7)
            # A band's neighbours are the next to be tried, and nearly the same rows bar them.
            near = np.clip(used[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), 0, self._bands - 1)
            at = (point[used, 1:] / point[used, :1])[:, self._group]
            if not self._add_violated(near.ravel(), np.repeat(at, near.shape[1], axis=0), seed=False):
                break
        if not solution.dual_valid:
            return -np.inf, np.zeros_like(self._slack), 0.0
        duals = np.array(solution.row_dual[: self._width])
        price = (-duals[1:] / self._members.sum(axis=0))[self._group]
        # Raising a price keeps the cut valid; the solver would drop a tiny one.
        return (
            float(duals[0]),
            np.where(price > 0, np.maximum(price, 1e-7), 0.0),
            max(-solution.row_dual[self._width], 0.0),
        )

    def _add_violated(self, band: Ints, at: Floats, seed: bool) -> bool:
        """With `seed`, a row counts as violated if the corner violates it."""
        owners, blocks = [], []
        for level in np.unique(self._level[band]).tolist():
            own = np.flatnonzero(self._level[band] == level)
            owner, rows = self._risks[level].rows(band[own] - self._level.searchsorted(level), at[own])
            owners.append(own[owner])
            blocks.append(rows)
        owner, rows = np.concatenate(owners), np.vstack(blocks)
        value = rows[:, 0] + (0 if seed else (rows[:, 1:] * at[owner]).sum(axis=1))
        band, rows = band[owner[value < -1e-3]], rows[value < -1e-3]
        rows = np.column_stack([rows[:, 0], rows[:, 1:] @ self._members])
        keys = {(int(b), row.tobytes()): index for index, (b, row) in enumerate(zip(band, rows, strict=True))}
        new = [index for key, index in keys.items() if key not in self._known]
        self._known.update(keys)
        band, rows = band[new], rows[new]
        row, column = np.nonzero(rows)
        starts = np.searchsorted(row, np.arange(len(rows))).astype(np.int32)
        indices = (band[row] * self._width + column).astype(np.int32)
        bounds = np.zeros(len(rows)), np.full(len(rows), np.inf)
        self._solver.addRows(len(rows), *bounds, len(row), starts, indices, rows[row, column])
        return bool(new)
