"""The yearly cost of a reinforcement, and of the risk that is left (Wangdee 2005, chapter 9)."""

from collections.abc import Sequence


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
