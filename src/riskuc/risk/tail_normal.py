"""The tail under a normal load error: a sum over the outage states, or the inverse of its Laplace transform.

The error makes the transform fall like a Gaussian, so a few hundred points give about nine digits at any size.
"""

import math

import numpy as np

from riskuc.outages.distribution import Distribution
from riskuc.outages.normal import NEVER
from riskuc.risk.threshold import NormalThreshold, reached
from riskuc.system.base import Floats

_TILTS = 40
# The tilt may leave Chernoff's bound this factor above its least, for the sake of fewer points.
_LOG_LOOSENESS = math.log(30)
# What the trapezoid rule folds back onto the result, as a share of Chernoff's bound.
_LOG_FOLDED = math.log(1e-13)
# Frequencies up to this over the deviation; the rest add under 1e-17 of the bound.
_HIGHEST = 9.0
_MOST_TERMS = 1 << 22


def summed(
    loss_mw: Floats, probability: Floats, threshold: NormalThreshold, most_states: int
) -> float | None:
    """Exact; None where the states are too many."""
    total, ceiling_mw = Distribution.certain(), max(float(threshold.mw.max()), 0.0)
    for row_mw, chances in zip(loss_mw, probability, strict=True):
        total = total.plus(Distribution(np.append(0.0, row_mw), np.append(1 - chances.sum(), chances)))
        if len(total) > min(most_states, 256):
            total = total.capped(ceiling_mw).merged()
            if len(total) > most_states:
                return None
    return float(total.probability @ reached(threshold, total.mw))


def transformed(
    loss_mw: Floats, probability: Floats, threshold: NormalThreshold
) -> tuple[float, float] | None:
    """A bracket, for a smooth threshold; None where the error is too small beside the outages."""
    open_ = threshold.mw > 0
    lost = float(threshold.probability[~open_].sum())
    if not threshold.probability[open_].any():
        return lost, lost
    threshold = threshold.only(open_ & (threshold.probability > 0))
    sigma_mw, ceiling_mw = threshold.sigma_mw, float(threshold.mw.max())
    # Each row is a source, with a last state for being up.
    loss_mw = np.column_stack([np.minimum(loss_mw, ceiling_mw), np.zeros(len(loss_mw))])
    with np.errstate(divide="ignore"):
        log_chance = np.log(np.column_stack([probability, np.maximum(1 - probability.sum(axis=1), 0)]))
    tilts = np.geomspace(0.25 / ceiling_mw, NEVER / sigma_mw, _TILTS)
    by_state = log_chance + tilts[:, None, None] * loss_mw
    by_shock = np.log(threshold.probability) - tilts[:, None] * threshold.centre_mw
    by_source, of_shocks = np.logaddexp.reduce(by_state, axis=2), np.logaddexp.reduce(by_shock, axis=1)
    log_bound = by_source.sum(axis=1) + of_shocks + (tilts * sigma_mw) ** 2 / 2
    if log_bound.min() < -600:
        return lost, lost + math.exp(log_bound.min())
    best, period_mw = _tilt_and_period(tilts, log_bound)
    points = _HIGHEST / sigma_mw * period_mw / (2 * math.pi)
    if points * (np.count_nonzero(probability) + len(threshold)) > _MOST_TERMS:
        return None
    tilt, frequency = tilts[best], np.arange(math.ceil(points) + 1) * (2 * math.pi / period_mw)
    tilted = np.exp(by_state[best] - by_source[best][:, None])
    factors = np.zeros((len(tilted), len(frequency)), dtype=complex) + tilted[:, -1:]
    for chance, mw in zip(tilted.T[:-1], loss_mw.T[:-1], strict=True):
        rows = np.flatnonzero(chance)
        factors[rows] += chance[rows, None] * np.exp(1j * mw[rows, None] * frequency)
    shifts_mw = tilt * sigma_mw**2 - threshold.centre_mw
    shocks = np.exp(by_shock[best] - of_shocks[best]) @ np.exp(1j * shifts_mw[:, None] * frequency)
    weights = np.exp(-((frequency * sigma_mw) ** 2) / 2) / (tilt + 1j * frequency)
    weights[0] /= 2
    weights *= 2 * math.exp(log_bound[best]) / period_mw
    value = float((factors.prod(axis=0) * shocks * weights).real.sum())
    # Each exponent rounds in proportion to its size.
    sizes = 100 + 4 * len(tilted) + (tilt + frequency) * 4 * (ceiling_mw + tilt * sigma_mw**2)
    error = 3 * math.exp(_LOG_FOLDED + log_bound.min()) + 2.3e-16 * float(np.abs(weights) @ sizes)
    return lost + max(value - error, 0.0), lost + value + error


def _tilt_and_period(tilts: Floats, log_bound: Floats) -> tuple[int, float]:
    """The rule adds the tail at whole periods from the threshold, tilted. A steeper tilt bounds those above it."""
    allowed = _LOG_FOLDED + min(float(log_bound.min()), 0.0)
    steeper = tilts - tilts[:, None]
    with np.errstate(divide="ignore"):
        above_mw = ((log_bound - allowed) / np.maximum(steeper, 0)).min(axis=1)
    period_mw = np.maximum(above_mw, -allowed / tilts)
    period_mw[log_bound > log_bound.min() + _LOG_LOOSENESS] = np.inf
    return int(period_mw.argmin()), float(period_mw.min())
