"""Means of independent samples, with their standard errors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.system.base import Floats
from riskuc.system.estimate import Estimate

_JACKKNIFE_GROUPS = 50


@dataclass(frozen=True)
class Moments:
    """Sums that stand for samples too many to keep. Arrays have the shape of one sample."""

    count: int
    total: Floats
    squares: Floats

    @classmethod
    def of(cls, samples: Floats) -> Self:
        samples = samples.astype(float)
        return cls(len(samples), samples.sum(axis=0), (samples**2).sum(axis=0))

    def __add__(self, other: Self) -> Self:
        return type(self)(self.count + other.count, self.total + other.total, self.squares + other.squares)

    @property
    def mean(self) -> Floats:
        return self.total / self.count

    @property
    def stderr(self) -> Floats:
        variance = np.maximum(self.squares - self.total * self.mean, 0.0) / max(self.count - 1, 1)
        return np.asarray(np.sqrt(variance / self.count))


def unseen_bound(samples: int) -> float:
    """The 95% upper bound on the chance of what none of so many samples showed."""
    return float(-np.expm1(np.log(0.05) / samples))


def estimates(moments: Moments, worst: Floats | float = 0.0, scale: float = 1.0) -> list[Estimate]:
    """One for each point. `worst` is the most that a sample can bring, which bounds what was never seen."""
    bounds = np.broadcast_to(worst * scale, moments.total.shape) * unseen_bound(moments.count)
    points = zip(moments.mean * scale, moments.stderr * scale, moments.squares, bounds, strict=True)
    return [
        Estimate(mean=mean, stderr=stderr if moments.count > 1 else None)
        if seen
        else Estimate(mean=0.0, stderr=None, upper_bound=bound or None)
        for mean, stderr, seen, bound in points
    ]


def estimate(samples: Floats, worst: float = 0.0) -> Estimate:
    return estimates(Moments.of(samples[:, None]), worst)[0]


def jackknife(statistic: Callable[..., float], *samples: Floats) -> Estimate:
    """A function of several means, and its standard error from leaving out a group of samples at a time."""
    count = len(samples[0])
    edges = np.linspace(0, count, min(count, _JACKKNIFE_GROUPS) + 1).astype(int)
    sums = [np.add.reduceat(sample, edges[:-1], axis=0, dtype=float) for sample in samples]
    value = statistic(*(part.sum(axis=0) / count for part in sums))
    if count < 2:
        return Estimate(mean=value, stderr=None)
    without = [
        statistic(*(np.delete(part, group, axis=0).sum(axis=0) / (count - size) for part in sums))
        for group, size in enumerate(np.diff(edges))
    ]
    return Estimate(mean=value, stderr=float(np.std(without) * np.sqrt(len(without) - 1)) or None)


def histogram(values: Floats, most_bins: int = 60) -> tuple[Floats, Floats]:
    """Upper edges and shares. Zero has the first bin to itself; the last takes whatever lies beyond.

    The width is Scott's, or Sturges's for a short history.
    """
    count = len(values)
    scott, sturges = 3.49 * values.std(ddof=1) / count ** (1 / 3), np.ptp(values) / (1 + np.log2(count))
    width = scott if count > 30 else sturges
    if width <= 1e-9 * values.max() or not values.any():
        width = values.max() or 1.0
    if (values == values.round()).all():
        # Bins of counts would otherwise hold now one whole number and now two.
        width = max(round(width), 1)
    counts = np.bincount(np.minimum(np.ceil(values / width - 1e-9), most_bins).astype(int))
    edges = width * np.arange(len(counts), dtype=float)
    edges[-1] = max(edges[-1], values.max())
    return edges, counts / count
