"""The load-shedding linear program (Ding et al. 2014, eqs. 11-16), kept in HiGHS from state to state."""

from typing import Any

import highspy
import numpy as np

from riskuc.errors import SolverError
from riskuc.network.flow import Branches
from riskuc.network.states import LinesOut
from riskuc.system.base import Floats, Ints

# Spilling a MW of must-take supply counts as this many MW of shed load.
_SPILL_WEIGHT = 1e4
_NO_PRICE = 1e-7
_MOST_VERTICES = 2000


class SheddingProgram:
    """Columns: interruptible and firm load shed, output, spill and angle at each bus; flow on each line.

    Rows: the balance of each bus, then flow = (angle difference − shift) / reactance for each line.
    Where no shedding can meet the limits, the phase shifters go to 0.
    """

    def __init__(self, branches: Branches, rating_mw: Floats) -> None:
        self._buses = branches.buses
        susceptance, scale_pu = scaled_susceptance(branches)
        # The least and most flow, and the right side of each line's row.
        self._settings = [
            np.array([*each.limits_mw(rating_mw), -susceptance * each.shift_mw_pu / scale_pu])
            for each in (branches, branches.neutral())
        ]
        if np.array_equal(self._settings[0], self._settings[1]):
            self._settings.pop()
        self._highs = _loaded_solver(branches)
        self._columns = np.arange(self._highs.getNumCol(), dtype=np.int32)
        self._rows = np.arange(self._highs.getNumRow(), dtype=np.int32)
        self._blocks = 2 * branches.buses
        self._total_cost = np.zeros(len(self._columns))
        self._total_cost[: 4 * branches.buses] = np.repeat([1, 1, 0, _SPILL_WEIGHT], branches.buses)

    def shed_mw(
        self,
        lines_out: LinesOut,
        blocks_mw: Floats,
        capacity_mw: Floats,
        must_take_mw: Floats,
        order: Ints | None,
    ) -> Floats:
        """Load shed at each bus: the least in total and, of all such splits, the one that `order` prefers."""
        demand_mw = blocks_mw.reshape(2, -1).sum(axis=0) - must_take_mw
        at_most_mw = np.concatenate([blocks_mw, capacity_mw, must_take_mw])
        for setting in self._settings:
            lower, upper = self._pose(setting, lines_out, demand_mw, at_most_mw)
            if setting is self._settings[-1] or ((lower <= upper).all() and self._solvable()):
                break
        least = self._optimum(self._total_cost)
        if least[: self._blocks].sum() < _NO_PRICE:
            return np.zeros(self._buses)

        # Holding every priced column where it is leaves exactly the splits with the least total.
        priced = (np.abs(self._highs.getSolution().col_dual) > _NO_PRICE) & (
            np.isfinite(lower) | np.isfinite(upper)
        )
        lower, upper = np.where(priced, least, lower), np.where(priced, least, upper)
        if order is None:
            shed_mw = self._most_even(least[: self._blocks], blocks_mw, lower, upper)
        else:
            self._bound(lower, upper)
            # Evenly spaced weights would tie on a symmetric network.
            shed_mw = self._cheapest((order.argsort() + 1.0) ** 1.1)
        return np.asarray(shed_mw.reshape(2, -1).sum(axis=0))

    def _pose(
        self, setting: Floats, lines_out: LinesOut, demand_mw: Floats, at_most_mw: Floats
    ) -> tuple[Floats, Floats]:
        """Sets the bounds of one state, and gives those of its columns."""
        least_mw, most_mw, shifted_mw = setting.copy()
        out, slack = list(lines_out), np.zeros(len(shifted_mw))
        least_mw[out], most_mw[out], slack[out] = 0.0, 0.0, np.inf
        self._highs.changeRowsBounds(
            len(self._rows),
            self._rows,
            np.concatenate([demand_mw, shifted_mw - slack]),
            np.concatenate([demand_mw, shifted_mw + slack]),
        )
        angle = np.full(self._buses, np.inf)
        lower = np.concatenate([np.zeros(4 * self._buses), -angle, least_mw])
        upper = np.concatenate([at_most_mw, angle, most_mw])
        self._bound(lower, upper)
        return lower, upper

    def _most_even(self, start_mw: Floats, blocks_mw: Floats, lower: Floats, upper: Floats) -> Floats:
        """The split with the least Σ shed²/load, by Wolfe's minimum-norm-point method."""
        free = np.flatnonzero((upper - lower)[: self._blocks] > 0)
        if len(free) < 2:
            return start_mw
        even_mw = start_mw.copy()
        even_mw[free] = blocks_mw[free] * start_mw[free].sum() / blocks_mw[free].sum()
        rest = slice(self._blocks, None)
        self._bound(np.concatenate([even_mw, lower[rest]]), np.concatenate([even_mw, upper[rest]]))
        if self._solved():
            return even_mw

        self._bound(lower, upper)
        per_load = np.zeros(self._blocks)
        per_load[free] = 1 / blocks_mw[free]
        corners, point = start_mw[None], start_mw
        for _ in range(_MOST_VERTICES):
            slope = point * per_load
            corner = self._cheapest(slope * 1e3 / max(slope.max(), 1e-12))
            if slope @ (point - corner) <= 1e-11 * (slope @ point):
                break
            corners = np.vstack([corners, corner])
            weights = _nearest_mixture((corners - even_mw) * np.sqrt(per_load))
            if weights[-1] == 0:
                break
            point, corners = weights @ corners, corners[weights > 0]
        return point

    def _cheapest(self, block_cost: Floats) -> Floats:
        cost = np.zeros(len(self._columns))
        cost[: self._blocks] = block_cost
        return self._optimum(cost)[: self._blocks]

    def _bound(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(lower), self._columns, lower, upper)

    def _optimum(self, cost: Floats) -> Floats:
        self._highs.changeColsCost(len(cost), self._columns, cost)
        if not self._solvable():
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise SolverError(f"load shedding ended as {status!r}; check the lines' reactances")
        return np.array(self._highs.getSolution().col_value)

    def _solvable(self) -> bool:
        if self._solved():
            return True
        # An earlier state's basis can be singular for this one. HiGHS also refuses to run if
        # other code on this thread has set another thread count; 0 accepts whichever there is.
        self._highs.clearSolver()
        self._highs.setOptionValue("threads", 0)
        return self._solved()

    def _solved(self) -> bool:
        self._highs.run()
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _nearest_mixture(points: Floats) -> Floats:
    """Weights of the point nearest the origin in the convex hull of the rows."""
    from scipy.optimize import nnls

    matrix = np.vstack([points.T / np.abs(points).max(), np.ones(len(points))])
    weights = nnls(matrix, np.eye(1, len(matrix), len(matrix) - 1)[0], maxiter=100 * len(points))[0]
    return np.asarray(weights / weights.sum())


