"""What a report says, apart from how it is drawn. The terminal and the HTML page show the same Content.

The report of a study is the function `content(result) -> Content` in the module `riskuc.report.pages.<study>`.
Every string here is plain text: the renderers escape it, so a report module never does.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from riskuc.report import numbers

Tone = Literal["plain", "good", "bad"]
# A Plotly trace as a plain mapping. `riskuc.report.traces` makes the usual ones.
Trace = dict[str, Any]


@dataclass(frozen=True)
class Fact:
    """A headline figure, such as Fact("Cost", "$16,547", "within 0.01% of the optimum")."""

    label: str
    value: str
    note: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Column:
    """`show` turns `row[key]` into text. A column whose values are all None or empty is left out."""

    key: str
    heading: str
    show: Callable[[Any], str] = numbers.plain
    # A narrow terminal drops such columns, the last first.
    optional: bool = False
    # Aligns it as numbers, though its values are already text.
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    """A row may hold a Tone under the key "tone". The terminal shortens a long table and says so."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""
    # False marks a table for look-up: it is only on the page, and folded there if it is long.
    in_terminal: bool = True
    # Never shortened, however long.
    whole: bool = False

    def filled_columns(self) -> list[Column]:
        return [c for c in self.columns if any(row.get(c.key) not in (None, "") for row in self.rows)]

    def is_numeric(self, column: Column) -> bool:
        values = (row.get(column.key) for row in self.rows)
        return column.numeric or any(
            isinstance(value, int | float) and not isinstance(value, bool) for value in values
        )

    @staticmethod
    def cell(row: Mapping[str, Any], column: Column) -> str:
        value = row.get(column.key)
        return numbers.MISSING if value is None else column.show(value)


@dataclass(frozen=True)
class Chart:
    """A Plotly chart, shown on the page only. `layout` is merged over the house style.

    Values are lists of plain numbers or text. Only a trace's `hovertemplate` is read as markup.
    """

    title: str
    traces: Sequence[Trace]
    x_title: str = ""
    y_title: str = ""
    note: str = ""
    log_x: bool = False
    log_y: bool = False
    # Two charts that are not wide stand side by side.
    wide: bool = False
    layout: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Section:
    """Tables without rows and charts without traces are left out, and so is a section of only those."""

    title: str
    blocks: Sequence[Table | Chart]
    note: str = ""

    def filled_blocks(self) -> list[Table | Chart]:
        return [b for b in self.blocks if (b.rows if isinstance(b, Table) else b.traces)]


@dataclass(frozen=True)
class Content:
    """The renderers add the result's system name, notices, failure, run time and provenance."""

    title: str
    facts: Sequence[Fact] = ()
    sections: Sequence[Section] = ()
    # What is wrong with the result, such as a broken limit.
    warnings: Sequence[str] = ()
