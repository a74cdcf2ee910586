"""Changes, made into series of the records that they name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskuc.studies.core.working_day.neutral import FOLLOWS, MORE_IS_BETTER, own_values
from riskuc.studies.core.working_day.placing import Placing
from riskuc.system.base import Floats
from riskuc.system.change_targets import ChangeError, Targets
from riskuc.system.changes import STATUSES, Change
from riskuc.system.stretches import Span
from riskuc.system.system import System
from riskuc.system.unit import Unit

# A status counts as its place among STATUSES, so that the highest wins in a period that several share.
_FREE, _OFF = -1.0, STATUSES.index("off")
# What is 0 while any other than a unit or a line is off or out.
_POWERS = ("p_max_mw", "power_mw", "charge_mw", "max_mw", "min_mw", "requirement_mw")


@dataclass(frozen=True)
class _Placed:
    change: Change
    span: Span
    # A later layer overrides an earlier one.
    layer: int


def changed_tables(system: System, layers: Sequence[Sequence[Change]], placing: Placing) -> dict[str, Any]:
    """The tables that the changes touch. Faults go to `placing`."""
    targets, tables = Targets(vars(system)), dict[str, list[Any]]()
    by_record: dict[tuple[str, int], dict[str, list[_Placed]]] = defaultdict(lambda: defaultdict(list))
    for layer, changes in enumerate(layers):
        for change in changes:
            try:
                table, row, field = targets.of(change)
            except ChangeError as error:
                # The system's own were checked with it, so the study has left that record out.
                if layer or change.name in targets:
                    placing.faults.append(f"{change.place}, {error}")
                continue
            by_record[table, row][field] += [_Placed(change, span, layer) for span in placing.spans(change)]
    for (table, row), by_field in by_record.items():
        records = tables.setdefault(table, list(getattr(system, table)))
        records[row] = _RecordChanges(table, by_field, placing).applied(records[row])
    return {table: tuple(records) for table, records in tables.items()}


class _RecordChanges:
    def __init__(self, table: str, by_field: dict[str, list[_Placed]], placing: Placing) -> None:
        self._table, self._by_field = table, by_field
        self._axis, self._faults = placing.axis, placing.faults
        self._periods = max(self._axis.periods, 1)

    def applied(self, record: Any) -> Any:
        before = len(self._faults)
        for field, rows in self._by_field.items():
            self._refuse_overlaps(field, rows)
        touched = [f for f, rows in self._by_field.items() if any(self._shares(row).any() for row in rows)]
        fields = sorted((field for field in touched if field != "status"), key=FOLLOWS.__contains__)
        for field in fields:
            values = self._values(field, own_values(self._table, record, field, self._periods))
            if np.isnan(values).any():
                self._faults.append(
                    f"{self._by_field[field][0].change.place}, column 'field': {field} is blank in "
                    f"{self._table}, so it is not known outside this stretch; give it a value there"
                )
            else:
                record = record.updated(**{field: tuple(values.tolist())})
        if "status" in touched:
            record = self._with_status(record, self._values("status", np.full(self._periods, _FREE)))
        if fields and len(self._faults) == before:
            self._refuse_broken(record, fields)
        return record

    def _shares(self, row: _Placed) -> Floats:
        if self._axis.periods:
            return row.span.shares(self._axis)
        return np.array([float(np.isinf(row.span).all())])

    def _refuse_overlaps(self, field: str, rows: list[_Placed]) -> None:
        latest: dict[int, _Placed] = {}
        for row in sorted(rows, key=lambda row: row.span):
            other = latest.setdefault(row.layer, row)
            if other is not row and row.span.first_min < min(other.span.end_min, row.span.end_min):
                self._faults.append(
                    f"{row.change.place}, column 'from': this change of {field} overlaps that of "
                    f"{other.change.place}; let one end before the other begins"
                    + " (a period number in `to` is included)"
                    * isinstance(other.change.to, int)
                )
            latest[row.layer] = max(other, row, key=lambda each: each.span.end_min)

    def _values(self, field: str, values: Floats) -> Floats:
        """A period that has several values in turn takes the worst."""
        worse = np.fmin if field in MORE_IS_BETTER else np.fmax
        for layer in sorted({row.layer for row in self._by_field[field]}):
            worst, covered = np.full(self._periods, np.nan), np.zeros(self._periods)
            for row in (row for row in self._by_field[field] if row.layer == layer):
                shares, value = self._shares(row), row.change.value
                number = STATUSES.index(value) if isinstance(value, str) else value
                worst, covered = np.where(shares > 0, worse(worst, number), worst), covered + shares
            values = np.where(covered > 1 - 1e-9, worst, worse(worst, values))
        return values

    def _with_status(self, record: Any, status: Floats) -> Any:
        if isinstance(record, Unit):
            return _with_unit_status(record, status)
        if self._table == "lines":
            return record.updated(status_out=tuple((1.0 * (status >= _OFF)).tolist()))
        given = [field for field in _POWERS if getattr(record, field, None) not in (None, ())]
        powers = {f: own_values(self._table, record, f, self._periods) * (status < _OFF) for f in given}
        return record.updated(**{field: tuple(values.tolist()) for field, values in powers.items()})

    def _refuse_broken(self, record: Any, fields: list[str]) -> None:
        # A unit starts from whatever limits the changes give it.
        checked = record.model_copy(update={"initial_mw": None}) if isinstance(record, Unit) else record
        blamed: dict[str, str] = {}
        for period, cause in checked.period_faults():
            ranked = sorted(fields, key=lambda field: field not in cause)
            rows = [row for field in ranked for row in reversed(self._by_field[field])]
            row = next((row for row in rows if self._shares(row)[period]), rows[0])
            blamed.setdefault(row.change.place, f"in {self._axis.label(period)}, {cause}")
        self._faults += [f"{place}, column 'value': {cause}" for place, cause in blamed.items()]


def _with_unit_status(unit: Unit, status: Floats) -> Unit:
    update = {}
    for number, name in enumerate(STATUSES):
        own = own_values("units", unit, f"status_{name}", len(status))
        values = np.where(status == _FREE, own, status == number)
        if values.any() or own.any():
            update[f"status_{name}"] = tuple(values.tolist())
    return unit.updated(**update)