def scaled_susceptance(branches: Branches) -> tuple[Floats, float]:
    """Angles have no bounds, so their scale is free: a usual reactance keeps the coefficients near 1."""
    ties = branches.is_tie
    usual = ~(ties | branches.is_open)
    scale_pu = float(np.median(np.abs(branches.reactance_pu[usual]))) if usual.any() else 1.0
    return scale_pu / np.where(ties, scale_pu, branches.reactance_pu), scale_pu


def _loaded_solver(branches: Branches) -> Any:
    buses, lines = branches.buses, len(branches.from_bus)
    incidence, at_bus = branches.incidence(), np.eye(buses)
    susceptance, _ = scaled_susceptance(branches)
    balance = [at_bus, at_bus, at_bus, -at_bus, 0 * at_bus, -incidence.T]
    flow = [np.zeros((lines, 4 * buses)), -susceptance[:, None] * incidence, np.diag(~branches.is_tie)]
    matrix = np.block([balance, flow])
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off"), ("solver", "simplex")):
        highs.setOptionValue(option, value)
    height, width = matrix.shape
    highs.addVars(width, np.zeros(width), np.zeros(width))
    rows, columns = np.nonzero(matrix)
    starts, zeros = rows.searchsorted(np.arange(height)).astype(np.int32), np.zeros(height)
    highs.addRows(height, zeros, zeros, len(rows), starts, columns.astype(np.int32), matrix[rows, columns])
    return highs
