"""What every value shares: immutability, units and stated limits."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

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
MAX_PERIODS = 17_568

Name = Annotated[str, Field(min_length=1, max_length=200)]
Megawatts = Annotated[float, Field(ge=0, le=MAX_MW)]
Cost = Annotated[float, Field(ge=-MAX_COST, le=MAX_COST)]
Probability = Annotated[float, Field(ge=0, le=1)]
RatePerYear = Annotated[float, Field(ge=0, le=1e6)]
Hours = Annotated[float, Field(gt=0, le=1e9)]
Minutes = Annotated[float, Field(gt=0, le=1e6)]
HourlyMegawatts = Annotated[tuple[Megawatts, ...], Field(max_length=MAX_PERIODS)]


class Value(BaseModel):
    """A frozen, validated record that refuses unknown fields and non-finite numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
