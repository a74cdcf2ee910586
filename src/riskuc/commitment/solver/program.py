"""A MILP in matrix form. It is compiled from Pyomo once; cuts then only add rows and change bounds."""

from collections.abc import Hashable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from riskuc.errors import SolverError
from riskuc.system.base import Bools, Floats

# Column -> coefficient.
Terms = Mapping[int, float]

# HiGHS drops a whole batch of rows for one coefficient past 1e15.
LARGEST_COEFFICIENT = 1e13


@dataclass(frozen=True)
class Solution:
    """`bound` is proven for the program as it was solved. `values` is None where no point was found."""

    status: Literal["solved", "stopped", "infeasible"]
    values: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf
    reduced_cost: Floats | None = None
    row_dual: Floats | None = None


class Program:
    """Minimise cost · x within the bounds on x and on the rows.

    Arrays are replaced and never written to, so a fork is cheap and another thread may read one.
    """

    def __init__(
        self,
        cost: Floats,
        bounds: tuple[Floats, Floats],
        integer: Bools,
        matrix: sparse.csr_array,
        row_bounds: tuple[Floats, Floats],
    ) -> None:
        _check_magnitude(matrix.data)
        self.cost, self.integer = cost, integer
        self.lower, self.upper = bounds
        self._matrix, self._row_bounds = matrix, row_bounds
        self._new_rows: list[tuple[Terms, float, float]] = []
        self._keys: set[Hashable] = set()

    def fork(self) -> "Program":
        self._take_in_rows()
        twin = copy(self)
        twin._new_rows, twin._keys = [], set(self._keys)
        return twin

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self._row_bounds[0]) + len(self._new_rows)

    @property
    def matrix(self) -> sparse.csr_array:
        self._take_in_rows()
        return self._matrix

    @property
    def row_bounds(self) -> tuple[Floats, Floats]:
        self._take_in_rows()
        return self._row_bounds

    def add_columns(self, count: int, upper: float, cost: float = 0.0, integer: bool = False) -> range:
        """New columns from 0 to `upper`."""
        first = self.column_count
        self.cost = np.append(self.cost, np.full(count, cost))
        self.lower = np.append(self.lower, np.zeros(count))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        return range(first, first + count)

    def add_row(self, terms: Terms, lower: float = -np.inf, upper: float = np.inf) -> int:
        if not terms:
            raise ValueError("a row needs a term")
        self._new_rows.append((terms, lower, upper))
        return self.row_count - 1

    def is_new(self, key: Hashable) -> bool:
        """True the first time that this program, or one it was forked from, is asked about the key."""
        known = key in self._keys
        self._keys.add(key)
        return not known

    def retire_rows(self, rows: list[int]) -> None:
        """Frees rows of their bounds; the others keep their numbers."""
        self.bound_rows(dict.fromkeys(rows, (-np.inf, np.inf)))

    def bound_rows(self, bounds: Mapping[int, tuple[float, float]]) -> None:
        lower, upper = (bound.copy() for bound in self.row_bounds)
        for row, (least, most) in bounds.items():
            lower[row], upper[row] = least, most
        self._row_bounds = lower, upper

    def fix(self, columns: np.ndarray, values: Floats) -> None:
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        self.lower[columns] = self.upper[columns] = values

    def _take_in_rows(self) -> None:
        old = self._matrix
        if not self._new_rows and old.shape[1] == self.column_count:
            return
        rows, self._new_rows = self._new_rows, []
        data = np.array([value for terms, _, _ in rows for value in terms.values()], dtype=float)
        _check_magnitude(data)
        indices = np.array([column for terms, _, _ in rows for column in terms], dtype=old.indices.dtype)
        ends = old.nnz + np.cumsum([len(terms) for terms, _, _ in rows], dtype=old.indptr.dtype)
        self._matrix = sparse.csr_array(
            (np.append(old.data, data), np.append(old.indices, indices), np.append(old.indptr, ends)),
            shape=(old.shape[0] + len(rows), self.column_count),
        )
        lower, upper = self._row_bounds
        self._row_bounds = np.append(lower, [r[1] for r in rows]), np.append(upper, [r[2] for r in rows])


def _check_magnitude(coefficients: Floats) -> None:
    if len(coefficients) and not np.abs(coefficients).max() <= LARGEST_COEFFICIENT:
        raise SolverError(
            "the model holds a coefficient too large to solve with; check the units of the input"
        )


def value_of(terms: Terms, values: Floats) -> float:
    return float(sum(coefficient * values[column] for column, coefficient in terms.items()))


def combined(*weighted: tuple[float, Terms]) -> dict[int, float]:
    """The sum of weight × terms."""
    total: dict[int, float] = {}
    for weight, terms in weighted:
        for column, coefficient in terms.items():
            total[column] = total.get(column, 0.0) + weight * coefficient
    return total
