"""What holds for a stretch of the horizon: a change to one column, or to a unit's status."""

import datetime as dt
import math
from collections.abc import Callable
from contextlib import suppress
from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_serializer, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from riskuc.system.base import MAX_PERIODS, Name, Value
from riskuc.system.time import StartTime, Step, placed

# `off` is planned, so the rules of stopping hold; `out` is forced, so they do not.
UnitStatus = Literal["on", "off", "out"]
STATUSES = ("on", "off", "out")
Moment = Annotated[int, Field(ge=1, le=MAX_PERIODS, strict=True)] | StartTime


def _from_text(text: str) -> Any:
    """A number or ISO 8601; anything else stays text."""
    readers: tuple[Callable[[str], Any], ...] = (float, dt.datetime.fromisoformat, dt.time.fromisoformat)
    for read in readers:
        with suppress(ValueError):
            return read("00:00" if text in ("24:00", "24:00:00") else text)
    return text or None


class ForAStretch(Value):
    """Numbers are periods from 1, both ends included. Times run from `from` up to `to`. None is open."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_: Moment | None = Field(None, alias="from")
    to: Moment | None = None
    # The minutes of the periods that those numbers count, where they are not the horizon's own.
    step_min: SkipJsonSchema[Step | None] = Field(None, exclude=True, repr=False)
    # The file and row, for faults that show only once the horizon is known.
    place: SkipJsonSchema[str] = Field("", exclude=True, repr=False)

    @field_validator("from_", "to", mode="before")
    @classmethod
    def _as_period_or_time(cls, value: Any) -> Any:
        """pydantic would take any other number for seconds since 1970."""
        value = _from_text(value.strip()) if isinstance(value, str) else value
        if isinstance(value, Real) and not isinstance(value, bool):
            value = math.floor(value) if value % 1 == 0 else float(value)
            if isinstance(value, int) and 1 <= value <= MAX_PERIODS:
                return value
        # pandas has a blank time, which differs from itself.
        elif value is None or isinstance(value, dt.date | dt.time):
            return value if value == value else None
        raise ValueError(
            f"found {value!r:.60}, expected the number of a period, from 1, "
            "or a time such as 14:00 or 2026-12-22T14:00"
        )

    @field_validator("from_", "to")
    @classmethod
    def _with_fixed_offset(cls, moment: Moment | None) -> Moment | None:
        if isinstance(moment, dt.time) and moment.tzinfo:
            raise ValueError("a time with an offset from UTC needs its date too")
        return placed(moment, None) if isinstance(moment, dt.datetime) else moment

    @field_serializer("from_", "to")
    def _as_text(self, moment: Moment | None) -> int | str | None:
        """Also in `model_dump()`, which programs hand to `json.dumps`."""
        return moment.isoformat() if isinstance(moment, dt.datetime | dt.time) else moment

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        first, last = self.from_, self.to
        if isinstance(first, int) and isinstance(last, int) and first > last:
            raise ValueError(f"from {first} is after to {last}")
        dated = isinstance(first, dt.datetime) and isinstance(last, dt.datetime)
        if dated and bool(first.tzinfo) == bool(last.tzinfo) and first >= last:  # type: ignore[union-attr, operator]
            cure = "; it runs up to `to`, so a whole day ends on the next date" * (first == last)
            raise ValueError(f"from {first:%Y-%m-%d %H:%M} is not before to {last:%Y-%m-%d %H:%M}{cure}")
        return self

    @property
    def has_dates(self) -> bool:
        return isinstance(self.from_, dt.datetime) or isinstance(self.to, dt.datetime)


class Change(ForAStretch):
    name: Name
    field: Name
    value: float | UnitStatus

    @field_validator("value", mode="before")
    @classmethod
    def _as_number_or_status(cls, value: Any) -> Any:
        if isinstance(value, bool) or (isinstance(value, str) and value.isalpha() and value not in STATUSES):
            raise ValueError(f"found {value!r:.60}, expected a number, or the status on, off or out")
        return value
