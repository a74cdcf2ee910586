"""Rewards and penalties under performance-based regulation (Wangdee 2005, chapter 7)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskuc.system.base import Floats

Scheme = Literal["standard", "narrow reward", "no penalty"]
SCHEMES: tuple[Scheme, ...] = ("standard", "narrow reward", "no penalty")


@dataclass(frozen=True)
class Zone:
    """Set by a baseline's yearly mean and deviation. Within half a deviation of the mean nothing is paid."""

    mean: float
    deviation: float

    def payment(self, index: Floats, scheme: Scheme = "standard") -> Floats:
        """Per unit of the cap: 1 is the full reward and -1 the full penalty.

        >>> Zone(2.0, 1.0).payment(np.array([0.5, 1.25, 2.4, 2.75]))
        array([ 1. ,  0.5,  0. , -0.5])
        """
        half = max(self.deviation / 2, 1e-12)
        reward = np.clip((self.mean - half - index) / (half / 2 if scheme == "narrow reward" else half), 0, 1)
        penalty = np.clip((index - self.mean - half) / half, 0, 1)
        return np.asarray(reward - penalty * (scheme != "no penalty"))
