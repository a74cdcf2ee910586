"""A source whose output follows the weather."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from riskuc.system.base import (
    TIE_MW,
    Cost,
    Hours,
    Megawatts,
    Name,
    NumberOrSeriesMw,
    RatePerYear,
)
from riskuc.system.series import Varying

RenewableKind = Literal["wind", "solar", "hydro", "other"]


class Renewable(Varying):
    """Output between two limits. Only `wind` can drop."""

    always_series: ClassVar[tuple[str, ...]] = ("max_mw", "min_mw")
    never_series: ClassVar[tuple[str, ...]] = ("repair_h",)

    name: Name
    kind: RenewableKind = "other"
    bus: Name | None = None
    max_mw: NumberOrSeriesMw
    # Empty means that it can be curtailed to nothing; equal to max_mw means must-take.
    min_mw: NumberOrSeriesMw = ()
    cost_linear: Cost = 0.0
    # Without it, it never fails.
    failure_rate_per_yr: RatePerYear | None = None
    repair_h: Hours | None = None
    # With it, curtailed output is margin.
    ramp_mw_per_min: Megawatts | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if min(len(self.min_mw), len(self.max_mw)) > 1 and len(self.min_mw) != len(self.max_mw):
            raise ValueError(f"min_mw has {len(self.min_mw)} periods and max_mw has {len(self.max_mw)}")
        for period, (low_mw, high_mw) in enumerate(
            np.broadcast(self.min_mw or 0, self.max_mw or np.inf), start=1
        ):
            if low_mw > high_mw + TIE_MW:
                raise ValueError(f"period {period}: min_mw {low_mw:g} is above max_mw {high_mw:g}")
        return self
