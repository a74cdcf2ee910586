"""What the type of a model's field says about the values that it takes."""

import math
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo


def alternatives(annotation: Any) -> list[Any]:
    """The types that a value may have, without None and without constraints."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in alternatives(member)]
    return [] if annotation is NoneType else [annotation]


def item_type(annotation: Any) -> Any:
    """The type of the items of a tuple or list, or of the values of a mapping; None for anything else."""
    for kind in alternatives(annotation):
        if get_origin(kind) in (tuple, list, dict):
            return alternatives(get_args(kind)[1 if get_origin(kind) is dict else 0])[0]
    return None


def is_model(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


def is_mapping(annotation: Any) -> bool:
    return any(get_origin(kind) is dict for kind in alternatives(annotation))


def is_fraction(field: FieldInfo) -> bool:
    """Whether values are at most 1, so that a percentage makes sense."""
    return any(getattr(rule, "le", None) == 1 for rule in (*field.metadata, *_rules(field.annotation)))


def bounds(field: FieldInfo) -> tuple[float, float]:
    """The least and the most that a number, or each of a list of numbers, may be."""
    least, most = -math.inf, math.inf
    for rule in (*field.metadata, *_rules(field.annotation)):
        least, most = getattr(rule, "ge", least), getattr(rule, "le", most)
        least = math.nextafter(rule.gt, math.inf) if hasattr(rule, "gt") else least
    return least, most


def out_of_bounds(value: float, field: FieldInfo) -> str:
    """The cause, or nothing."""
    least, most = bounds(field)
    if least <= value <= most:
        return ""
    span = f"above 0 and at most {most:,.0f}" if 0 < least < 1e-300 else f"{least:,.12g} to {most:,.0f}"
    return f"found {value:.12g}, expected {span}"


def _rules(annotation: Any) -> Iterator[Any]:
    for part in get_args(annotation):
        yield from part.metadata if isinstance(part, FieldInfo) else _rules(part)
