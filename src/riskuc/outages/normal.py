"""The standard normal distribution, on arrays. Importing SciPy for it would cost most of a second."""

import math
from statistics import NormalDist

import numpy as np

from riskuc.system.base import Floats

# Past so many deviations lies a chance of 1e-17, which no longer shows beside 1.
SURE = 8.5
# Past so many, a float cannot hold the chance.
NEVER = 38.5


def above(z: Floats | float) -> Floats:
    """The chance of exceeding each value."""
    z = np.asarray(z, dtype=float)
    chance, within = np.array(z < 0, dtype=float), (z > -SURE) & (z < NEVER)
    scaled = (z[within] / math.sqrt(2)).tolist()
    chance[within] = np.fromiter(map(math.erfc, scaled), float, len(scaled)) / 2
    return chance


def density(z: Floats | float) -> Floats:
    return np.asarray(np.exp(-(np.minimum(np.abs(z), NEVER) ** 2) / 2) / math.sqrt(2 * math.pi))


def level(chance: Floats | float) -> Floats:
    """The value that is exceeded with each chance; -inf for 1 or more."""
    chance, inverse = np.maximum(chance, 1e-300), NormalDist().inv_cdf
    levels = [-inverse(each) if each < 1 else -math.inf for each in chance.ravel().tolist()]
    return np.array(levels).reshape(chance.shape)
