"""A result as tables for the terminal."""

import re
from collections.abc import Sequence

import rich.table
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from riskuc.report.columns import Column
from riskuc.report.content import Content, Table
from riskuc.report.pages import content_of
from riskuc.studies.core.result import Result

_MOST_ROWS = 60
_MOST_WARNINGS = 10
_COLUMN_GAP = 2
# Longer text, such as a remark, wraps.
_WIDEST_TEXT = 24
_STYLES = {"plain": "", "good": "green", "bad": "red"}
_CONTROL_CHARACTER = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def as_text(text: str, style: str = "") -> Text:
    """Text that the terminal shows and never obeys: no markup and no escape sequences."""
    return Text(_CONTROL_CHARACTER.sub(lambda match: ascii(match[0])[1:-1], text), style)


def print_result(result: Result, console: Console, content: Content | None = None) -> None:
    content = content or content_of(result)
    console.print(
        as_text(f"{content.title}: {result.system_name}" if result.system_name else content.title, "bold")
    )
    if content.alarm:
        console.print()
        console.print(as_text(content.alarm, "bold reverse red"))
        _print_warnings(content.alarm_details, console)
    if content.facts:
        console.print()
        console.print(_fact_grid(content))
    if content.warnings:
        console.print()
    _print_warnings(content.warnings, console)
    for section in content.sections:
        for block in section.filled_blocks():
            if isinstance(block, Table) and block.in_terminal:
                _print_table(block, block.title or section.title, console)


def _print_warnings(warnings: Sequence[str], console: Console) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        console.print(as_text(f"! {warning}", "red"))
    if len(warnings) > _MOST_WARNINGS:
        console.print(as_text(f"! and {len(warnings) - _MOST_WARNINGS:,} more", "red"))


def _fact_grid(content: Content) -> rich.table.Table:
    grid = rich.table.Table.grid(padding=(0, _COLUMN_GAP))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold", max_width=_WIDEST_TEXT + _COLUMN_GAP)
    grid.add_column(overflow="fold")
    for fact in content.facts:
        value = as_text(fact.value, f"bold {_STYLES[fact.tone]}")
        grid.add_row(as_text(fact.label), value, as_text(fact.note, "dim"))
    return grid


def _print_table(table: Table, title: str, console: Console) -> None:
    rows = table.rows if table.whole else table.rows[:_MOST_ROWS]
    cells = {column: [column.text(row.get(column.key)) for row in rows] for column in table.columns}
    widths = _fitted_columns({c: max(map(cell_len, texts)) for c, texts in cells.items()}, console.width)
    drawn = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column, width in widths.items():
        if table.is_numeric(column):
            drawn.add_column(as_text(column.heading), justify="right", width=width, overflow="fold")
        else:
            drawn.add_column(as_text(column.heading), overflow="fold")
    for index, row in enumerate(rows):
        drawn.add_row(*(as_text(cells[c][index]) for c in widths), style=_STYLES.get(row.get("tone", ""), ""))
    console.print()
    console.print(as_text(title, "bold"))
    console.print(drawn)
    if left_out := len(table.rows) - len(rows):
        console.print(as_text(f"and {left_out:,} more rows; --out writes them all", "dim"))
    if table.note:
        console.print(as_text(table.note, "dim"))


def _fitted_columns(cells: dict[Column, int], room: int) -> dict[Column, int]:
    """Each column that there is room for, with its width. A heading wraps before a column is dropped."""

    def fits(widths: dict[Column, int]) -> bool:
        return sum(min(width, _WIDEST_TEXT) + _COLUMN_GAP for width in widths.values()) <= room

    roomy = {c: max(cells[c], cell_len(c.heading)) for c in cells}
    if fits(roomy):
        return roomy
    tight = {c: max([cells[c], *map(cell_len, c.heading.split())]) for c in cells}
    for column in reversed(cells):
        if column.optional and not fits(tight):
            del tight[column]
    return tight
