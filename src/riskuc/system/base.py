"""What every value shares: immutability, units and stated limits."""

import re
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

HOURS_PER_YEAR = 8760.0
# Powers closer than this are equal. In the risk indices equality is a loss.
TIE_MW = 1e-6

# Far above real use, and far below the magnitudes at which the solver silently drops rows.
MAX_MW = 1e7
MAX_COST = 1e10
MAX_UNITS = 20_000
# Two years, and as many five-minute periods.
MAX_HOURS = 17_568
MAX_PERIODS = 12 * MAX_HOURS

Name = Annotated[str, Field(min_length=1, max_length=200)]
Megawatts = Annotated[float, Field(ge=0, le=MAX_MW)]
Cost = Annotated[float, Field(ge=-MAX_COST, le=MAX_COST)]
Probability = Annotated[float, Field(ge=0, le=1)]
RatePerYear = Annotated[float, Field(ge=0, le=1e6)]
Hours = Annotated[float, Field(gt=0, le=1e9)]
Minutes = Annotated[float, Field(gt=0, le=1e6)]
SeriesMw = Annotated[tuple[Megawatts, ...], Field(max_length=MAX_PERIODS)]
# For times in hours, which may be fractions: 4 is kept and written as 4, and not as 4.0.
WHOLE_STAYS_WHOLE = AfterValidator(lambda hours: int(hours) if hours % 1 == 0 else hours)
AS_IT_IS = PlainSerializer(lambda hours: hours)


def names_in(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;|]", text) if part.strip()]


# These two also take what a table's cell would hold.
Members = Annotated[
    tuple[Name, ...],
    BeforeValidator(
        lambda given: names_in(given) if isinstance(given, str) else () if given is None else given,
        json_schema_input_type=list[Name] | str | None,
    ),
]
NumberOrSeriesMw = Annotated[
    SeriesMw,
    BeforeValidator(
        lambda given: (given,) if type(given) in (int, float) else given,
        json_schema_input_type=SeriesMw | Megawatts,
    ),
]


class Value(BaseModel):
    """A frozen, validated record that refuses unknown fields and non-finite numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
