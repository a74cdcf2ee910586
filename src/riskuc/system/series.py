"""Parameters that vary in time: any number of a record may be a series on its system's axis."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, SerializerFunctionWrapHandler, ValidationError, model_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from riskuc.system.annotations import alternatives
from riskuc.system.base import MAX_PERIODS, Floats, Value

Series = tuple[float, ...]
# A number that is no column, but follows from the tables once a study has settled its horizon.
Settled = Annotated[float, SkipJsonSchema(), Field(exclude=True, repr=False)]


class Varying(Value):
    """A record that takes a list, a value for each period, in place of a number.

    The field then holds the list's largest value. `at` gives the record as it stands in one period.
    """

    # Fields that are always a tuple. One of a single value holds in every period.
    always_series: ClassVar[tuple[str, ...]] = ()
    # Numbers that do not belong to a period.
    never_series: ClassVar[tuple[str, ...]] = ()

    series: SkipJsonSchema[tuple[tuple[str, Series], ...]] = Field((), exclude=True, repr=False)

    @model_validator(mode="before")
    @classmethod
    def _set_lists_apart(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        numbers = _may_vary(cls)
        lists = {
            k: v for k, v in values.items() if type(v) in (list, tuple) and k in numbers and _is_series(v)
        }
        if not lists:
            return values
        return values | {name: max(each) for name, each in lists.items()} | {"series": tuple(lists.items())}

    @model_validator(mode="after")
    def _check_each_period(self) -> Self:
        if not self.series:
            return self
        names, columns = zip(*self.series, strict=True)
        if unknown := set(names) - _may_vary(type(self)):
            raise ValueError(f"{min(unknown)} cannot vary in time")
        if len({len(column) for column in columns}) > 1 or not 0 < len(columns[0]) <= MAX_PERIODS:
            raise ValueError(f"{' and '.join(names)} must have one value each for every period")
        first_with = {row: period for period, row in reversed(list(enumerate(zip(*columns, strict=True))))}
        last = len(columns[0]) - 1
        for period in sorted({*first_with.values(), last}):
            # The state before the first period, and after the last, binds no other.
            unbound = ("initial_",) * (period > 0) + ("final_",) * (period < last)
            try:
                type(self).model_validate({k: v for k, v in self.at(period) if not k.startswith(unbound)})
            except ValidationError as error:
                fault = error.errors()[0]
                cause = " ".join([*map(str, fault["loc"][:1]), fault["msg"].removeprefix("Value error, ")])
                raise ValueError(f"period {period + 1}: {cause.replace('Input should', 'should')}") from None
        return self

    @model_serializer(mode="wrap")
    def _with_lists(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # With no stated return type, pydantic keeps the fields in the schema.
        return (
            handler(self) | {name: list(values) for name, values in self.series}
            if self.series
            else handler(self)
        )

    def at(self, period: int) -> Self:
        if not self.series:
            return self
        now = {name: values[period if len(values) > 1 else 0] for name, values in self.series}
        return self.model_copy(update=now | {"series": ()})

    def updated(self, **values: Any) -> Self:
        """A copy in which these fields have new values, each a constant or a tuple for the periods."""
        lists = {
            name: each for name, each in values.items() if name in _may_vary(type(self)) and _is_series(each)
        }
        kept = {name: each for name, each in self.series if name not in values}
        largest = {name: max(each) for name, each in lists.items()}
        return self.model_copy(update=values | largest | {"series": tuple((kept | lists).items())})

    def scaled(self, name: str, factor: float) -> Self:
        """A copy in which one field is multiplied, whether it is a constant or a series."""
        if factor == 1 or getattr(self, name) is None:
            return self
        values = dict(self.series).get(name)
        return self.updated(
            **{name: tuple(v * factor for v in values) if values else getattr(self, name) * factor}
        )

    def every_series(self) -> Iterator[tuple[str, Series]]:
        yield from ((name, values) for name in self.always_series if (values := getattr(self, name)))
        yield from self.series

    def with_each_series(self, change: Callable[[Series], Series]) -> Self:
        changed = {name: change(values) for name, values in self.every_series()}
        return self.updated(**changed) if changed else self


def by_period(records: Sequence[Varying], name: str, periods: int, absent: float = np.nan) -> Floats:
    """One field of each record, records by periods, with `absent` where it is not given."""
    table = np.empty((len(records), periods))
    for row, record in zip(table, records, strict=True):
        value = dict(record.series).get(name, getattr(record, name))
        row[:] = absent if value is None or value == () else value
    return table


def _is_series(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(v, int | float) for v in value)


@cache
def _may_vary(model: type[Varying]) -> frozenset[str]:
    numbers = (name for name, info in model.model_fields.items() if alternatives(info.annotation) == [float])
    return frozenset(name for name in numbers if name not in model.never_series)
