"""A MILP in matrix form. It is compiled from Pyomo once; cuts then only add rows and change bounds."""

from collections.abc import Hashable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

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


class SparseRows(NamedTuple):
    """Plain arrays, since Pyomo takes a second more to start once SciPy is imported."""

    # Where each row starts among the entries, and where the last one ends.
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: Floats

    @classmethod
    def of(cls, starts: ArrayLike, columns: ArrayLike, coefficients: ArrayLike) -> "SparseRows":
        values = np.asarray(coefficients, dtype=float)
        if len(values) and not np.abs(values).max() <= LARGEST_COEFFICIENT:
            raise SolverError(
                "the model holds a coefficient too large to solve with; check the units of the input"
            )
        return cls(np.asarray(starts, dtype=np.int32), np.asarray(columns, dtype=np.int32), values)

    def followed_by(self, other: "SparseRows") -> "SparseRows":
        starts = np.append(self.starts, other.starts[1:] + self.starts[-1])
        columns = np.append(self.columns, other.columns)
        return SparseRows(starts, columns, np.append(self.coefficients, other.coefficients))

    def from_row(self, first: int) -> "SparseRows":
        entry = self.starts[first]
        return SparseRows(self.starts[first:] - entry, self.columns[entry:], self.coefficients[entry:])


class Names(NamedTuple):
    columns: list[str]
    rows: list[str]


class Program:
    """Minimise cost · x + offset within the bounds on x and on the rows.

    Arrays are replaced and never written to, so a fork is cheap and another thread may read one.
    """

    def __init__(
        self,
        cost: Floats,
        bounds: tuple[Floats, Floats],
        integer: Bools,
        rows: SparseRows,
        row_bounds: tuple[Floats, Floats],
        offset: float = 0.0,
    ) -> None:
        self.cost, self.integer, self.offset = cost, integer, offset
        self.lower, self.upper = bounds
        self._rows, self._row_bounds = rows, row_bounds
        self._new_rows: list[tuple[Terms, float, float]] = []
        self._keys: set[Hashable] = set()
        # Kept only in a program that is to be written out.
        self.names: Names | None = None

    def fork(self) -> "Program":
        self._take_in_rows()
        twin = copy(self)
        twin._new_rows, twin._keys = [], set(self._keys)
        twin.names = self.names and Names(*map(list, self.names))
        return twin

    def bare(self) -> "Program":
        """The arrays alone, as another process needs them."""
        bounds = self.lower, self.upper
        return Program(self.cost, bounds, self.integer, self.rows, self.row_bounds, self.offset)

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self._row_bounds[0]) + len(self._new_rows)

    @property
    def rows(self) -> SparseRows:
        self._take_in_rows()
        return self._rows

    @property
    def matrix(self) -> Any:
        """The rows as a SciPy array."""
        from scipy.sparse import csr_array

        return csr_array(self.rows[::-1], shape=(self.row_count, self.column_count))

    @property
    def row_bounds(self) -> tuple[Floats, Floats]:
        self._take_in_rows()
        return self._row_bounds

    def add_columns(
        self, count: int, upper: float, cost: float = 0.0, integer: bool = False, name: str = "aid"
    ) -> range:
        """New columns from 0 to `upper`."""
        first = self.column_count
        self.cost = np.append(self.cost, np.full(count, cost))
        self.lower = np.append(self.lower, np.zeros(count))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        if self.names:
            self.names.columns.extend([name] * count)
        return range(first, first + count)

    def add_row(
        self, terms: Terms, lower: float = -np.inf, upper: float = np.inf, name: str = "risk_cut"
    ) -> int:
        if not terms:
            raise ValueError("a row needs a term")
        self._new_rows.append((terms, lower, upper))
        if self.names:
            self.names.rows.append(name)
        return self.row_count - 1

    def knows(self, key: Hashable) -> bool:
        return key in self._keys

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
        """At the nearest values within their bounds, so that no heuristic can override those."""
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        self.upper[columns] = np.clip(values, self.lower[columns], self.upper[columns])
        self.lower[columns] = np.maximum(self.lower[columns], self.upper[columns])

    def _take_in_rows(self) -> None:
        if not self._new_rows:
            return
        rows, self._new_rows = self._new_rows, []
        added = SparseRows.of(
            np.cumsum([0, *(len(terms) for terms, _, _ in rows)]),
            [column for terms, _, _ in rows for column in terms],
            [value for terms, _, _ in rows for value in terms.values()],
        )
        self._rows = self._rows.followed_by(added)
        lower, upper = self._row_bounds
        self._row_bounds = np.append(lower, [r[1] for r in rows]), np.append(upper, [r[2] for r in rows])


def value_of(terms: Terms, values: Floats) -> float:
    return float(sum(coefficient * values[column] for column, coefficient in terms.items()))


def combined(*weighted: tuple[float, Terms]) -> dict[int, float]:
    """The sum of weight × terms."""
    total: dict[int, float] = {}
    for weight, terms in weighted:
        for column, coefficient in terms.items():
            total[column] = total.get(column, 0.0) + weight * coefficient
    return total
