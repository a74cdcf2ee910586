"""How far wind may fall within one lead time, given its output now."""

from collections import defaultdict
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from riskuc.errors import InputError
from riskuc.system.base import MAX_MW, Floats, Megawatts, Probability, Value

# Published models are printed to five digits, and sum to 1 no better than this.
_SUM_TOLERANCE = 1e-4
MAX_DROP_ROWS = 10_000


class WindDrop(Value):
    """One row: with this probability, output from `from_mw` up to `to_mw` falls by this fraction."""

    drop_fraction: Probability
    probability: Probability
    from_mw: Megawatts = 0.0
    to_mw: Megawatts = MAX_MW


class WindDropModel(Value):
    """Drop distributions by class of output now. Rows with no range form one class for every output."""

    rows: Annotated[tuple[WindDrop, ...], Field(min_length=1, max_length=MAX_DROP_ROWS)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for (from_mw, to_mw), rows in self._classes().items():
            total = sum(row.probability for row in rows)
            if abs(total - 1) > _SUM_TOLERANCE:
                where = "" if (from_mw, to_mw) == (0, MAX_MW) else f" from {from_mw:g} to {to_mw:g} MW"
                raise ValueError(f"the probabilities{where} sum to {total:.6g}, not to 1")
        return self

    def _classes(self) -> dict[tuple[float, float], list[WindDrop]]:
        classes = defaultdict(list)
        for row in self.rows:
            classes[row.from_mw, row.to_mw].append(row)
        return classes

    def at(self, wind_mw: float) -> tuple[Floats, Floats]:
        """Drop fractions and their probabilities at this output; a shared edge belongs to the upper class."""
        for (from_mw, to_mw), rows in sorted(self._classes().items(), key=lambda item: item[0], reverse=True):
            if from_mw <= wind_mw <= to_mw:
                return np.array([r.drop_fraction for r in rows]), np.array([r.probability for r in rows])
        raise InputError(f"wind_drop has no class for a wind output of {wind_mw:g} MW")
