"""The most load that a state can serve with every bus at its share, and the bound on it that its duals give."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from riskuc.errors import SolverError
from riskuc.network.flow import Branches
from riskuc.network.program import scaled_susceptance
from riskuc.network.states import LinesOut
from riskuc.system.base import Floats

# MW of load for each MW by which a phase shift would have to yield: a state that needs any serves next to nothing.
_YIELD_PRICE = 1e6
_NO_PRICE = 1e-9


class Served(NamedTuple):
    """With any capacities and shares, load × (price · share) <= max(price, 0) · capacity + rent_mw."""

    load_mw: float
    price: Floats
    rent_mw: float
    # The lines whose limits earn the rent.
    binding: tuple[int, ...]


class ServedLoad:
    """Columns: output and angle at each bus, flow on each line, the load, and each line's yield both ways.

    It keeps its basis from state to state, and so belongs to one thread.
    """

    def __init__(self, branches: Branches, rating_mw: Floats, share: Floats) -> None:
        self._buses, self._lines = buses, lines = branches.buses, len(rating_mw)
        susceptance, scale_pu = scaled_susceptance(branches)
        self._least_mw, self._most_mw = branches.limits_mw(rating_mw)
        self._least_mw[branches.is_open] = self._most_mw[branches.is_open] = 0.0
        self._shifted_mw = -susceptance * branches.shift_mw_pu / scale_pu
        forced = np.eye(lines)[:, (self._shifted_mw != 0) | (self._least_mw > 0) | (self._most_mw < 0)]
        incidence, yields = branches.incidence(), 2 * forced.shape[1]
        balance = [
            np.eye(buses),
            np.zeros((buses, buses)),
            -incidence.T,
            -share[:, None],
            np.zeros((buses, yields)),
        ]
        flow = [
            0 * incidence,
            -susceptance[:, None] * incidence,
            np.diag(~branches.is_tie),
            np.zeros((lines, 1)),
        ]
        matrix = np.block([balance, [*flow, np.hstack([forced, -forced])]])
        free = np.full(buses, np.inf)
        lower = np.concatenate([np.zeros(buses), -free, self._least_mw, np.zeros(1 + yields)])
        upper = np.concatenate([np.zeros(buses), free, self._most_mw, np.full(1 + yields, np.inf)])
        cost = np.concatenate([np.zeros(2 * buses + lines), [-1.0], np.full(yields, _YIELD_PRICE)])
        self._highs: Any = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("presolve", "off"),
            ("solver", "simplex"),
        ):
            self._highs.setOptionValue(option, value)
        self._highs.addCols(len(cost), cost, lower, upper, 0, [], [], [])
        rows, columns = np.nonzero(matrix)
        starts, side = rows.searchsorted(np.arange(len(matrix))), np.append(np.zeros(buses), self._shifted_mw)
        self._highs.addRows(len(matrix), side, side, len(rows), starts, columns, matrix[rows, columns])
        self._outputs, self._none_mw = np.arange(buses, dtype=np.int32), np.zeros(buses)
        self._out: LinesOut = ()
        self._is_open = branches.is_open

    def solve(self, lines_out: LinesOut, capacity_mw: Floats) -> Served:
        highs, buses = self._highs, self._buses
        for line in set(self._out) ^ set(lines_out):
            out, side_mw = line in lines_out, self._shifted_mw[line]
            limits_mw = (0.0, 0.0) if out else (self._least_mw[line], self._most_mw[line])
            highs.changeColBounds(2 * buses + line, *limits_mw)
            highs.changeRowBounds(buses + line, *((-np.inf, np.inf) if out else (side_mw, side_mw)))
        self._out = lines_out
        highs.changeColsBounds(buses, self._outputs, self._none_mw, capacity_mw)
        if not self._is_solved():
            return Served(0.0, np.zeros(buses), 0.0, ())
        solution, load_mw = highs.getSolution(), -highs.getObjectiveValue()
        price = np.array(solution.row_dual[:buses])
        price[np.abs(price) < _NO_PRICE] = 0.0
        priced = np.flatnonzero(
            np.abs(solution.col_dual[2 * buses : 2 * buses + self._lines]) > 100 * _NO_PRICE
        )
        binding = tuple(line for line in priced[~self._is_open[priced]].tolist() if line not in lines_out)
        return Served(load_mw, price, load_mw - float(np.maximum(price, 0) @ capacity_mw), binding)

    def _is_solved(self) -> bool:
        """False where no flows at all meet the limits."""
        highs, status = self._highs, highspy.HighsModelStatus
        for _attempt in range(2):
            highs.run()
            if highs.getModelStatus() == status.kOptimal:
                return True
            ending = highs.getModelStatus()
            # As in the shedding program: the last basis may be singular, or the thread count taken.
            highs.clearSolver()
            highs.setOptionValue("threads", 0)
        if ending != status.kInfeasible:
            raise SolverError(
                f"the served load ended as {highs.modelStatusToString(ending)!r}; check the reactances"
            )
        return False
