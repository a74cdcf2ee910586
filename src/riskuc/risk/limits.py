"""The one comparison of a risk with its limit. A risk that equals its limit meets it, however its sum rounds."""

from collections.abc import Mapping

# A share of the limit: some thousand times the last digit of a float, and more than any sum here rounds by.
_ROUNDING = 3e-13
# The healthy state is held as 1 − P, which keeps fewer digits of P.
_ROUNDING_NEAR_ONE = 1e-15


def ceiling(name: str, limit: float) -> float:
    """The highest risk that meets a limit. Under `min_healthy`, that is the chance of not being healthy."""
    return (1 - limit + _ROUNDING_NEAR_ONE if name == "min_healthy" else limit) * (1 + _ROUNDING)


def row_scale(most: float) -> float:
    """A ceiling without its allowance, which no solver can resolve: the unit in which rows count risk."""
    return float(f"{most:.12g}")


def meets(name: str, value: float, limit: float) -> bool:
    return (1 - value if name == "min_healthy" else value) <= ceiling(name, limit)


def verdict(values: Mapping[str, float | None], limits: Mapping[str, float | None]) -> bool | None:
    """Whether all limits are met; None where there is none, or where none is broken but a value is not known."""
    stated = [(name, values[name], limit) for name, limit in limits.items() if limit is not None]
    each = {None if value is None else meets(name, value, limit) for name, value, limit in stated}
    if False in each:
        return False
    return True if each == {True} else None
