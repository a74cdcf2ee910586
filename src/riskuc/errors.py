"""The errors that riskuc raises on purpose."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence


class RiskucError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(RiskucError, ValueError):
    """Bad input. Each fault names its place, what was found and what is expected."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class SolverError(RiskucError):
    """The solver failed, or gave a schedule that did not pass verification."""


class Infeasible(RiskucError):
    """No schedule can meet the request. The message says which hour fails, and why."""


class OutOfTime(RiskucError):
    """The deadline passed, or the caller asked to stop."""


def some_names(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def repeated(table: str, keys: Iterable[str]) -> Iterator[str]:
    if twice := [key for key, count in Counter(keys).items() if count > 1]:
        yield f"{table}: more than one row for {some_names(twice)}"
