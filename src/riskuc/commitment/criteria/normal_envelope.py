"""Lines that lie below the normal tail over a range. The tail is convex above 0 and concave below.

From a point below 0 the convex envelope is straight, up to where it touches the tail. Tables make it quick, and
every rounding to them lowers the line.
"""

import math
from functools import cache, lru_cache

import numpy as np

from riskuc.outages.normal import SURE, above, density
from riskuc.system.base import Floats, Ints

_PER_DEVIATION = 256
_ZERO = int(SURE * _PER_DEVIATION)
# A tangent that is flatter than this one only holds on a range that no case has.
_FLATTEST = 7


@cache
def _tables() -> tuple[Floats, Floats, Floats, Floats]:
    """Points with their tails and densities, which end in 0; and how far below 0 each tangent from 0 on holds."""
    z = np.arange(-_ZERO, _ZERO + 1) / _PER_DEVIATION
    tail, slope = np.append(above(z[:-1]), 0.0), np.append(density(z[:-1]), 0.0)
    at = slice(_ZERO, _ZERO + _FLATTEST * _PER_DEVIATION)
    crossed, held = z[at] - 1 / slope[at], np.minimum(z[at] - 0.5 / slope[at], 0) * (z[at] > 1)
    for _step in range(30):
        middle = (crossed + held) / 2
        holds = tail[at] + slope[at] * (z[at] - middle) < above(middle)
        crossed, held = np.where(holds, crossed, middle), np.where(holds, middle, held)
    return z, tail, slope, np.maximum.accumulate(-held)


def _from(z: Floats) -> Ints:
    """The first point of the table that is no lower."""
    return np.ceil(np.clip(z, -SURE, SURE) * _PER_DEVIATION).astype(np.int64) + _ZERO


def _touching(lowest: Floats) -> Ints:
    depths = _tables()[3]
    place = depths.searchsorted(-lowest)
    return np.where(place < len(depths), place + _ZERO, 2 * _ZERO)


@lru_cache(maxsize=4096)
def first_tangent(lowest: float) -> float:
    """The tangents from this point on hold from `lowest` on. The first of them meets the tail there."""
    if lowest >= 0:
        return lowest
    crosses, holds = 0.0, SURE
    for _step in range(45):
        middle = (crosses + holds) / 2
        line = tail_at(middle) + math.exp(-middle * middle / 2) / math.sqrt(2 * math.pi) * (middle - lowest)
        crosses, holds = (crosses, middle) if line <= tail_at(lowest) else (middle, holds)
    return holds


def tail_at(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2


def line_below(lowest: Floats, highest: Floats, at: Floats) -> tuple[Floats, Floats]:
    """For each range, the line that is about the highest at a point: its value at `lowest`, and how fast it falls."""
    z, tail, slope, _ = _tables()
    touching = _touching(lowest)
    place = np.maximum(_from(np.clip(at, lowest, highest)), touching)
    # The range ends before the envelope touches.
    chord = (lowest < 0) & (highest <= z[np.minimum(touching, _ZERO + _FLATTEST * _PER_DEVIATION) - 1])
    first = tail[_from(lowest)]
    fall = (first - tail[_from(highest)]) / np.maximum(highest - lowest, 1e-9)
    tangent = tail[place] + slope[place] * (z[place] - lowest)
    return np.where(chord, first, tangent), np.where(chord, fall, slope[place])
