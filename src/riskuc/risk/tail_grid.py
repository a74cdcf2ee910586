"""A bracket on the tail of many sources, from their losses rounded down and rounded up to a grid.

Unlikely outages are convolved all at once, as the exponential of a Fourier transform. Their odds are first
tilted towards the threshold, so that the transform's error is small beside the tail however far out it lies.
"""

import math

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.system.base import Floats, Ints

_FIRST_CELLS, _MOST_CELLS = 1 << 10, 1 << 18
# Tilts to try, as the exponent at the largest threshold.
_TILTS = np.append(0.0, np.geomspace(0.5, 200, 15))
# For odds up to this, so many terms of the series of log(1 + odds) reach double precision.
_SERIES_ODDS, _SERIES_TERMS = 0.2, np.arange(1, 27)
_LEAST_FOR_TRANSFORM = 24
# Rounding errors are bounded by this share of Chernoff's bound, with room to spare.
_TRANSFORM_NOISE = 1e-10
_SUM_NOISE = 1e-13
# A millionth of the tightest limit allowed: a bracket below it is not worth refining.
NEGLIGIBLE = 1e-18


def grid_bracket(
    loss_mw: Floats, probability: Floats, needed: Distribution, lost: float, width: float
) -> tuple[float, float]:
    """Bounds on `lost` + P(total loss >= needed), where all that is needed is above 0."""
    ceiling_mw = float(needed.mw.max())
    grid = _Grid(np.minimum(loss_mw, ceiling_mw), probability, needed)
    cells, lower, upper = _FIRST_CELLS, lost, lost + float(needed.probability.sum())
    while True:
        # A power of two, so that whole megawatts fall on the grid and their ties stay exact.
        step_mw = 2.0 ** math.ceil(math.log2(ceiling_mw / cells))
        low, low_error = grid.tail(np.floor(grid.loss_mw / step_mw), step_mw)
        high, high_error = grid.tail(np.ceil(grid.loss_mw / step_mw), step_mw)
        lower, upper = max(lower, lost + low - low_error), min(upper, lost + high + high_error)
        allowed = width * upper
        if upper - lower <= allowed or upper < NEGLIGIBLE:
            return min(lower, upper), upper
        if grid.transformed.any() and low_error + high_error > allowed / 2:
            grid.transformed[:] = False
        elif cells >= _MOST_CELLS:
            return lower, upper
        else:
            # The width shrinks about as the step does.
            doublings = math.ceil(math.log2(1.1 * (upper - lower) / allowed)) if allowed else 5
            cells = min(_MOST_CELLS, cells << min(5, doublings))


class _Grid:
    def __init__(self, loss_mw: Floats, probability: Floats, needed: Distribution) -> None:
        self.loss_mw, self._probability, self._needed = loss_mw, probability, needed
        up = np.maximum(1 - probability.sum(axis=1, keepdims=True), 1e-16)
        self._odds = probability / up
        self._alone = (self._odds * up.prod()).ravel()
        self._exactly_alone = self._one_failure(loss_mw, needed.mw)
        tilts = _TILTS / needed.mw.max()
        self._tilt = float(tilts[self._log_chernoff(tilts, loss_mw, needed.mw).argmin()])
        unlikely = self._odds[:, 0] * np.exp(self._tilt * loss_mw[:, 0]) <= _SERIES_ODDS
        unlikely &= ~probability[:, 1:].any(axis=1)
        self.transformed = unlikely & (unlikely.sum() >= _LEAST_FOR_TRANSFORM)

    def tail(self, rounded: Floats, step_mw: float) -> tuple[float, float]:
        """The tail with these losses in cells, single failures counted exactly; and a bound on its error."""
        needed_cells = np.ceil(self._needed.mw / step_mw)
        top, tilt = int(needed_cells.max()), self._tilt * step_mw
        shifts = np.minimum(rounded, top).astype(np.int64)
        # The leading ones stand for thresholds up to zero, so that a shift is a plain slice.
        padded, error = np.concatenate([np.ones(top + 1), np.zeros(top)]), 0.0
        if self.transformed.any():
            picked = self.transformed
            at_least, share = _transformed_tail(shifts[picked, 0], self._odds[picked, 0], tilt)
            padded[top + 1 : top + len(at_least)] = at_least[1 : top + 1]
            error = share * math.exp(self._log_chernoff(np.array([tilt]), rounded, needed_cells)[0])
        _convolve(padded, shifts[~self.transformed], self._probability[~self.transformed])
        on_grid = float(self._needed.probability @ padded[top + needed_cells.astype(np.int64)])
        correction = self._exactly_alone - self._one_failure(rounded, needed_cells)
        return on_grid + correction, error + _SUM_NOISE * abs(on_grid)

    def _one_failure(self, loss: Floats, needed: Floats) -> float:
        return float(self._needed.probability @ Distribution(loss.ravel(), self._alone).at_least(needed))

    def _log_chernoff(self, tilts: Floats, loss: Floats, needed: Floats) -> Floats:
        growth = (self._probability * np.expm1(tilts[:, None, None] * loss)).sum(axis=2)
        decay = np.exp(-tilts[:, None] * needed) @ self._needed.probability
        return np.asarray(np.log1p(growth).sum(axis=1) + np.log(decay + 1e-300))


def _transformed_tail(shifts: Ints, odds: Floats, tilt: float) -> tuple[Floats, float]:
    """Entry c is P(total >= c cells). The second value bounds the error, as a share of Chernoff's bound."""
    tilted = odds * np.exp(tilt * shifts)
    chance = tilted / (1 + tilted)
    mean, deviation = float(chance @ shifts), math.sqrt(chance @ shifts.astype(float) ** 2)
    size = _quick_size(mean + 7 * deviation + 3 * int(shifts.max()))
    series = -np.cumprod(np.broadcast_to(-tilted, (len(_SERIES_TERMS), len(tilted))), axis=0)
    logarithm = np.bincount(
        (_SERIES_TERMS[:, None] * shifts % size).ravel(), (series / _SERIES_TERMS[:, None]).ravel(), size
    )
    spectrum = np.fft.rfft(logarithm)
    masses, cells = np.fft.irfft(np.exp(spectrum - spectrum[0].real), size), np.arange(size)
    # Mass beyond the last cell wraps round, and lowers the mean by at least `size` times its amount.
    wrapped = abs(mean - float((masses * cells).sum())) / size
    masses *= np.exp(spectrum[0].real - np.log1p(odds).sum() - tilt * cells)
    return masses[::-1].cumsum()[::-1], wrapped + _TRANSFORM_NOISE


def _quick_size(least: float) -> int:
    """A length that transforms quickly: 4, 5, 6 or 8 times a power of two."""
    unit = 1 << max(int(least).bit_length() - 3, 1)
    return next(factor * unit for factor in (4, 5, 6, 8) if factor * unit > least)


def _convolve(padded: Floats, shifts: Ints, probability: Floats) -> None:
    """Adds sources one by one to the tail that fills the upper half of `padded`."""
    top = len(padded) // 2
    at_least = padded[top:]
    for row, chances in zip(shifts.tolist(), probability.tolist(), strict=True):
        changes = [
            (padded[top - shift : -shift] - at_least) * chance
            for shift, chance in zip(row, chances, strict=True)
            if shift and chance
        ]
        for change in changes:
            at_least += change
