"""The tables that have a column for each record, and how they come into the records."""

import re
from dataclasses import dataclass, field

import numpy as np
from pydantic.fields import FieldInfo

from riskuc.formats.core.faults import raise_faults, shown, suggestion
from riskuc.formats.native.failure_rates import MTTF, RATE
from riskuc.formats.tables.cells import is_blank
from riskuc.formats.tables.plain_numbers import plain_numbers
from riskuc.formats.tables.records import Values, quantity_reader
from riskuc.formats.tables.table import Table
from riskuc.formats.times.series import GAP, Stretch
from riskuc.system.annotations import bounds, out_of_bounds
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.horizon import averaged_columns
from riskuc.system.series import Series

_IN_A_PERIOD = re.compile(r"period (\d+): (.*)", re.DOTALL)


@dataclass(frozen=True)
class SeriesColumns:
    """One table, such as `units_cost_linear`, on the horizon."""

    field: str
    stretch: Stretch
    by_name: dict[str, Series]

    @classmethod
    def read(
        cls, stretch: Stretch, names: list[str], column: str, fields: dict[str, FieldInfo]
    ) -> "SeriesColumns":
        """`column` is what it stands for among the records' `fields`."""
        info = MTTF if column == "mttf_h" else fields[column]
        least, most = bounds(info)
        values = plain_numbers(stretch.part, names)
        if names and (values is None or not ((values >= least) & (values <= most)).all()):
            values = np.column_stack([_numbers(stretch.part, name, column, info) for name in names])
        stretch.part.check()
        assert values is not None
        if column == "mttf_h":
            column, values = RATE, HOURS_PER_YEAR / values
        series = map(tuple, averaged_columns(values, stretch.rows).T.tolist())
        return cls(column, stretch, dict(zip(names, series, strict=True)))


def _numbers(table: Table, name: str, column: str, info: FieldInfo) -> Floats:
    values = table.parsed(name, quantity_reader(table, name, column, info))
    for index, (text, value) in enumerate(zip(table.texts(name), values, strict=True)):
        if cause := GAP if is_blank(text) else value is not None and out_of_bounds(value, info):
            table.fault(index, name, cause)
    return np.array(values, dtype=float)


@dataclass
class RecordSeries:
    """All of those that belong to one table of records."""

    table: Table
    sources: list[SeriesColumns] = field(default_factory=list)

    @property
    def fields(self) -> list[str]:
        return [source.field for source in self.sources]

    def add_to(self, rows: list[Values]) -> None:
        """A series takes the place of the record's own number."""
        index_of = {values.get("name", ""): index for index, values in enumerate(rows)}
        given: dict[str, SeriesColumns] = {}
        for source in self.sources:
            part, rival = source.stretch.part, given.setdefault(source.field, source)
            for heading, column in zip(part.headings, part.columns, strict=True):
                if heading in index_of and column not in source.by_name:
                    part.fault(None, None, f"the name {shown(heading)} reads as a time column; rename it")
            if not source.by_name and not part.faults:
                part.fault(None, None, f"it needs a column for each name of {self.table.label} that varies")
            for name, series in source.by_name.items():
                if name not in index_of:
                    part.fault(None, name, f"{self.table.label} has no such name{suggestion(name, index_of)}")
                elif rival is not source and name in rival.by_name:
                    part.fault(None, name, f"{rival.stretch.part.label} gives this too; keep one")
                else:
                    rows[index_of[name]][source.field] = series
        if faults := [fault for source in self.sources for fault in source.stretch.part.faults]:
            raise_faults([*self.table.faults, *faults])

    def take_fault(self, index: int, cause: str) -> bool:
        """Records the fault of one period at the cell that gave its value, if a series table did."""
        found = _IN_A_PERIOD.fullmatch(cause)
        if found is None:
            return False
        name, period, cause = self.table.texts("name")[index], int(found[1]) - 1, found[2]
        sources = [source for source in self.sources if name in source.by_name and source.field in cause]
        if not sources:
            self.table.fault(index, None, cause)
            return True
        stretch = sources[0].stretch
        row = stretch.part.rows[stretch.rows[period, 0]].number
        others = [source.stretch.part.label for source in sources[1:]]
        beside = " and ".join([*others, f"{self.table.label}, {self.table.row_label(index, named=False)}"])
        self.table.add(f"{stretch.part.place}, row {row}, column {shown(name)}: {cause} (see also {beside})")
        return True
