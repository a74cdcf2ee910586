"""A column of a table. Its key mostly says how it is headed and shown, the same way on every page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from riskuc.report import numbers
from riskuc.system.estimate import Estimate


@dataclass(frozen=True)
class Column:
    """`show` turns a number into text, after `scale`. A column without any value is left out."""

    key: str
    heading: str
    show: Callable[[Any], str] = numbers.plain
    # A narrow terminal drops such columns, the last first.
    optional: bool = False
    # Aligns it as numbers, though its values are already text.
    numeric: bool = False
    scale: float = 1

    def text(self, value: Any) -> str:
        if isinstance(value, Estimate):
            return numbers.estimate(value, self.scale)
        return self.show(value * self.scale) if numbers.is_number(value) else numbers.plain(value)


_USUAL = (
    *(Column(key, key.upper(), numbers.probability) for key in ("cgrr", "ucr", "lolp")),
    Column("network_cgrr", "Network CGRR", numbers.probability),
    Column("network_cgrr_lower", "Network CGRR at least", numbers.probability, optional=True),
    Column("probability", "Probability", numbers.probability),
    Column("cumulative", "This or more", numbers.probability),
    Column("healthy", "Healthy", numbers.probability, optional=True),
    Column("eens_mwh", "EENS MWh", numbers.three_digits, optional=True),
    Column("lole_h", "LOLE h"),
    Column("cost", "Cost $", numbers.money),
    Column("lower_bound", "Bound $", numbers.money),
    Column("gap", "Gap", numbers.gap, optional=True),
    Column("meets_limits", "Within limits"),
)


def column_of(key: str | Column) -> Column:
    """
    >>> column_of("peak_load_mw").heading, column_of("cgrr").text(0.00012)
    ('Peak load MW', '1.200e-4')
    """
    if isinstance(key, Column):
        return key
    words = key.replace("_", " ").capitalize()
    name, _, unit = words.rpartition(" ")
    powered = (
        [Column(key, f"{name} MW{unit[2:]}", numbers.megawatts)] if name and unit in ("mw", "mwh") else []
    )
    return next((column for column in (*_USUAL, *powered) if column.key == key), Column(key, words))
