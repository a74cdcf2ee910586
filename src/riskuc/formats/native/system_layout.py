"""Which tables a system has. They follow from its fields, so that a new field needs no new reader."""

from functools import cache

from pydantic import BaseModel

from riskuc.system.annotations import is_model, item_type
from riskuc.system.series import Varying, varying_fields
from riskuc.system.system import System


@cache
def record_tables() -> dict[str, type[BaseModel]]:
    """The model of each table that has a row for each record, by the table's name."""
    items = {name: item_type(info.annotation) for name, info in System.model_fields.items()}
    return {name: item for name, item in items.items() if is_model(item)}


def series_fields(model: type[BaseModel]) -> tuple[str, ...]:
    """Those that are a series even where they are given as one number."""
    return model.always_series if issubclass(model, Varying) else ()


def varying_columns(model: type[BaseModel]) -> tuple[str, ...]:
    fields = varying_fields(model)
    return (*fields, "mttf_h") if "failure_rate_per_yr" in fields else fields


def series_table(table: str, field: str) -> str:
    """The table with a row for each period and a column for each record, such as `renewables_max_mw`."""
    return f"{table}_{field}"


@cache
def series_tables() -> dict[str, tuple[str, str]]:
    """Each of those, with the table of its records and its column there."""
    return {
        series_table(name, column): (name, column)
        for name, model in record_tables().items()
        for column in varying_columns(model)
    }


def table_names() -> list[str]:
    return ["load", *record_tables(), *series_tables()]
