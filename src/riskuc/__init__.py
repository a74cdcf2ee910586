"""Risk-constrained unit commitment: the cheapest schedule within a stated chance of losing load.

>>> import riskuc
>>> result = riskuc.solve("rts79", load=1995, max_cgrr=1e-3)
>>> result.periods[0].cgrr <= 1e-3
True

The names in `__all__` are the whole public interface.
"""

from importlib import import_module
from typing import Any

from riskuc.errors import InputError, RiskucError, SolverError

# Editors read __init__.pyi, which `make stubs` writes.
__all__ = ["InputError", "Result", "RiskucError", "SolverError", "System"]
__all__ += ["adequacy", "assess", "fit_wind", "frontier", "simulate", "solve", "sweep"]
__all__ += ["read_result", "read_system", "reproduce", "run", "save"]


def __getattr__(name: str) -> Any:
    # On first use, so that importing one module of the package does not import them all.
    if name in __all__:
        return import_module("riskuc.api").public(name)
    if name == "__version__":
        return import_module("importlib.metadata").version("riskuc")
    raise AttributeError(f"module 'riskuc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
