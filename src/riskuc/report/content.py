"""What a report says, apart from how it is drawn. The terminal and the HTML page show the same Content.

The report of a study is the function `content(result) -> Content` in the module `riskuc.report.pages.<study>`.
Every string here is plain text: the renderers escape it, so a report module never does.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from riskuc.report import numbers
from riskuc.report.columns import Column, column_of
from riskuc.system.estimate import Estimate

LEAST_BAD = "LEAST BAD SCHEDULE (best effort): it does not meet all the limits"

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


class Table:
    """A row is a mapping or a record, and may hold a Tone under the key "tone"."""

    def __init__(
        self,
        title: str,
        columns: Iterable[Column | str],
        rows: Iterable[Any],
        note: str = "",
        *,
        # False marks a table for look-up: it is only on the page, and folded there if it is long.
        in_terminal: bool = True,
        # The terminal shortens any other long table, and says so.
        whole: bool = False,
    ) -> None:
        self.title, self.note, self.in_terminal, self.whole = title, note, in_terminal, whole
        self.rows = [dict(row) for row in rows]
        self.columns = [
            c for c in map(column_of, columns) if any(v not in (None, "") for v in self._values(c))
        ]

    def is_numeric(self, column: Column) -> bool:
        return column.numeric or any(
            numbers.is_number(v) or isinstance(v, Estimate) for v in self._values(column)
        )

    def _values(self, column: Column) -> Iterable[Any]:
        return (row.get(column.key) for row in self.rows)


@dataclass(frozen=True)
class Chart:
    """A Plotly chart, shown on the page only. `layout` is merged over the house style.

    Values are lists of plain numbers or text. Only a trace's `hovertemplate` is read as markup; any other
    text breaks at a newline.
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
    # A chart that takes time to make. Only the page asks for it, and puts it first.
    drawing: Callable[[], Chart] | None = None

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
    # What nobody may overlook. It stands above all else, with `alarm_details` below it.
    alarm: str = ""
    alarm_details: Sequence[str] = ()
