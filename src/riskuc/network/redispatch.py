"""Proofs, without an optimisation, that many outage states can each serve a load. False proves nothing."""

import numpy as np

from riskuc.network.grid import Grid
from riskuc.network.island import eased
from riskuc.system.base import TIE_MW, Bools, Floats, Ints

_STEPS = 10
# A step goes past the limit by this share of it, so that two lines do not hand an overload back and forth.
_OVERSHOOT = 0.01
# Outages whose matrix has a smaller determinant may split the network.
_SPLITS = 1e-3
# Single precision halves the time. For its rounding, a proof leaves this much of each limit and of the load.
_ROUNDING_MW, _ROUNDING_SHARE = 1e-3, 1e-5


class Redispatch:
    """An outage acts as a transfer between the line's ends that leaves it with no flow.

    One line more than the grid has stands for "none", so that states of any depth share one array.
    """

    def __init__(self, grid: Grid, rating_mw: Floats, fed: Bools) -> None:
        """`fed` are the buses that can have any capacity."""
        branches, lines = grid.branches, len(rating_mw)
        self._fed, self._one_island = fed, len(set(grid.islands[fed | grid.load_share.any(axis=1)])) == 1
        self._ptdf = np.vstack([grid.ptdf, np.zeros(len(fed))])
        self._from_fed = np.ascontiguousarray(self._ptdf[:, fed].T)
        self._loop_mw = np.append(grid.loop_flow_mw, 0.0)
        # Entry (k, l): the flow on l for each MW of the transfer across k.
        self._per_transfer = -np.eye(lines + 1)
        self._per_transfer[:-1] += (self._ptdf[:, branches.from_bus] - self._ptdf[:, branches.to_bus]).T
        least_mw, most_mw = (np.append(mw, 0.0).clip(-1e9, 1e9) for mw in branches.limits_mw(rating_mw))
        self._middle_mw, self._half_mw = (least_mw + most_mw) / 2, (most_mw - least_mw) / 2 - _ROUNDING_MW
        self._half_mw[np.append(branches.is_open, True)] = 1e9
        self._per_transfer_32, self._to_fed_32 = (
            self._per_transfer.astype(np.float32),
            self._from_fed.T.astype(np.float32),
        )

    def usual_mw(self, capacity_mw: Floats, load_mw: float, share: Floats) -> Floats:
        """A dispatch of the intact network from which to start; it need not be within the limits."""
        capacity_mw = capacity_mw[None, self._fed]
        output_mw = capacity_mw * min(load_mw / max(capacity_mw.sum(), TIE_MW), 1.0)
        none = np.full((1, 1), len(self._loop_mw) - 1)
        self._relieve(output_mw, capacity_mw, np.array([load_mw]), none, share)
        return np.asarray(output_mw[0])

    def serves(
        self, usual_mw: Floats, capacity_mw: Floats, load_mw: Floats, lines_out: Ints, share: Floats
    ) -> Bools:
        """Capacities are states by buses, and `lines_out` states by any number."""
        capacity_mw = capacity_mw[:, self._fed]
        output_mw = np.minimum(usual_mw, capacity_mw)
        room_mw, given_mw = capacity_mw - output_mw, output_mw.sum(axis=1)
        lacking_mw, spare_mw = load_mw - given_mw, room_mw.sum(axis=1)
        output_mw *= np.minimum(load_mw / np.maximum(given_mw, 1e-12), 1)[:, None]
        output_mw += room_mw * (np.maximum(lacking_mw, 0) / np.maximum(spare_mw, 1e-12))[:, None]
        balanced = (lacking_mw <= spare_mw) & (load_mw >= 0) & self._one_island
        return np.asarray(balanced & self._relieve(output_mw, capacity_mw, load_mw, lines_out, share))

    def _relieve(
        self, output_mw: Floats, capacity_mw: Floats, load_mw: Floats, out: Ints, share: Floats
    ) -> Bools:
        """It changes `output_mw`."""
        among = self._per_transfer[out[:, None, :], out[:, :, None]]
        # "None" may stand several times in a state.
        among[(out[:, None, :] == out[:, :, None]) & ~np.eye(out.shape[1], dtype=bool)] = 0.0
        whole = np.abs(among[:, 0, 0] if out.shape[1] == 1 else np.linalg.det(among)) > _SPLITS
        among[~whole] = np.eye(out.shape[1])
        transfer_per_flow = -1 / among if out.shape[1] == 1 else -np.linalg.inv(among)
        per_mw = np.vstack([self._from_fed, -self._ptdf @ share, self._loop_mw - self._middle_mw]).astype(
            np.float32
        )
        half_mw = (self._half_mw - _ROUNDING_SHARE * load_mw.max(initial=0)).astype(np.float32)
        left, served = np.flatnonzero(whole), np.zeros(len(out), dtype=bool)
        given_mw = np.ones((len(left), len(per_mw)), dtype=np.float32)
        given_mw[:, :-2], given_mw[:, -2] = output_mw[left], load_mw[left]
        for _step in range(_STEPS):
            rows, lines, per_flow = np.arange(len(left)), out[left], transfer_per_flow[left]
            off_middle_mw = given_mw @ per_mw
            before_mw = off_middle_mw[rows[:, None], lines] + self._middle_mw[lines]
            for k, transfer_mw in enumerate(np.einsum("skj,sj->ks", per_flow, before_mw).astype(np.float32)):
                moved_mw = self._per_transfer_32[lines[:, k]]
                moved_mw *= transfer_mw[:, None]
                off_middle_mw += moved_mw
            excess_mw = np.abs(off_middle_mw)
            excess_mw -= half_mw
            worst = excess_mw.argmax(axis=1)
            over = excess_mw[rows, worst] > 0
            served[left[~over]] = True
            left, rows, lines, worst, given_mw = (each[over] for each in (left, rows, lines, worst, given_mw))
            if not len(left):
                break
            through = np.einsum("sk,skj->sj", self._per_transfer[lines, worst[:, None]], per_flow[over])
            effect = self._to_fed_32[worst] + np.einsum("sj,sjb->sb", through, self._to_fed_32[lines])
            effect *= np.sign(off_middle_mw[rows, worst])[:, None]
            wanted_mw = excess_mw[rows, worst] + _OVERSHOOT * self._half_mw[worst]
            given_mw[:, :-2] = output_mw[left] = eased(output_mw[left], capacity_mw[left], effect, wanted_mw)
        return served
