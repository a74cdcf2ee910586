"""Numbers as people read them."""

import math
from typing import Any

from riskuc.system.estimate import Estimate

MISSING = "–"


def plain(value: Any) -> str:
    """Any value; a float to about five digits."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value + 0.0:,.5g}"
    return MISSING if value is None else str(value)


def probability(value: float) -> str:
    """Four digits of a small chance, and enough digits of one near 1 to tell it from 1."""
    if value in (0, 1):
        return f"{value:.0f}"
    if value > 0.9:
        return f"{value:.6f}" if value < 0.999999 else ">0.999999"
    return f"{value:.3e}".replace("e-0", "e-") if value < 0.01 else f"{value:#.4g}"


def limit(value: float) -> str:
    """A limit with the digits that it was given."""
    if value >= 0.01 or value == 0:
        return f"{value:.10g}"
    digits, exponent = f"{value:.5e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"


def money(value: float) -> str:
    """Whole dollars, or cents too below a thousand. The heading carries the unit."""
    return f"{value:z,.0f}" if abs(value) >= 1000 else f"{value:z,.2f}"


def dollars(value: float) -> str:
    text = money(value)
    return f"-${text[1:]}" if text.startswith("-") else f"${text}"


def dollar_range(least: float, most: float) -> str:
    """One figure where both ends read the same."""
    return " to ".join(dict.fromkeys((dollars(least), dollars(most))))


def megawatts(value: float) -> str:
    return f"{value:z,.1f}"


def headroom(value_mw: float) -> str:
    """A thin one keeps its digits."""
    return megawatts(value_mw) if value_mw >= 1 or not value_mw else f"{value_mw:.3g}"


def three_digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"


def percent(fraction: float) -> str:
    return f"{fraction:z.2%}"


def gap(fraction: float) -> str:
    """Rounded up, so that it claims no more than was proven."""
    return percent(math.ceil(fraction * 1e4 - 1e-5) / 1e4 if math.isfinite(fraction) else fraction)


def signed_percent(fraction: float) -> str:
    return f"{fraction:+z.1%}"


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def estimate(value: Estimate, scale: float = 1.0) -> str:
    """With its standard error, or the bound on what was never seen."""
    if value.stderr:
        return f"{_to_digits(value.mean * scale, 4)} ± {_to_digits(value.stderr * scale, 2)}"
    if value.upper_bound:
        return f"< {_to_digits(value.upper_bound * scale, 2)}"
    return plain(value.mean * scale) if value.mean or value.stderr is not None else "none seen"


def _to_digits(value: float, digits: int) -> str:
    return plain(float(f"{value:.{digits}g}"))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
