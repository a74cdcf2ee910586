"""A turbine's output as a function of wind speed."""

from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Floats
from riskuc.system.wind_farm import Ramp


@dataclass(frozen=True)
class PowerCurve:
    """Nothing below cut-in and from cut-out on, the rating from the rated speed, and a ramp between."""

    cut_in_kmh: float
    rated_kmh: float
    cut_out_kmh: float
    ramp: Ramp = "quadratic"

    def __post_init__(self) -> None:
        if not 0 <= self.cut_in_kmh < self.rated_kmh < self.cut_out_kmh:
            raise InputError(
                f"the cut-in, rated and cut-out speeds are {self.cut_in_kmh:g}, {self.rated_kmh:g} "
                f"and {self.cut_out_kmh:g}, but each must be above the one before"
            )

    @property
    def coefficients(self) -> tuple[float, float, float]:
        """A, B and C of the ramp A + Bv + Cv². The parabola meets the cube law at the middle speed."""
        low, high = self.cut_in_kmh, self.rated_kmh
        if self.ramp == "linear":
            return -low / (high - low), 1 / (high - low), 0.0
        middle = ((low + high) / (2 * high)) ** 3
        span = (low - high) ** 2
        return (
            (low * (low + high) - 4 * low * high * middle) / span,
            (4 * (low + high) * middle - (3 * low + high)) / span,
            (2 - 4 * middle) / span,
        )

    def output_pu(self, speed_kmh: Floats) -> Floats:
        """Output as a share of the rating, for an array of any shape."""
        a, b, c = self.coefficients
        # The parabola dips below zero just past a cut-in under 0.26 of the rated speed.
        ramp = np.clip(a + speed_kmh * (b + c * speed_kmh), 0.0, 1.0)
        turning = (speed_kmh > self.cut_in_kmh) & (speed_kmh < self.cut_out_kmh)
        return np.where(speed_kmh >= self.rated_kmh, 1.0, ramp) * turning
