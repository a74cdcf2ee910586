"""A regulator's payments, and the yearly cost of a reinforcement and its risk (Wangdee 2005, ch. 7 and 9)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from riskuc.system.base import Floats

Scheme = Literal["standard", "narrow reward", "no penalty"]


def payment(index: Floats, mean: float, deviation: float, scheme: Scheme = "standard") -> Floats:
    """Per unit of the cap: 1 is the full reward and -1 the full penalty.

    Within half a deviation of the baseline's yearly mean nothing is paid.

    >>> payment(np.array([0.5, 1.25, 2.4, 2.75]), 2.0, 1.0)
    array([ 1. ,  0.5,  0. , -0.5])
    """
    half = max(deviation / 2, 1e-12)
    reward = np.clip((mean - half - index) / (half / 2 if scheme == "narrow reward" else half), 0, 1)
    penalty = np.clip((index - mean - half) / half, 0, 1)
    return np.asarray(reward - penalty * (scheme != "no penalty"))


def capital_recovery_factor(discount_rate: float, life_yr: float) -> float:
    if discount_rate < 1e-12:
        return 1 / life_yr
    return float(discount_rate / (1 - (1 + discount_rate) ** -life_yr))


def annual_capital_payment(
    investment: float, life_yr: float, discount_rate: float, maintenance: float
) -> float:
    """ACP. `maintenance` is the share of the investment that upkeep adds over the whole life."""
    return (1 + maintenance) * investment * capital_recovery_factor(discount_rate, life_yr)


def reliability_cost(ecost: float, marginal_probability: float) -> float:
    """EORC: the cost of interruptions, plus that of insecurity, EPIC = P(marginal) · ECOST."""
    return ecost * (1 + marginal_probability)


def present_cost(yearly_costs: Sequence[float], discount_rate: float) -> float:
    return sum(cost / (1 + discount_rate) ** year for year, cost in enumerate(yearly_costs))
