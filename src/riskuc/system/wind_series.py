"""Measured wind, as power or as speed."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from riskuc.errors import InputError
from riskuc.system.base import MAX_MW, Floats, Minutes, Name, Value
from riskuc.system.time import Timing

WindUnit = Literal["mw", "kw", "km/h", "m/s", "mph", "knots"]
Reading = Annotated[float, Field(ge=0, le=MAX_MW)]

_HIGHEST_SPEED_KMH = 500.0
_MW_PER_UNIT = {"mw": 1.0, "kw": 1e-3}
KMH_PER_UNIT = {"km/h": 1.0, "m/s": 3.6, "mph": 1.609344, "knots": 1.852}

_UNIT_IN_HEADING: dict[WindUnit, str] = {
    "mw": "mw",
    "kw": "kw",
    "km/h": "km[/_ ]?hr?|kph",
    "m/s": "m[/_]?s|mps|m_per_s",
    "mph": "mph",
    "knots": "knots|kts?",
}


class WindSeries(Value):
    """Columns of readings at one even step; a missing one is None. `step_min` is None where no times are given."""

    step_min: Minutes | None = None
    columns: Annotated[dict[Name, tuple[Reading | None, ...]], Field(min_length=1, max_length=1000)]
    notices: tuple[str, ...] = ()
    # Where the readings have dates, and their step divides an hour.
    time: Timing | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        lengths = {len(readings) for readings in self.columns.values()}
        if len(lengths) > 1 or min(lengths) < 2:
            raise ValueError("every column needs the same number of readings, and at least 2")
        return self

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def power_mw(self, column: str, unit: WindUnit) -> Floats:
        return np.asarray(np.array(self.columns[column], dtype=float) * _MW_PER_UNIT[unit])

    def speed_kmh(self, column: str, unit: WindUnit) -> Floats:
        speed_kmh: Floats = np.array(self.columns[column], dtype=float) * KMH_PER_UNIT[unit]
        if np.nanmax(speed_kmh, initial=0.0) > _HIGHEST_SPEED_KMH:
            at = int(np.nanargmax(speed_kmh))
            raise InputError(
                f"wind series, column {column!r}, reading {at + 1:,}: no wind blows at "
                f"{self.columns[column][at]:g} {unit}; check the unit, and any mark for missing data"
            )
        return speed_kmh

    def require_columns(self, columns: Iterable[str], place: str) -> None:
        for column in columns:
            if column not in self.columns:
                found = ", ".join([*self.columns][:10])
                raise InputError(f"{place}: the wind series has no column {column!r}; it has {found}")


def names_speed(heading: str) -> bool:
    unit = unit_in(heading)
    return unit in KMH_PER_UNIT if unit else bool(re.search(r"speed|velocity|^ws(?![a-z])", heading.lower()))


def unit_in(heading: str) -> WindUnit | None:
    """The unit that a heading ends with, as in `speed_kmh` or `Speed (m/s)`."""
    for unit, spellings in _UNIT_IN_HEADING.items():
        if re.search(rf"(^|[^a-z])({spellings})[)\]]?$", heading.lower()):
            return unit
    return None
