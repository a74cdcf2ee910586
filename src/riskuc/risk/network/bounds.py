"""Bounds on the load that a state can serve, from the duals of states solved so far. Threads share them."""

import threading
from typing import NamedTuple

import numpy as np

from riskuc.network.headroom import Served
from riskuc.system.base import Floats, Ints

# The number of the bound that needs no network: the sum of the capacities.
SYSTEM = -1


class Cut(NamedTuple):
    """The load that can be served is at most `per_bus` · capacity + `constant_mw`."""

    per_bus: Floats
    constant_mw: float
    # What a MW of load at each bus takes of it; negative where that relieves a line.
    price: Floats


class Bounds:
    """Of one setting of the lines. Each holds for its own set of lines out, under any capacities and any load.

    It says nothing of a larger set, since a further line outage can help.
    """

    def __init__(self, lines: int, buses: int) -> None:
        # A set of lines is known by the sum of their random numbers.
        self._code = np.append(np.random.default_rng(0).integers(1, 1 << 56, lines), 0)
        self._found: list[Served] = []
        self._numbers: dict[tuple[int, bytes], int] = {}
        self._arrays = np.zeros(0, dtype=np.int64), np.zeros((0, buses)), np.zeros(0)
        self._lock = threading.Lock()

    def codes(self, lines_out: Ints) -> Ints:
        return np.asarray(self._code[lines_out].sum(axis=-1))

    def add(self, code: int, served: Served) -> int:
        key = code, (served.price / max(np.abs(served.price).max(), 1e-9)).round(9).tobytes()
        with self._lock:
            if key not in self._numbers:
                self._numbers[key] = len(self._found)
                self._found.append(served)
                codes, prices, rents_mw = self._arrays
                self._arrays = (
                    np.append(codes, code),
                    np.vstack([prices, served.price]),
                    np.append(rents_mw, served.rent_mw),
                )
            return self._numbers[key]

    def cut(self, number: int, share: Floats) -> Cut:
        if number == SYSTEM:
            return Cut(np.ones(len(share)), 0.0, np.ones(len(share)))
        _, price, rent_mw, _ = self._found[number]
        scale = float(price @ share) or 1.0
        return Cut(np.maximum(price, 0) / scale, rent_mw / scale, price / scale)

    def least(self, codes: Ints, capacity_mw: Floats, share: Floats) -> tuple[Floats, Ints]:
        """For each state, the lowest bound and its number."""
        own, prices, rents_mw = self._arrays
        load_mw, number = capacity_mw.sum(axis=1), np.full(len(codes), SYSTEM)
        scale = np.where(prices.any(axis=1), prices @ share, 1.0)
        usable = np.flatnonzero(scale > 1e-6)
        usable = usable[own[usable].argsort()]
        first = own[usable].searchsorted(codes)
        counts = own[usable].searchsorted(codes, side="right") - first
        state = np.repeat(np.arange(len(codes)), counts)
        bound = usable[np.arange(len(state)) - np.repeat(counts.cumsum() - counts - first, counts)]
        gives_mw = np.einsum("sb,sb->s", np.maximum(prices[bound], 0), capacity_mw[state]) + rents_mw[bound]
        gives_mw /= scale[bound]
        # In falling order, so that the lowest of a state is the last to be written.
        order = np.argsort(-gives_mw)
        order = order[gives_mw[order] < load_mw[state[order]] - 1e-7]
        load_mw[state[order]], number[state[order]] = gives_mw[order], bound[order]
        return load_mw, number
