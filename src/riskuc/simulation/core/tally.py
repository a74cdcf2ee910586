"""Duration, frequency and energy of curtailment in each trial."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.system.base import Bools, Floats, Ints


@dataclass(frozen=True)
class Shortages:
    """The steps of a block of trials in which load is shed. Steps that follow each other differ by 1."""

    trials: int
    trial: Ints
    step: Ints
    duration_h: Floats
    # (steps, points): each bus with load, and last the system.
    shed_mw: Floats

    @classmethod
    def of(cls, trials: int, trial: Ints, step: Ints, duration_h: Floats, bus_shed_mw: Floats) -> Self:
        order = step.argsort()
        shed_mw = np.column_stack([bus_shed_mw, bus_shed_mw.sum(axis=1)])
        return cls(trials, trial[order], step[order], duration_h[order], shed_mw[order])

    @property
    def entries(self) -> Bools:
        """Where an event begins. A change of depth begins none; the first step of a trial does."""
        short = self.shed_mw > 0
        follows = (np.diff(self.step) == 1) & (np.diff(self.trial) == 0)
        continued = np.zeros_like(short)
        continued[1:] = short[:-1] & follows[:, None]
        return short & ~continued

    def hours(self) -> Floats:
        return self.per_trial((self.shed_mw > 0) * self.duration_h[:, None])

    def events(self) -> Floats:
        return self.per_trial(self.entries)

    def energy_mwh(self) -> Floats:
        return self.per_trial(self.shed_mw * self.duration_h[:, None])

    def per_trial(self, values: Floats | Bools) -> Floats:
        totals = np.zeros((self.trials, *values.shape[1:]))
        firsts = np.flatnonzero(np.diff(self.trial, prepend=-1))
        totals[self.trial[firsts]] = np.add.reduceat(values, firsts, axis=0, dtype=float)
        return totals
