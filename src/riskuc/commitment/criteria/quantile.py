"""The margin that a period needs, and how it moves with the schedule. Cuts from it are not valid."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from riskuc.commitment.criteria.normal_need import smooth_need_mw
from riskuc.outages.normal import SURE, above, density
from riskuc.risk.exposure import Exposure
from riskuc.risk.lattice import Lattice
from riskuc.system.base import Floats

# States within this share of the quantile set the slopes.
_WINDOW = 0.002
_TABLE_POINTS = 2048


class LossQuantile:
    """`mw` is the least safe margin. A unit that is partly on counts whole, with that part of its chance to fail.

    A common mode counts as one more source, although its members may fail too.
    """

    def __init__(self, exposure: Exposure, on: Floats, limit: float) -> None:
        self._exposure, self.on, self._limit = exposure, on, limit
        self.size_mw = np.where(on > 1e-4, exposure.supply_mw / np.maximum(on, 1e-4), 0)
        self._shock_mw = shock_mw = exposure.shocks.loss_mw(exposure.wind_used_mw)
        modes, loss_mw = exposure.model.modes, replace(exposure, supply_mw=self.size_mw).loss_mw
        loss_mw = modes.appended(loss_mw, modes.members @ exposure.supply_mw)
        chance = modes.appended(exposure.model.probability * on[:, None], modes.probability) * (loss_mw > 0)
        self._low_mw = low_mw = shock_mw.min() - SURE * exposure.shocks.sigma_mw
        self._ceiling_mw = max(exposure.margin_mw - low_mw, 0) + 1.5 * self.size_mw.max() + 1
        while True:
            self._states = states = Lattice(loss_mw, chance, self._ceiling_mw)
            possible = states.probability > 0
            self._loss_mw = states.mw[possible]
            self._at_least = np.append(states.probability[possible][::-1].cumsum()[::-1], 0)
            self.mw = self._least_mw()
            if self.mw - low_mw < self._ceiling_mw:
                break
            self._ceiling_mw *= 2

    def _least_mw(self) -> float:
        ample_mw = self._loss_mw[-1] + self._shock_mw.max() + 1
        return _least_safe_mw(lambda mw: self._risk(np.array([mw]))[0] <= self._limit, self._low_mw, ample_mw)

    def _table(self, step_mw: float) -> Floats:
        return self._risk(self._low_mw + step_mw * np.arange(_TABLE_POINTS + 1))

    def _risk(self, margin_mw: Floats) -> Floats:
        place = self._loss_mw.searchsorted(margin_mw - self._shock_mw[:, None])
        return np.asarray(self._exposure.shocks.probability @ self._at_least[place])

    @cached_property
    def _near(self) -> tuple[Floats, Floats]:
        """The shares of the states near the quantile: a weight for each state, and a share for each shock."""
        states, chance = self._states, self._exposure.shocks.probability
        near = np.abs(states.mw + self._shock_mw[:, None] - self.mw) <= _WINDOW * abs(self.mw) + 1e-3
        by_shock = chance * (near @ states.probability)
        mass = max(by_shock.sum(), 1e-300)
        return chance @ near / mass, by_shock / mass

    @property
    def error_mw(self) -> float:
        """The load error in those states."""
        return float(self._near[1] @ self._exposure.shocks.extra_load_mw)

    @property
    def wind_slope(self) -> float:
        """MW of margin for each MW more of wind in use."""
        return float(self._near[1][self._exposure.wind_used_mw > self._exposure.shocks.wind_left_mw].sum())

    def tangent(self, base_mw: Floats, top_mw: Floats) -> tuple[float, float, Floats]:
        """The margin that is needed, and its slopes: in wind; and in each source's being on, then its supply."""
        running, span_mw = self.size_mw > 0, top_mw - base_mw
        at_base_mw, at_top_mw = self._switch_mw(np.array([base_mw, top_mw]))
        # For a running source, its share in the states near the quantile.
        share, of_modes = np.split(
            self._states.expectation_by_outage(self._near[0]).sum(axis=1), [len(running)]
        )
        slope = np.where(running, share, (at_top_mw - at_base_mw) / np.maximum(span_mw, 1e-9))
        slope = np.where((span_mw > 0) & (slope > 1e-4), np.minimum(slope, 1), 0)
        per_on_mw = at_base_mw - slope * running * (self.size_mw - base_mw)
        # A mode among those states takes whatever its members supply.
        if (by_modes := of_modes @ self._exposure.model.modes.members).any():
            by_modes = np.where(by_modes > 1e-4, np.minimum(by_modes, 1), 0)
            per_on_mw = per_on_mw + by_modes * np.maximum(base_mw - at_base_mw, 0)
            slope = np.minimum(slope + by_modes * (span_mw > 0), 1)
        return self.mw, self.wind_slope, np.append(per_on_mw, slope)

    def _switch_mw(self, size_mw: Floats) -> Floats:
        """The margin that each source needs when on, over that when off; `size_mw` is for those now off."""
        step_mw = self._ceiling_mw / _TABLE_POINTS
        table = self._table(step_mw)
        shift = np.rint(np.where(self.size_mw > 0, self.size_mw, size_mw) / step_mw).astype(np.int64)
        failure = self._exposure.model.probability[:, 0]
        now = np.minimum(failure * self.on, 0.4)

        def without(point: np.ndarray) -> Floats:
            """Undoes the convolution with each source, to second order."""
            terms = ((-now / (1 - now)) ** k * table[np.maximum(point - k * shift, 0)] for k in range(3))
            return np.asarray(sum(terms) / (1 - now))

        chance = np.array([np.zeros(shift.shape), np.broadcast_to(failure, shift.shape)])
        unsafe, safe = np.zeros(chance.shape, dtype=np.int64), np.full(chance.shape, _TABLE_POINTS)
        while (safe - unsafe).max() > 1:
            middle = (unsafe + safe) // 2
            holds = (1 - chance) * without(middle) + chance * without(middle - shift) <= self._limit
            unsafe, safe = np.where(holds, unsafe, middle), np.where(holds, middle, safe)
        return np.asarray(np.maximum(safe[1] - safe[0], 0) * step_mw)


