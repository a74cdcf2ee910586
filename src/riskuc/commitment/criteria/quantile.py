"""The margin that a period needs, and how it moves with each source's supply. Cuts from it are not valid."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from riskuc.risk.exposure import Exposure
from riskuc.system.base import Floats

# States within this share of the quantile set the slopes.
_WINDOW = 0.002


@dataclass(frozen=True)
class Quantile:
    mw: float
    # Sources by outage states: the share of the states near the quantile that hold the outage.
    outage_share: Floats
    wind_share: float = 0.0


def loss_quantile(exposure: Exposure, on: Floats, limit: float) -> Quantile:
    """A unit that is partly on counts at its full size and with that part of its chance to fail."""
    whole = replace(exposure, supply_mw=np.where(on > 1e-4, exposure.supply_mw / np.maximum(on, 1e-4), 0))
    shocks = exposure.shocks
    shock_mw = shocks.loss_mw(exposure.wind_used_mw)
    ceiling_mw = max(exposure.margin_mw - shock_mw.min(), 0) + 1.5 * whole.supply_mw.max() + 1
    while True:
        states = whole.lattice(exposure.model.probability * on[:, None], ceiling_mw)
        possible = states.probability > 0
        loss_mw, at_least = (
            states.mw[possible],
            np.append(states.probability[possible][::-1].cumsum()[::-1], 0),
        )
        mw = _least_safe_mw(
            lambda margin_mw: (
                shocks.probability @ at_least[loss_mw.searchsorted(margin_mw - shock_mw)] <= limit
            ),  # noqa: B023
            shock_mw.min(),
            loss_mw[-1] + shock_mw.max() + 1,
        )
        if mw - shock_mw.min() < ceiling_mw:
            break
        ceiling_mw *= 2
    near = np.abs(states.mw + shock_mw[:, None] - mw) <= _WINDOW * abs(mw) + 1e-3
    by_shock = shocks.probability * (near @ states.probability)
    mass = max(by_shock.sum(), 1e-300)
    wind_falls = exposure.wind_used_mw > shocks.wind_left_mw
    return Quantile(
        mw, states.expectation_by_outage(shocks.probability @ near) / mass, by_shock[wind_falls].sum() / mass
    )


def needed_margin(exposure: Exposure, index: Callable[[Exposure], float], limit: float) -> Quantile:
    """For any index that falls as the margin rises. It gives no slopes."""
    ample_mw = exposure.supply_mw.sum() + exposure.shocks.loss_mw(exposure.wind_used_mw).max() + 1
    mw = _least_safe_mw(
        lambda margin_mw: index(replace(exposure, margin_mw=margin_mw)) <= limit, -1.0, ample_mw
    )
    return Quantile(mw, np.zeros_like(exposure.loss_mw))


def _least_safe_mw(is_safe: Callable[[float], bool], low_mw: float, high_mw: float) -> float:
    while high_mw - low_mw > 1e-4:
        middle_mw = (low_mw + high_mw) / 2
        low_mw, high_mw = (low_mw, middle_mw) if is_safe(middle_mw) else (middle_mw, high_mw)
    return float(high_mw)
