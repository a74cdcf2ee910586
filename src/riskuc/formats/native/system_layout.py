"""Which tables a system has. They follow from its fields, so that a new field needs no new reader."""

from pydantic import BaseModel

from riskuc.system.annotations import is_model, item_type
from riskuc.system.series import Varying
from riskuc.system.system import System


def record_tables() -> dict[str, type[BaseModel]]:
    """The model of each table that has a row for each record, by the table's name."""
    items = {name: item_type(info.annotation) for name, info in System.model_fields.items()}
    return {name: item for name, item in items.items() if is_model(item)}


def series_fields(model: type[BaseModel]) -> tuple[str, ...]:
    return model.always_series if issubclass(model, Varying) else ()


def series_table(table: str, field: str) -> str:
    """The table with a row for each period and a column for each record, such as `renewables_max_mw`."""
    return f"{table}_{field}"


def series_tables() -> dict[str, str]:
    """Each of those, with the table of its records."""
    return {
        series_table(name, field): name
        for name, model in record_tables().items()
        for field in series_fields(model)
    }


def table_names() -> list[str]:
    return ["load", *record_tables(), *series_tables()]
