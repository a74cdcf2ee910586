"""How much more load than forecast a period may have: the clearance, and an error in steps or a normal one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskuc.outages.distribution import LOAD_STEPS, Distribution
from riskuc.outages.normal import SURE, above, level
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.case import Case

# The lower ends of a normal error's slices, in deviations.
_STAIRS = np.array([-SURE, -2, -1, -0.5, 0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6])


@dataclass(frozen=True)
class LoadError:
    mean_mw: float
    sigma_mw: float
    is_normal: bool
    # The deviation as a share of the load.
    share: float

    @classmethod
    def of(cls, case: Case, period: int) -> "LoadError":
        conditions = case.conditions
        sigma_mw = conditions.load_sigma * (float(case.load_mw[period]) + conditions.clearance_mw)
        return cls(
            conditions.clearance_mw,
            sigma_mw,
            conditions.load_error == "normal" and sigma_mw > 0,
            conditions.load_sigma,
        )

    @cached_property
    def steps(self) -> Distribution:
        """In rising order. Those of a normal error lie below it, so that a cut from them is valid."""
        if not self.sigma_mw:
            return Distribution.certain(self.mean_mw)
        if self.is_normal:
            return Distribution(self.mean_mw + _STAIRS * self.sigma_mw, -np.diff(above(_STAIRS), append=0.0))
        return Distribution(self.mean_mw + LOAD_STEPS.mw * self.sigma_mw, LOAD_STEPS.probability)

    def growth(self, error_mw: float) -> float:
        """By how much an error of this size grows with each MW of load."""
        return (error_mw - self.mean_mw) / self.sigma_mw * self.share if self.sigma_mw else 0.0

    def takes(self, headroom_mw: Floats) -> Floats:
        """The chance that it takes each headroom. Equality counts."""
        if not self.is_normal:
            return self.steps.at_least(headroom_mw - TIE_MW)
        return above((headroom_mw - self.mean_mw) / self.sigma_mw)

    def level_mw(self, chance: Floats) -> Floats:
        """What a headroom must exceed to be taken with no more than each chance; -inf where any will do."""
        if self.is_normal:
            return np.asarray(self.mean_mw + self.sigma_mw * level(chance))
        likelier = (self.takes(self.steps.mw)[:, None] > chance).sum(axis=0)
        return np.asarray(np.append(-np.inf, self.steps.mw)[likelier])
