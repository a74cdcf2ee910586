"""One event that takes out several units or lines."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from riskuc.system.base import Bools, Hours, Name, RatePerYear
from riskuc.system.series import Varying


class CommonMode(Varying):
    """It comes on top of its members' own outages, and is independent of them."""

    never_series: ClassVar[tuple[str, ...]] = ("repair_h",)

    name: Name
    # Units, groups of units, stores, renewables and lines.
    members: Annotated[tuple[Name, ...], Field(min_length=1)]
    failure_rate_per_yr: RatePerYear
    repair_h: Hours | None = None


def taken_out(modes: Sequence[CommonMode], records: Sequence[Any]) -> Bools:
    """Modes by records, which may be resources or lines."""
    named = [
        [r.name in mode.members or getattr(r, "group", None) in mode.members for r in records]
        for mode in modes
    ]
    return np.array(named, dtype=bool).reshape(len(modes), len(records))
