"""Hourly wind speeds from ARMA models, correlated between farms (Wangdee 2005, chapter 10)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Floats
from riskuc.system.wind_farm import WindFarm, by_site

_LEAST_WARM_UP_H = 200
# The warm-up lasts until the slowest mode has decayed to this share.
_FORGOTTEN = 1e-4
_SLOWEST_POLE = 0.9995
_ROUNDING = 1e-9


@dataclass(frozen=True)
class ArmaSite:
    """y[t] = Σ ar[i]·y[t−1−i] + a[t] + Σ ma[j]·a[t−1−j], a ~ N(0, noise_sd²); speed = mean + sd·y."""

    ar: tuple[float, ...]
    ma: tuple[float, ...]
    noise_sd: float
    mean_kmh: float
    sd_kmh: float

    def __post_init__(self) -> None:
        if self.noise_sd <= 0 or self.sd_kmh <= 0:
            raise InputError("the deviations of a wind site's speed and noise must be above 0")
        if self._slowest_pole > _SLOWEST_POLE:
            raise InputError(f"the AR terms {list(self.ar)} give a wind speed that does not settle")

    @property
    def _denominator(self) -> list[float]:
        return [1.0, *(-term for term in self.ar)]

    @property
    def _slowest_pole(self) -> float:
        return float(np.abs(np.roots(self._denominator)).max(initial=0.0))

    @property
    def warm_up_h(self) -> int:
        decay_h = np.log(_FORGOTTEN) / np.log(max(self._slowest_pole, 0.5))
        return max(_LEAST_WARM_UP_H, int(decay_h)) + len(self.ma)

    @property
    def speed_sd_kmh(self) -> float:
        """The long-run deviation of the speed. It differs from `sd_kmh`, since that of y is not 1."""
        return self.sd_kmh * float(np.linalg.norm(self.response(np.eye(1, self.warm_up_h)[0])))

    def response(self, standard_noise: Floats) -> Floats:
        """y along the last axis, from rest, for noise of deviation 1."""
        from scipy.signal import lfilter

        return np.asarray(self.noise_sd * lfilter([1.0, *self.ma], self._denominator, standard_noise))


SITES = {
    "regina": ArmaSite((0.9336, 0.4506, -0.5545, 0.1110), (-0.2033, -0.4684, 0.2301), 0.409423, 19.52, 10.99),
    "swift_current": ArmaSite(
        (1.1772, 0.1001, -0.3572, 0.0379), (-0.5030, -0.2924, 0.1317), 0.524760, 19.46, 9.70
    ),
}


def site_of(farm: WindFarm) -> ArmaSite:
    """The model that the farm names, with the farm's own mean and deviation where it gives them."""
    site = SITES.get("_".join(str(farm.site).lower().split()))
    if site is None:
        raise InputError(
            f"wind_farms: the site of {farm.name} is {farm.site!r}; expected {' or '.join(SITES)}"
        )
    mean_kmh, sd_kmh = by_site(farm.mean_kmh) or [site.mean_kmh], by_site(farm.sd_kmh) or [site.sd_kmh]
    return replace(site, mean_kmh=fmean(mean_kmh), sd_kmh=fmean(sd_kmh))


class CorrelatedWind:
    """Speeds at several farms. `correlation` is the zero-lag Pearson value: of every pair, or a matrix."""

    def __init__(self, sites: Sequence[ArmaSite], correlation: float | Floats = 0.0) -> None:
        self.sites = tuple(sites)
        self._warm_up_h = max(site.warm_up_h for site in sites)
        wanted = np.broadcast_to(correlation, (len(sites), len(sites))).astype(float)
        np.fill_diagonal(wanted, 1.0)
        attainable = self._correlation_under_one_noise()
        self._mixing = _lower_root(wanted / attainable)
        if np.abs(self._mixing @ self._mixing.T * attainable - wanted).max() > 1e-6:
            raise InputError(
                f"no wind at these {len(sites)} farms has the correlation asked for; "
                f"their speed models allow at most {attainable.min():.4f} between every pair"
            )

    def _correlation_under_one_noise(self) -> Floats:
        impulse = np.eye(1, self._warm_up_h)[0]
        responses = np.array([site.response(impulse) for site in self.sites])
        responses /= np.linalg.norm(responses, axis=1, keepdims=True)
        return responses @ responses.T

    def speeds_kmh(self, rng: np.random.Generator, hours: int) -> Floats:
        """A fresh series of shape (farms, hours). A farm added at the end leaves the others' unchanged."""
        noise = self._mixing @ rng.standard_normal((len(self.sites), self._warm_up_h + hours))
        speeds = [
            site.mean_kmh + site.sd_kmh * site.response(row)[self._warm_up_h :]
            for site, row in zip(self.sites, noise, strict=True)
        ]
        return np.asarray(np.maximum(speeds, 0.0))


def _lower_root(matrix: Floats) -> Floats:
    """Cholesky's factor. NumPy's refuses a singular matrix, which farms in the very same wind have."""
    root = np.zeros_like(matrix)
    for index in range(len(matrix)):
        rest = matrix[index:, index] - root[index:] @ root[index]
        if rest[0] > _ROUNDING:
            root[index:, index] = rest / np.sqrt(rest[0])
    return root
