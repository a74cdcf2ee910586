"""Which tables a system has. They follow from its fields, so that a new field needs no new reader."""

from functools import cache

from pydantic import BaseModel

from riskuc.system.annotations import is_model, item_type
from riskuc.system.system import System


def record_tables() -> dict[str, type[BaseModel]]:
    """The model of each table that has a row for each record, by the table's name."""
    items = {name: item_type(info.annotation) for name, info in System.model_fields.items()}
    return {name: item for name, item in items.items() if is_model(item)}


@cache
def hourly_fields(model: type[BaseModel]) -> list[str]:
    return [
        name
        for name, info in model.model_fields.items()
        if name.endswith("_mw") and item_type(info.annotation) is float
    ]


def hourly_table(table: str, field: str) -> str:
    """The table with a row for each hour and a column for each record, such as `renewables_max_mw`."""
    return f"{table}_{field}"


def table_names() -> list[str]:
    tables = record_tables()
    hourly = [hourly_table(name, field) for name, model in tables.items() for field in hourly_fields(model)]
    return ["load", *tables, *hourly]
