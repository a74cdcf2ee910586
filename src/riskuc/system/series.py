"""Parameters that vary in time: any number of a record may be a series on its system's axis."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    BaseModel,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from riskuc.system.annotations import alternatives, bounds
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
        numbers, periods, lowest = _may_vary(type(self)), len(self.series[0][1]), {}
        for name, values in self.series:
            if name not in numbers:
                raise ValueError(f"{name} cannot vary in time")
            if len(values) != periods or not 0 < periods <= MAX_PERIODS:
                names = " and ".join(name for name, _ in self.series)
                raise ValueError(f"{names} must have one value each for every period")
            lowest[name] = min(values)
        # The highest were checked as the fields' own values.
        if all(low >= numbers[name] for name, low in lowest.items()) and self._surely_valid(lowest):
            return self
        for period, cause in self.period_faults():
            raise ValueError(f"period {period + 1}: {cause}")
        return self

    def _surely_valid(self, lowest: dict[str, float]) -> bool:
        """Whether the extremes of its series show that every period is valid, which spares a look at each."""
        return False

    def period_faults(self) -> Iterator[tuple[int, str]]:
        """The periods in which it breaks its own rules, each with the cause. Of like periods, the first."""
        series = [values for _, values in self.every_series()]
        last = max(map(len, series), default=1) - 1
        rows = list(zip(*(values for values in series if len(values) > 1), strict=True))
        first_with = {row: period for period, row in reversed(list(enumerate(rows)))}
        for period in sorted({*first_with.values(), last}):
            # The state before the first period, and after the last, binds no other.
            unbound = ("initial_",) * (period > 0) + ("final_",) * (period < last)
            now = {k: v for k, v in vars(self.at(period)).items() if not k.startswith(unbound)}
            now |= {k: now[k][period : period + 1] for k in self.always_series if len(now[k]) > 1}
            try:
                type(self).model_validate(now)
            except ValidationError as error:
                fault = error.errors()[0]
                cause = " ".join([*map(str, fault["loc"][:1]), fault["msg"].removeprefix("Value error, ")])
                yield period, cause.replace("Input should", "should").removeprefix("period 1: ")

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


@cache
def varying_fields(model: type[BaseModel]) -> tuple[str, ...]:
    """The columns that may have a value for each period."""
    if not issubclass(model, Varying):
        return ()
    possible = {*model.always_series, *_may_vary(model)}
    return tuple(name for name, info in model.model_fields.items() if name in possible and not info.exclude)


def _is_series(value: Any) -> bool:
    return (
        isinstance(value, list | tuple)
        and bool(value)
        and all(issubclass(kind, int | float) for kind in set(map(type, value)))
    )


@cache
def _may_vary(model: type[Varying]) -> dict[str, float]:
    """Each with the least that it may be."""
    return {
        name: bounds(info)[0]
        for name, info in model.model_fields.items()
        if alternatives(info.annotation) == [float] and name not in model.never_series
    }
