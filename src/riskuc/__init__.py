"""Risk-constrained unit commitment: the cheapest schedule within a stated chance of losing load.

>>> import riskuc
>>> result = riskuc.solve("rts79", load=1995, max_cgrr=1e-3)
>>> result.periods[0].cgrr <= 1e-3
True

The names in `__all__` are the whole public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskuc.errors import InputError, RiskucError, SolverError

if TYPE_CHECKING:
    from riskuc.api import (
        Result,
        System,
        adequacy,
        assess,
        fit_wind,
        frontier,
        read_result,
        read_system,
        reproduce,
        run,
        save,
        simulate,
        solve,
        sweep,
    )

__all__ = [
    "InputError",
    "Result",
    "RiskucError",
    "SolverError",
    "System",
    "adequacy",
    "assess",
    "fit_wind",
    "frontier",
    "read_result",
    "read_system",
    "reproduce",
    "run",
    "save",
    "simulate",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> Any:
    # On first use, so that importing one module of the package does not import them all.
    if name in __all__:
        return getattr(import_module("riskuc.api"), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("riskuc")
    raise AttributeError(f"module 'riskuc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
