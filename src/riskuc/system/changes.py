"""What holds for a stretch of the horizon: a change to one column, or to a unit's status."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from riskuc.system.base import MAX_PERIODS, Name, Value
from riskuc.system.time import StartTime

# `off` is planned, so the rules of stopping hold; `out` is forced, so they do not.
UnitStatus = Literal["on", "off", "out"]
Moment = Annotated[int, Field(ge=1, le=MAX_PERIODS, strict=True)] | StartTime


class ForAStretch(Value):
    """Numbers are periods from 1, both ends included. Times run from `from` up to `to`. None is open."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_: Moment | None = Field(None, alias="from")
    to: Moment | None = None
    # The file and row, for faults that show only once the horizon is known.
    place: SkipJsonSchema[str] = Field("", exclude=True, repr=False)

    @property
    def has_dates(self) -> bool:
        return isinstance(self.from_, dt.datetime) or isinstance(self.to, dt.datetime)


class Change(ForAStretch):
    name: Name
    field: Name
    value: float | UnitStatus
