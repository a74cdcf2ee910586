"""The same problem written the plain way: one binary for every outage state, and every line row.

It shares no code with the product's formulation, oracle or cuts.
"""

from tests.support.full_model.model import FullModel as _FullModel
from tests.support.full_model.model import optimum

__all__ = ["_FullModel", "optimum"]
