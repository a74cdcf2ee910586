"""A network as it was found, whichever form it came in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.tables.cells import is_blank
from riskuc.system.base import Floats


@dataclass
class Components:
    """One table. Its cells are text or values; a blank one is NaN, None or empty."""

    place: str
    names: list[str] = field(default_factory=list)
    columns: dict[str, Sequence[Any]] = field(default_factory=dict)
    # By attribute and name: a value for each snapshot. Only the attributes that are read have any names.
    series: dict[str, dict[str, Floats]] = field(default_factory=dict)
    # By attribute and name: rows of (share of p_nom, value).
    curves: dict[str, dict[str, Floats]] = field(default_factory=dict)
    row_numbers: list[int] = field(default_factory=list)
    parse: Callable[[str], float] = float

    def place_of(self, index: int) -> str:
        name = shown(self.names[index])
        return (
            f"{self.place}, row {self.row_numbers[index]} ({name})"
            if self.row_numbers
            else f"{self.place}, {name}"
        )

    def number(self, cell: Any, place: str) -> float:
        """NaN for a blank."""
        if cell is None or (isinstance(cell, str) and is_blank(cell)):
            return math.nan
        try:
            return self.parse(cell) if isinstance(cell, str) else float(cell)
        except (TypeError, ValueError) as error:
            cause = str(error) if "ambiguous" in str(error) else f"found {shown(cell)}, expected a number"
            raise InputError(f"{place}: {cause}") from None


@dataclass
class Network:
    place: str
    name: str
    # Its names are the snapshots' labels, and its columns their weightings and investment periods.
    snapshots: Components
    tables: dict[str, Components]
    # Where there are several, the tables are those of the first.
    scenarios: Sequence[str] = ()


def snapshot_table(found: Components) -> Components:
    """Since release 0.18 the labels stand in a column, and the rows are only counted."""
    for column in ("timestep", "snapshot"):
        if column in found.columns:
            found.names = [str(label) for label in found.columns.pop(column)]
    return found
