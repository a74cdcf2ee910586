"""Ranges of numbers as users type them."""

import math
from decimal import Decimal, InvalidOperation

from riskuc.errors import InputError

MAX_VALUES = 10_000


def number_range(text: str, place: str) -> tuple[float, ...]:
    """The numbers of "A:B:STEP", both ends included, or of a comma list.

    >>> number_range("0.1:0.35:0.1", "values")
    (0.1, 0.2, 0.3, 0.35)
    """
    if ":" not in text:
        return tuple(float(_number(part, place)) for part in text.split(","))
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError(f"{place}: found {text!r}, expected A:B:STEP such as 1000:2800:200")
    first, last, step = (_number(part, place) for part in parts)
    if float(step) <= 0:
        raise InputError(f"{place}: the step of {text!r} must be above 0")
    if last < first:
        raise InputError(f"{place}: {text!r} ends below its start")
    if last - first > step * (MAX_VALUES - 1):
        raise InputError(f"{place}: {text!r} has more than {MAX_VALUES:,} values; take a larger step")
    before_last = (first + index * step for index in range(math.ceil((last - first) / step)))
    return (*map(float, before_last), float(last))


def _number(text: str, place: str) -> Decimal:
    """Decimal, so that steps of 0.1 land on the values that were meant."""
    try:
        number = Decimal(text)
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or math.isinf(float(number)):
        raise InputError(f"{place}: found {text.strip()!r}, expected a number")
    return number
