"""Long-run models of wind speed, and the output that each gives a turbine (Srivastava 2014, chapter 3)."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Floats
from riskuc.wind.drop import reduce_states
from riskuc.wind.power_curve import PowerCurve

_GRID_WIDTH_SD = 10
_WEIBULL_SHAPES = (0.2, 100.0)
_QUADRATURE_POINTS = 8


@dataclass(frozen=True)
class NormalSpeed:
    mean_kmh: float
    sd_kmh: float

    def grid_kmh(self, steps: int) -> Floats:
        """Speeds that span ten deviations, one of them the mean (eq. 4.1)."""
        places = np.arange(1, steps + 1) - (steps + 1) // 2
        return self.mean_kmh + _GRID_WIDTH_SD * self.sd_kmh / steps * places

    def output_states(self, curve: PowerCurve, steps: int) -> tuple[Floats, Floats]:
        """Outputs per unit of rating, and their probabilities. The end steps take the tails."""
        speed_kmh = self.grid_kmh(steps)
        normal = NormalDist(self.mean_kmh, self.sd_kmh)
        below = [normal.cdf(edge) for edge in (speed_kmh[1:] + speed_kmh[:-1]) / 2]
        return curve.output_pu(speed_kmh), np.diff([0.0, *below, 1.0])


@dataclass(frozen=True)
class WeibullSpeed:
    """F(v) = 1 − exp(−(v / scale)^shape)."""

    shape: float
    scale_kmh: float

    @classmethod
    def rayleigh(cls, mean_kmh: float) -> Self:
        return cls(2.0, 2 * mean_kmh / math.sqrt(math.pi))

    @classmethod
    def matching(cls, mean_kmh: float, sd_kmh: float) -> Self:
        """The distribution with this mean and deviation."""
        from scipy.optimize import brentq

        def excess_spread(shape: float) -> float:
            return math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1 - (sd_kmh / mean_kmh) ** 2

        if math.prod(map(excess_spread, _WEIBULL_SHAPES)) > 0:
            raise InputError(
                f"no Weibull wind has a mean of {mean_kmh:g} km/h and a deviation of {sd_kmh:g} km/h"
            )
        shape = brentq(excess_spread, *_WEIBULL_SHAPES)
        return cls(shape, mean_kmh / math.gamma(1 + 1 / shape))

    def above(self, speed_kmh: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-((speed_kmh / self.scale_kmh) ** self.shape))

    def output_states(self, curve: PowerCurve, steps: int) -> tuple[Floats, Floats]:
        """Nothing, `steps` slices of the ramp each at its mean output, and the rating (eq. 3.13-3.17)."""
        edge_kmh = np.linspace(curve.cut_in_kmh, curve.rated_kmh, steps + 1)
        above = self.above(np.append(edge_kmh, curve.cut_out_kmh))
        mass = -np.diff(above)
        # Gauss-Legendre in probability, so that no density can overflow or vanish.
        nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
        tail = np.maximum(above[1:-1, None] + mass[:-1, None] * (nodes + 1) / 2, np.finfo(float).tiny)
        slice_pu = curve.output_pu(self.scale_kmh * (-np.log(tail)) ** (1 / self.shape)) @ weights / 2
        return np.array([0.0, *slice_pu, 1.0]), np.array([1 - above[0] + above[-1], *mass])


@dataclass(frozen=True)
class MeasuredSpeed:
    speed_kmh: Floats

    def output_states(self, curve: PowerCurve, steps: int) -> tuple[Floats, Floats]:
        """The outputs that occur; more than `steps` of them are shared among that many, keeping the mean."""
        output_pu, count = np.unique(curve.output_pu(self.speed_kmh), return_counts=True)
        states = output_pu, count / count.sum()
        return reduce_states(*states, steps) if len(count) > steps else states


SpeedModel = NormalSpeed | WeibullSpeed | MeasuredSpeed