class NormalQuantile(LossQuantile):
    """Under a normal load error every state is near the quantile, by the error's density."""

    def _errors(self, margin_mw: float, loss_mw: Floats) -> Floats:
        """Shocks by losses: the error that takes the rest of the margin, in deviations."""
        return np.asarray((margin_mw - self._shock_mw[:, None] - loss_mw) / self._exposure.shocks.sigma_mw)

    def _least_mw(self) -> float:
        states, shocks = self._states, self._exposure.shocks
        telling = states.probability > 1e-9 * self._limit
        loss_mw, chance = states.mw[telling], states.probability[telling]

        def risk(mw: float) -> float:
            return float(shocks.probability @ above(np.maximum(self._errors(mw, loss_mw), harmless)) @ chance)

        harmless = np.reshape(shocks.harmless, (-1, 1))
        return smooth_need_mw(risk, self._limit, super()._least_mw(), self._low_mw, shocks.sigma_mw)

    def _table(self, step_mw: float) -> Floats:
        sigma_mw = self._exposure.shocks.sigma_mw
        reach = int(np.ceil(SURE * sigma_mw / step_mw))
        kernel = -np.diff(above((np.arange(-reach, reach + 2) - 0.5) * step_mw / sigma_mw))
        wide = self._risk(self._low_mw + step_mw * np.arange(-reach, _TABLE_POINTS + 1 + reach))
        return np.convolve(wide, kernel, "valid")

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """Shocks by states: the error at the quantile, and the share of each state's probability there."""
        errors = self._errors(self.mw, self._states.mw)
        weight = self._exposure.shocks.probability[:, None] * density(errors)
        return errors, weight / max(weight.sum(axis=0) @ self._states.probability, 1e-300)

    @cached_property
    def _near(self) -> tuple[Floats, Floats]:
        return self._weights[1].sum(axis=0), self._weights[1] @ self._states.probability

    @property
    def error_mw(self) -> float:
        errors, weight = self._weights
        mean = float((errors * weight).sum(axis=0) @ self._states.probability)
        return super().error_mw + self._exposure.shocks.sigma_mw * mean


def loss_quantile(exposure: Exposure, on: Floats, limit: float) -> LossQuantile:
    return (NormalQuantile if exposure.shocks.sigma_mw else LossQuantile)(exposure, on, limit)


def needed_margin_mw(exposure: Exposure, index: Callable[[Exposure], float], limit: float) -> float:
    """For any index that falls as the margin rises."""
    ample_mw = exposure.supply_mw.sum() + exposure.shocks.loss_mw(exposure.wind_used_mw).max() + 1
    return _least_safe_mw(lambda mw: index(replace(exposure, margin_mw=mw)) <= limit, -1.0, ample_mw)


def _least_safe_mw(is_safe: Callable[[float], bool], low_mw: float, high_mw: float) -> float:
    while high_mw - low_mw > 1e-4:
        middle_mw = (low_mw + high_mw) / 2
        low_mw, high_mw = (low_mw, middle_mw) if is_safe(middle_mw) else (middle_mw, high_mw)
    return float(high_mw)
