"""A system as a folder of tables, which reads back the same."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from riskuc.formats.core.writing import write_csv
from riskuc.formats.native.system_layout import record_tables, series_fields, series_table
from riskuc.system.series import varying_fields
from riskuc.system.system import System

Rows = list[dict[str, Any]]


def write_system(system: System, folder: Path | str) -> list[Path]:
    """Write a CSV file for each table that the system has, and give their paths. Other files stay."""
    tables = {Path(folder) / f"{name}.csv": rows for name, rows in system_rows(system).items()}
    for path, rows in tables.items():
        write_csv(path, rows)
    return list(tables)


def system_rows(system: System) -> dict[str, Rows]:
    """The rows of each table that is not empty."""
    tables = {"load": _hourly_rows({field: getattr(system, field) for field in ("load_mw", "reserve_mw")})}
    for name, model in record_tables().items():
        records = getattr(system, name)
        tables[name] = _record_rows(records, model)
        for field in varying_fields(model):
            tables[series_table(name, field)] = _hourly_rows(
                {row.name: dict(row.every_series()).get(field) for row in records}
            )
    for rows in tables.values() if system.time.start else ():
        if rows and "hour" in rows[0]:
            rows[:] = [{"time": system.time.time(row.pop("hour") - 1)} | row for row in rows]
    return {name: rows for name, rows in tables.items() if rows}


def _record_rows(records: Sequence[BaseModel], model: type[BaseModel]) -> Rows:
    """A column that would hold its default throughout is left out."""
    rows: Rows = [{} for _ in records]
    for field, info in model.model_fields.items():
        values = [getattr(record, field) for record in records]
        default = info.get_default(call_default_factory=True)
        if info.exclude or field in series_fields(model) or all(value == default for value in values):
            continue
        for row, value in zip(rows, values, strict=True):
            if isinstance(value, dict):
                row |= {f"{field}.{k}": v for k, v in value.items()}
            else:
                row[info.alias or field] = "; ".join(value) if field == "members" else value
    return rows


def _hourly_rows(series: Mapping[str, Sequence[float]]) -> Rows:
    given = {name: values for name, values in series.items() if values}
    hours = enumerate(zip(*given.values(), strict=True), start=1)
    return [{"hour": hour, **dict(zip(given, values, strict=True))} for hour, values in hours]
