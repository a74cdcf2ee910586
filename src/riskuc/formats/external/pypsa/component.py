"""One row of a network's table, with PyPSA's defaults and its series on the horizon."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import shown
from riskuc.formats.core.hints import name_hint
from riskuc.formats.core.notices import notify
from riskuc.formats.external.pypsa.attributes import DEFAULTS, OWN_COLUMNS, is_foreign, own_column
from riskuc.formats.external.pypsa.snapshots import Clock
from riskuc.formats.external.pypsa.tables import Components
from riskuc.formats.tables.cells import is_blank, parse_yes_no
from riskuc.system.base import Floats

# Any other attribute must be finite.
_UNBOUNDED = {
    "p_nom",
    "e_nom",
    "s_nom",
    "e_sum_min",
    "e_sum_max",
    "v_ang_max",
    "lifetime",
    "constant",
    "mttf_h",
}


@dataclass(frozen=True)
class Component:
    table: str
    source: Components
    index: int
    clock: Clock
    # Values that stand in place of the table's. An array has one for each period.
    stated: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.source.names[self.index]

    @property
    def place(self) -> str:
        return self.source.place_of(self.index)

    @property
    def label(self) -> str:
        return self.stated.get("label") or f"{self.table} {shown(self.name)}"

    def fault(self, attribute: str, cause: str) -> InputError:
        return InputError(f"{self.place}, column {shown(attribute)}: {cause}")

    def stating(self, **values: Any) -> Self:
        return replace(self, stated=self.stated | values)

    def _cell(self, attribute: str) -> Any:
        if attribute in self.stated:
            return self.stated[attribute]
        column = self.source.columns.get(attribute)
        cell = None if column is None else column[self.index]
        return None if cell == "" or (isinstance(cell, float) and math.isnan(cell)) else cell

    def _default(self, attribute: str) -> Any:
        return DEFAULTS[self.table].get(attribute, math.nan)

    def text(self, attribute: str) -> str:
        cell = self._cell(attribute)
        return str(DEFAULTS[self.table].get(attribute, "") if cell is None else cell)

    def flag(self, attribute: str) -> bool:
        cell = self._cell(attribute)
        if cell is None or is_blank(str(cell)):
            return self._default(attribute) is True
        try:
            return parse_yes_no(str(cell))
        except ValueError:
            raise self.fault(attribute, f"found {shown(cell)}, expected True or False") from None

    def number(self, attribute: str, least: float = -math.inf) -> float:
        """NaN where it is blank and has no default."""
        cell = self._cell(attribute)
        value = (
            math.nan if cell is None else self.source.number(cell, f"{self.place}, column {shown(attribute)}")
        )
        if math.isinf(value) and attribute not in _UNBOUNDED:
            raise self.fault(attribute, f"found {value}, expected a finite number")
        if value < least:
            raise self.fault(attribute, f"found {value:g}, expected at least {least:g}")
        return float(self._default(attribute)) if math.isnan(value) else value

    def series(self, attribute: str) -> Floats:
        """A value for each period."""
        if isinstance(stated := self.stated.get(attribute), np.ndarray):
            return stated
        values = self.source.series.get(attribute, {}).get(self.name)
        if values is None or stated is not None:
            return np.full(len(self.clock.rows), self.number(attribute))
        values = values[self.clock.rows]
        may_be_blank = math.isnan(DEFAULTS[self.table].get(attribute, 0))
        if (bad := np.isinf(values) if may_be_blank else ~np.isfinite(values)).any():
            at = int(bad.argmax())
            raise InputError(
                f"{self.place}, series {attribute}, snapshot {self.clock.rows[at] + 1}: "
                f"found {'nothing' if np.isnan(values[at]) else values[at]}, expected a finite number"
            )
        return values

    def is_set(self, attribute: str) -> bool:
        """Whether it differs from its default in any period."""
        values, default = self.series(attribute), self._default(attribute)
        return bool((~np.isnan(values) if math.isnan(default) else values != default).any())

    def varies(self, attribute: str) -> bool:
        """Over all snapshots, so that the answer does not depend on the horizon."""
        values = self.source.series.get(attribute, {}).get(self.name)
        return values is not None and bool((values != values[0]).any())

    def curve(self, attribute: str) -> Floats | None:
        points = self.source.curves.get(attribute, {}).get(self.name)
        if points is None:
            return None
        points = points[np.isfinite(points).all(axis=1)]
        if points.shape[1] != 2 or len(points) < 2 or (np.diff(points[:, 0]) <= 0).any():
            raise self.fault(attribute, "its piecewise curve needs two or more breakpoints, with rising p_pu")
        return points


def _respell(table: str, by_attribute: dict[str, Any], place: str) -> None:
    for attribute in list(by_attribute):
        if (column := own_column(table, attribute)) and column != attribute:
            if column in by_attribute:
                raise InputError(f"{place}: {shown(attribute)} is another spelling of {column!r}; keep one")
            by_attribute[column] = by_attribute.pop(attribute)
            notify(f"PyPSA: {shown(attribute)} of {table} is read as {column}.")


def components(table: str, source: Components, clock: Clock) -> Iterator[Component]:
    _respell(table, source.columns, source.place)
    _respell(table, source.series, source.place)
    seen: set[str] = set()
    for index, name in enumerate(source.names):
        if not name or name in seen:
            cause = "this name stands twice" if name else "a name is required"
            raise InputError(f"{source.place_of(index)}: {cause}")
        seen.add(name)
        yield Component(table, source, index, clock)
    for attribute, by_name in source.series.items():
        if unknown := [shown(name) for name in by_name if name not in seen]:
            notify(
                f"PyPSA: {table}-{attribute} is not used for what is not in {table}: {some_names(unknown)}."
            )
    known = {name: name for name in (*DEFAULTS[table], *OWN_COLUMNS.get(table, ()))}
    if unused := [name for name in {**source.columns, **source.series} if is_foreign(table, name)]:
        hints = (name_hint(name, known) for name in unused)
        hint = next((hint for hint in hints if "did you mean" in hint), ".")
        notify(
            f"PyPSA: attributes of {table} that are not used: {some_names(list(map(shown, unused)))}{hint}"
        )
