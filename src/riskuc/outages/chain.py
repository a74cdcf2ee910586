"""A component as a continuous-time Markov chain."""

from dataclasses import dataclass
from math import gamma
from typing import Self

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Floats

DOWN, UP = 0, 1

_LONG_CHAIN = 50
# Beyond this, exp(-pace) underflows.
_MOST_PACE = 600.0


@dataclass(frozen=True)
class Chain:
    """`name` keys the component's random stream, so it draws the same path in any system that holds it."""

    name: str
    # Row is from, column is to; the diagonal is 0.
    rates_per_h: Floats
    # The chance of each state at `begins_h`. Until then the chain rests in that state.
    initial: Floats
    begins_h: float = 0.0
    # Weibull shape of the stays in state 0; at 1 they are exponential like all others.
    repair_shape: float = 1.0

    def __post_init__(self) -> None:
        if self.rates_per_h.shape != (len(self.initial),) * 2:
            raise InputError(
                f"{self.name}: the rates must be a square matrix over {len(self.initial)} states, "
                f"not one of shape {self.rates_per_h.shape}"
            )
        if (self.rates_per_h < 0).any() or self.rates_per_h.diagonal().any():
            raise InputError(f"{self.name}: a rate is negative, or leads from a state to itself")
        if (self.initial < 0).any() or abs(self.initial.sum() - 1) > 1e-9:
            raise InputError(f"{self.name}: the chances of the first state must be from 0 to 1 and sum to 1")

    @classmethod
    def known(cls, name: str, rates_per_h: Floats, state: int) -> Self:
        return cls(name, rates_per_h, np.eye(1, len(rates_per_h), state)[0])

    @classmethod
    def settled(cls, name: str, rates_per_h: Floats, repair_shape: float = 1.0) -> Self:
        """A chain met at a random moment of a long life."""
        size = len(rates_per_h)
        balance = np.vstack([_generator(rates_per_h).T / (rates_per_h.max() or 1.0), np.ones(size)])
        chances, _, rank, _ = np.linalg.lstsq(balance, np.eye(1, size + 1, size)[0])
        if rank < size:
            raise InputError(f"{name}: its states fall into groups with no transition between them")
        chances[chances < 1e-15] = 0.0
        return cls(name, rates_per_h, chances / chances.sum(), repair_shape=repair_shape)

    @property
    def leaving_per_h(self) -> Floats:
        return np.asarray(self.rates_per_h.sum(axis=1))

    def chances(self, time_h: float) -> Floats:
        """p(t) = p(0)·exp(Qt)."""
        exponent = _generator(self.rates_per_h) * max(time_h - self.begins_h, 0.0)
        pace = -exponent.min()
        if np.abs(np.einsum("i,ij", self.initial, exponent)).max() <= 1e-14 * pace:
            return self.initial
        if len(exponent) >= _LONG_CHAIN and pace <= _MOST_PACE:
            return _advanced(self.initial, exponent)
        parts = 2 ** int(np.ceil(np.log2(max(4 * pace, 1.0))))
        chances = self.initial @ np.linalg.matrix_power(
            _advanced(np.eye(len(exponent)), exponent / parts), parts
        )
        return np.asarray(chances / chances.sum())

    def repair_draws(self, rng: np.random.Generator, count: int, under_way: bool) -> Floats:
        """Repair times as multiples of their mean; of a repair under way, the time that is left."""
        power = 1 / self.repair_shape
        if under_way:
            return rng.gamma(1 + power, size=count) ** power * rng.random(count) / gamma(1 + power)
        return rng.standard_exponential(count) ** power / gamma(1 + power)


def two_state_rates(failure_per_h: float, repair_per_h: float) -> Floats:
    return np.array([[0.0, repair_per_h], [failure_per_h, 0.0]])


def fleet_rates(count: int, failure_per_h: float, repair_per_h: float) -> Floats:
    """Like machines, each with a repair crew of its own. The state is the number that work."""
    working = np.arange(1, count + 1)
    return np.asarray(np.diag(working * failure_per_h, -1) + np.diag(working[::-1] * repair_per_h, 1))


def _generator(rates_per_h: Floats) -> Floats:
    return np.asarray(rates_per_h - np.diag(rates_per_h.sum(axis=1)))


def _advanced(rows: Floats, exponent: Floats) -> Floats:
    """rows · exp(exponent), by uniformisation: no term is negative, so small chances keep their digits.

    SciPy's expm is far slower on a busy machine, where its threads wait for each other.
    """
    pace = -exponent.min()
    step = exponent + pace * np.eye(len(exponent))
    total = term = rows * np.exp(-pace)
    count = 0
    while count < pace or term.max() > 1e-22:
        count += 1
        term = np.einsum("...i,ij->...j", term, step) / count
        total = total + term
    return np.asarray(total)
