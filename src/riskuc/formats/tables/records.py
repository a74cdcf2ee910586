"""A table as records: a model's fields are the columns, and their types say how a cell is read."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from riskuc.formats.core.faults import causes_by_key, shown
from riskuc.formats.core.files import Source
from riskuc.formats.core.limits import MAX_ROWS
from riskuc.formats.tables.cells import Numeral, is_blank, parse_yes_no
from riskuc.formats.tables.headings import heading_key
from riskuc.formats.tables.reader import read_table
from riskuc.formats.tables.table import Table
from riskuc.system.annotations import alternatives, is_fraction, is_mapping, item_type
from riskuc.system.base import names_in

M = TypeVar("M", bound=BaseModel)
Values = dict[str, Any]

# Stands for a cell whose fault is already recorded.
UNREADABLE = object()


def read_records(
    path: Source,
    model: type[M],
    *,
    aliases: Mapping[str, str] | None = None,
    sheet: str | None = None,
    max_rows: int = MAX_ROWS,
) -> tuple[M, ...]:
    """One record for each row. A blank cell takes the field's default; all faults are raised together."""
    table = read_table(path, model_columns(model), aliases=aliases, sheet=sheet, max_rows=max_rows)
    return table_records(table, model)


def table_records(table: Table, model: type[M]) -> tuple[M, ...]:
    check_columns(table, model)
    table.require_rows()
    records = [record(table, index, model, values) for index, values in enumerate(row_values(table, model))]
    table.check()
    return tuple(filter(None, records))


def model_columns(model: type[BaseModel]) -> list[str]:
    """A mapping field takes a column for each key, headed `field.key`."""
    return [
        (info.alias or name) + "." * is_mapping(info.annotation)
        for name, info in model.model_fields.items()
        if not info.exclude
    ]


def check_columns(table: Table, model: type[BaseModel], optional: Collection[str] = ()) -> None:
    table.refuse_unknown()
    fields = {name: info for name, info in model.model_fields.items() if not is_mapping(info.annotation)}
    table.require(*(name for name, info in fields.items() if info.is_required() and name not in optional))


def row_values(table: Table, model: type[BaseModel], only: Collection[str] | None = None) -> list[Values]:
    """For each row, the values of the model's fields (or `only` some) whose cells are not blank."""
    rows: list[Values] = [{} for _ in table.rows]
    for column in dict.fromkeys(table.columns):
        name, _, key = column.partition(".")
        if name not in (only or model.model_fields) or column in table.unknown:
            continue
        for values, value in zip(rows, _column_values(table, column, model.model_fields[name]), strict=True):
            if key and value not in (None, UNREADABLE):
                values.setdefault(name, {})[key] = value
            elif not key and value is not None:
                values[name] = value
    return rows


def record(
    table: Table,
    index: int,
    model: type[M],
    values: Values,
    columns: Mapping[str, str] | None = None,
    elsewhere: Callable[[int, str], bool] | None = None,
) -> M | None:
    """The record of one row, or None with its faults recorded. `columns` maps a field to another column.

    `elsewhere` gets the row and each cause, and says whether it has recorded that as another table's fault.
    """
    readable = {name: value for name, value in values.items() if value is not UNREADABLE}
    unreadable = values.keys() - readable.keys()
    try:
        result = model.model_validate(readable)
    except ValidationError as error:
        for key, cause in causes_by_key(error, model):
            column = key if table.has(key) else re.split(r"[.\[]", key)[0]
            # A check across fields means nothing while one of them is unread.
            if column in unreadable or (unreadable and not column):
                continue
            if column or not (elsewhere and elsewhere(index, cause)):
                table.fault(index, (columns or {}).get(column, column), cause)
        return None
    return None if unreadable else result


def _column_values(table: Table, column: str, info: FieldInfo) -> list[Any]:
    kind = item_type(info.annotation) if is_mapping(info.annotation) else alternatives(info.annotation)[0]
    texts = table.texts(column)
    if kind is str:
        return [str(text) or None for text in texts]
    if get_origin(kind) is Literal:
        choices = {heading_key(str(choice)): choice for choice in get_args(kind)}
        return [choices.get(heading_key(text), text) if text else None for text in texts]
    if item_type(kind) is str:
        return [names_in(t) if t else None for t in texts]
    values = table.parsed(column, _parser(kind, quantity_reader(table, column, column, info)))
    return [UNREADABLE if v is None and not is_blank(t) else v for v, t in zip(values, texts, strict=True)]


def quantity_reader(table: Table, column: str, field: str, info: FieldInfo) -> Callable[[str], float]:
    """Reads a cell of this column as a value of that field, which may take percentages or durations."""
    percent = "%" in table.heading(column) and column == field
    return partial(_quantity, table.number_reader(column, field), fraction=is_fraction(info), percent=percent)


def _parser(kind: Any, number: Callable[[str], float]) -> Callable[[str], Any]:
    if kind is bool:
        return parse_yes_no
    if kind in (int, float):
        return number
    if get_origin(item_type(kind)) is tuple:
        return partial(_pairs, number=number)
    if item_type(kind):
        return lambda text: [number(part) for part in _items(text)]
    return str


def _quantity(number: Callable[[str], float], text: str, *, fraction: bool, percent: bool) -> float:
    if not (percent or text.endswith("%") or (isinstance(text, Numeral) and text.in_percent)):
        return number(text)
    if not fraction:
        raise ValueError(
            f"{shown(text)} is a percentage, but this column holds no share or probability "
            "(a forced outage rate belongs in forced_outage_rate)"
        )
    if isinstance(text, Numeral) and text.in_percent:
        return float(text)
    return float(f"{number(text.removesuffix('%').rstrip() if text.endswith('%') else text) / 100:.15g}")


def _items(text: str) -> list[str]:
    return [text] if isinstance(text, Numeral) else re.split(r"(?:,\s|[\s;|])+", text.strip(" ;|"))


def _pairs(text: str, number: Callable[[str], float]) -> list[list[float]]:
    pairs = [item.split("=") for item in _items("=".join(part.strip() for part in re.split("[=:]", text)))]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"found {shown(text)}, expected pairs such as '50=1200 100=2500'")
    return [[number(part) for part in pair] for pair in pairs]
