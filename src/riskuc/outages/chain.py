"""A component as a continuous-time Markov chain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gamma
from typing import Self

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import HOURS_PER_YEAR, Floats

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
    # Where rates vary: those of each period. `rates_per_h` then holds the largest of each.
    rates_by_period: Floats | None = None
    step_min: int = 60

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
    def settled(cls, name: str, rates_per_h: Floats) -> Self:
        """A chain met at a random moment of a long life."""
        size = len(rates_per_h)
        balance = np.vstack([_generator(rates_per_h).T / (rates_per_h.max() or 1.0), np.ones(size)])
        chances, _, rank, _ = np.linalg.lstsq(balance, np.eye(1, size + 1, size)[0])
        if rank < size:
            raise InputError(f"{name}: its states fall into groups with no transition between them")
        chances[chances < 1e-15] = 0.0
        return cls(name, rates_per_h, chances / chances.sum())

    @property
    def leaving_per_h(self) -> Floats:
        return np.asarray(self.rates_per_h.sum(axis=1))

    @property
    def lacks_rates(self) -> bool:
        """Whether only the chances of its states are known."""
        return bool(np.count_nonzero(self.initial) > 1 and not self.rates_per_h.any())

    def chances(self, time_h: float) -> Floats:
        """p(t) = p(0)·exp(Qt), or a product with one such factor for each period."""
        if self.rates_by_period is None:
            return _after(self.initial, self.rates_per_h, max(time_h - self.begins_h, 0.0))
        period = min(int(time_h * 60 / self.step_min), len(self.rates_by_period) - 1)
        return self._within(period, self._at_each_start[period], time_h)

    def _within(self, period: int, at_start: Floats, time_h: float) -> Floats:
        assert self.rates_by_period is not None
        since_h = max(period * self.step_min / 60, self.begins_h)
        return _after(at_start, self.rates_by_period[period], max(time_h - since_h, 0.0))

    @cached_property
    def _at_each_start(self) -> list[Floats]:
        assert self.rates_by_period is not None
        chances = [self.initial]
        for period in range(len(self.rates_by_period) - 1):
            chances.append(self._within(period, chances[-1], (period + 1) * self.step_min / 60))
        return chances

    def with_rates(self, move: tuple[int, int], rates_per_yr: Sequence[float], step_min: int) -> Self:
        """The chain in which one move has a rate for each period. Its present rate is the largest of them."""
        if len(set(rates_per_yr)) < 2 or not self.rates_per_h[move]:
            return self
        by_period = np.tile(self.rates_per_h, (len(rates_per_yr), 1, 1))
        by_period[:, move[0], move[1]] -= (max(rates_per_yr) - np.array(rates_per_yr)) / HOURS_PER_YEAR
        return replace(self, rates_by_period=np.maximum(by_period, 0.0), step_min=step_min)

    def unrepaired(self, lowest: int = DOWN) -> Self:
        """The chain that never rises from this state or a higher one."""
        kept = np.tri(len(self.initial), dtype=bool)
        kept[:lowest] = True
        by_period = None if self.rates_by_period is None else self.rates_by_period * kept
        return replace(self, rates_per_h=self.rates_per_h * kept, rates_by_period=by_period)

    def repair_draws(self, rng: np.random.Generator, count: int, under_way: bool) -> Floats:
        """Repair times as multiples of their mean; of a repair under way, the time that is left."""
        power = 1 / self.repair_shape
        if under_way:
            return rng.gamma(1 + power, size=count) ** power * rng.random(count) / gamma(1 + power)
        return rng.standard_exponential(count) ** power / gamma(1 + power)


def fleet_rates(count: int, rates_per_h: Floats) -> Floats:
    """Like two-state machines, each with a repair crew of its own. The state is the number that work."""
    working = np.arange(1, count + 1)
    failures, repairs = working * rates_per_h[UP, DOWN], working[::-1] * rates_per_h[DOWN, UP]
    return np.asarray(np.diag(failures, -1) + np.diag(repairs, 1))


def _generator(rates_per_h: Floats) -> Floats:
    return np.asarray(rates_per_h - np.diag(rates_per_h.sum(axis=1)))


def _after(chances: Floats, rates_per_h: Floats, hours: float) -> Floats:
    exponent = _generator(rates_per_h) * hours
    pace = -exponent.min()
    if np.abs(np.einsum("i,ij", chances, exponent)).max() <= 1e-14 * pace:
        return chances
    if len(exponent) >= _LONG_CHAIN and pace <= _MOST_PACE:
        return _advanced(chances, exponent)
    parts = 2 ** int(np.ceil(np.log2(max(4 * pace, 1.0))))
    chances = chances @ np.linalg.matrix_power(_advanced(np.eye(len(exponent)), exponent / parts), parts)
    return np.asarray(chances / chances.sum())


def _advanced(rows: Floats, exponent: Floats) -> Floats:
    """rows · exp(exponent), by uniformisation: no term is negative, so small chances keep their digits.

    SciPy's expm cannot advance a single row, and so is 10 to 30 times slower on a farm's turbines.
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
