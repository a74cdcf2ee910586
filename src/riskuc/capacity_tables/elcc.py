"""Effective load carrying capability: the rise in peak load that an addition allows at the same risk."""

from collections.abc import Callable

# The yearly risk at a multiple of the present load.
Risk = Callable[[float], float]

_FIRST_GROWTH = 2.0**-7
_MOST_GROWTH = 2.0**20
_PRECISION = 1e-9
# The same sum, taken over two tables, may differ by this share.
_ROUNDING = 1e-11


def load_growth(risk_with: Risk, risk_without: Risk) -> float | None:
    """The ELCC as a share of the present load; None if load is always lost without the addition.

    LOLE rises in steps, so some growth may be free even without the addition. That is not credited to it.
    """
    target = risk_without(1.0) * (1 + _ROUNDING)
    carried_without, carried_with = (_most_load(risk, target) for risk in (risk_without, risk_with))
    if carried_without is None or carried_with is None:
        return None
    return max(carried_with - carried_without, 0.0)


def _most_load(risk: Risk, target: float) -> float | None:
    # Small steps first: LOLF falls again once load is lost nearly all the time.
    low, high = 1.0, 1 + _FIRST_GROWTH
    while risk(high) <= target:
        if high >= _MOST_GROWTH:
            return None
        low, high = high, 2 * high - 1
    while high - low > _PRECISION * high:
        middle = (low + high) / 2
        low, high = (middle, high) if risk(middle) <= target else (low, middle)
    return low
