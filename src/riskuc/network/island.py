"""One island of a network, and proofs without an optimisation that its lines can carry a load."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskuc.network.flow import Branches
from riskuc.network.states import LinesOut
from riskuc.system.base import Bools, Floats, Ints

_ROUNDING_MW = 1e-8
_TINY = 1e-12
_REDISPATCH_STEPS = 12
# A step goes past the rating by this share of it, so that two lines do not hand an overload back and forth.
_OVERSHOOT = 0.02


@dataclass(frozen=True)
class Island:
    """Arrays over buses cover the whole network and are 0 outside the island. `lines` are those with a limit."""

    member: Bools
    lines: Ints
    # The limits of the flow that injections cause: the line's own, less what phase shifts drive through it.
    least_mw: Floats
    most_mw: Floats
    # (buses, lines)
    flow_per_mw: Floats

    def overloaded(self, injection_mw: Floats) -> Bools:
        flow_mw = injection_mw @ self.flow_per_mw
        return (flow_mw > self.most_mw + _ROUNDING_MW) | (flow_mw < self.least_mw - _ROUNDING_MW)

    def relievable(self, output_mw: Floats, capacity_mw: Floats, fixed_injection_mw: Floats) -> Bools:
        """Whether moving output between buses was found to clear every overload. False proves nothing."""
        relieved = np.zeros(len(output_mw), dtype=bool)
        left = np.arange(len(output_mw))
        for _ in range(_REDISPATCH_STEPS):
            output_mw = self._eased(output_mw, capacity_mw[left], fixed_injection_mw[left])
            still = self.overloaded(output_mw + fixed_injection_mw[left]).any(axis=1)
            relieved[left[~still]] = True
            left, output_mw = left[still], output_mw[still]
            if not len(left):
                break
        return relieved

    def _eased(self, output_mw: Floats, capacity_mw: Floats, fixed_injection_mw: Floats) -> Floats:
        """Output moved from the buses that load the worst line to those that unload it."""
        flow_mw = (output_mw + fixed_injection_mw) @ self.flow_per_mw
        worst = np.maximum(flow_mw - self.most_mw, self.least_mw - flow_mw).argmax(axis=1)
        worst_mw = flow_mw[np.arange(len(worst)), worst]
        too_high = worst_mw > self.most_mw[worst]
        limit_mw = np.where(too_high, self.most_mw[worst], self.least_mw[worst])
        effect = self.flow_per_mw.T[worst] * np.where(too_high, 1.0, -1.0)[:, None]
        excess_mw = np.abs(worst_mw - limit_mw) + _OVERSHOOT * np.abs(limit_mw)
        return eased(output_mw, capacity_mw, effect, excess_mw)

    def screen(self, load_share: Floats) -> Callable[[Floats], Floats]:
        """The system load up to which output in proportion to capacity serves the island within ratings."""
        part, rating_mw = load_share @ self.member, np.minimum(self.most_mw, -self.least_mw)
        if (rating_mw < 0).any():
            return lambda capacity_mw: np.zeros(len(capacity_mw))
        if not part.any():
            return lambda capacity_mw: np.full(len(capacity_mw), np.inf)
        # Lines come first in these arrays, since NumPy is slow along a short last axis.
        per_rating = self.flow_per_mw.T / np.maximum(rating_mw, _TINY)[:, None]
        drawn = (per_rating @ load_share[part > 0].T) / part[part > 0]
        most, least = drawn.max(axis=1, keepdims=True), drawn.min(axis=1, keepdims=True)
        off_middle, largest_part = (per_rating - (most + least) / 2) * self.member, part.max()

        def safe_load_mw(capacity_mw: Floats) -> Floats:
            total_mw = capacity_mw @ self.member
            loading = np.abs(off_middle @ capacity_mw.T)
            loading *= _ratio(1.0, total_mw)
            loading += (most - least) / 2
            return np.asarray(np.minimum(total_mw, 1 / loading.max(axis=0, initial=_TINY)) / largest_part)

        return safe_load_mw


def eased(output_mw: Floats, capacity_mw: Floats, effect: Floats, excess_mw: Floats) -> Floats:
    """Each row's output, moved so as to take its excess off a line that each bus loads by its `effect`."""
    room_mw = capacity_mw - output_mw
    most = np.where(output_mw > _ROUNDING_MW, effect, -1.0).max(axis=1, keepdims=True)
    least = np.where(room_mw > _ROUNDING_MW, effect, 1.0).min(axis=1, keepdims=True)
    lean = np.clip((2 * effect - most - least) / np.maximum(most - least, _TINY), -1, 1)
    down_mw, up_mw = output_mw * np.maximum(lean, 0), room_mw * np.maximum(-lean, 0)
    down_total, up_total = down_mw.sum(axis=1), up_mw.sum(axis=1)
    shift = up_mw * _ratio(1.0, up_total)[:, None] - down_mw * _ratio(1.0, down_total)[:, None]
    needed_mw = _ratio(excess_mw, -(shift * effect).sum(axis=1))
    step_mw = np.minimum(needed_mw, np.minimum(down_total, up_total))
    return np.asarray(output_mw + shift * step_mw[:, None])


def islands_of(branches: Branches, rating_mw: Floats, lines_out: LinesOut) -> tuple[Island, ...]:
    in_service = np.ones(len(rating_mw), dtype=bool)
    in_service[list(lines_out)] = False
    labels = branches.islands(in_service)
    ptdf = branches.ptdf(in_service, labels)
    least_mw, most_mw = np.array(branches.limits_mw(rating_mw)) - branches.loop_flow_mw(in_service, ptdf)
    rated = in_service & (np.isfinite(least_mw) | np.isfinite(most_mw))
    islands = []
    for label in np.unique(labels):
        lines = np.flatnonzero(rated & (labels[branches.from_bus] == label))
        flow_per_mw = np.ascontiguousarray(ptdf[lines].T)
        islands.append(Island(labels == label, lines, least_mw[lines], most_mw[lines], flow_per_mw))
    return tuple(islands)


def _ratio(top: Floats | float, bottom: Floats) -> Floats:
    """0 where the bottom is not positive."""
    return np.asarray(np.divide(top, bottom, out=np.zeros(len(bottom)), where=bottom > _TINY))
