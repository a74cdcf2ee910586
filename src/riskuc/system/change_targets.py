"""Which record and field a change names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from riskuc.errors import some_names
from riskuc.system.annotations import out_of_bounds
from riskuc.system.changes import Change
from riskuc.system.series import varying_fields

CHANGEABLE = (
    "units",
    "renewables",
    "storage",
    "standby",
    "fast_reserve",
    "bids",
    "reserves",
    "lines",
    "common_modes",
)
_INSTEAD = {"must_run": "; give the field status with the value on"}


class Target(NamedTuple):
    table: str
    row: int
    field: str


class ChangeError(ValueError):
    def __init__(self, column: str, cause: str) -> None:
        super().__init__(f"column {column!r}: {cause}")
        self.column, self.cause = column, cause


class Targets:
    """A line or a reserve may have a unit's name. The field then tells them apart, or else `lines_status` does."""

    def __init__(self, tables: Mapping[str, Any]) -> None:
        self._named: dict[str, list[tuple[str, int, Any]]] = defaultdict(list)
        for table in CHANGEABLE:
            for row, record in enumerate(tables.get(table, ())):
                self._named[record.name].append((table, row, type(record)))

    def __contains__(self, name: str) -> bool:
        return name in self._named

    def of(self, change: Change) -> Target:
        """Raises ChangeError."""
        if change.name not in self._named:
            cause = f"no unit, renewable, store, stand-by, bid, reserve, line or common mode is named {change.name!r}"
            raise ChangeError("name", cause + _nearest(change.name, self._named))
        found = [
            (Target(table, row, field), model)
            for table, row, model in self._named[change.name]
            if (field := change.field.removeprefix(f"{table}_")) in _changeable(table, model)
        ]
        if not found:
            raise ChangeError("field", self._unknown_field(change))
        if len(found) > 1:
            ways = " or ".join(f"{target.table}_{target.field}" for target, _ in found)
            raise ChangeError("field", f"{change.name!r} is a name in several tables; write {ways}")
        [(target, model)] = found
        if (target.field == "status") != isinstance(change.value, str):
            expected = "on, off or out" if target.field == "status" else f"a number for {target.field}"
            raise ChangeError("value", f"found {change.value!r}, expected {expected}")
        if not isinstance(change.value, str) and (
            cause := out_of_bounds(change.value, model.model_fields[target.field])
        ):
            raise ChangeError("value", f"{cause} for {target.field}")
        return target

    def _unknown_field(self, change: Change) -> str:
        table, _, model = self._named[change.name][0]
        fields = _changeable(table, model)
        known = f"; these can vary: {some_names(fields, 30)}"
        if change.field in model.model_fields and not model.model_fields[change.field].exclude:
            return f"{change.field} cannot vary in time{_INSTEAD.get(change.field, known)}"
        return f"{change.field!r} is no field of {table}{_nearest(change.field, fields) or known}"


def _changeable(table: str, model: Any) -> list[str]:
    return ["status"] * (table != "common_modes") + [*varying_fields(model)]


def _nearest(name: str, known: Iterable[str]) -> str:
    by_lower_case = {each.lower(): each for each in known}
    near = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.7)
    return "".join(f"; did you mean {by_lower_case[each]!r}?" for each in near)
