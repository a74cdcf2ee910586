"""A schedule: as arrays for computing, and by name as users state it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from riskuc.system.base import MAX_MW, MAX_PERIODS, Bools, Floats, Megawatts, Value
from riskuc.system.system import System


@dataclass(frozen=True)
class Schedule:
    """Arrays of shape (resources, periods), in the order of the system's tables."""

    on: Bools
    output_mw: Floats
    renewable_mw: Floats
    # Positive discharges, negative charges.
    storage_mw: Floats

    def storage_level_mwh(self, system: System) -> Floats:
        """Charge at the start of each period and at the end of the last: shape (stores, periods + 1)."""
        level_mwh = np.zeros((len(system.storage), self.on.shape[1] + 1))
        for index, store in enumerate(system.storage):
            net_mw = self.storage_mw[index]
            drawn_mwh = np.where(
                net_mw > 0, net_mw / store.discharge_efficiency, net_mw * store.charge_efficiency
            )
            level_mwh[index] = store.initial_mwh - np.concatenate([[0.0], np.cumsum(drawn_mwh)])
        return level_mwh


class StatedPeriod(Value):
    """One hour of a schedule. `output_mw` lists exactly the committed units."""

    output_mw: dict[str, Megawatts]
    load_mw: Megawatts | None = None
    renewable_mw: Megawatts | None = None
    renewable_output_mw: dict[str, Megawatts] = Field(default_factory=dict)
    storage_mw: dict[str, Annotated[float, Field(ge=-MAX_MW, le=MAX_MW)]] = Field(default_factory=dict)


class StatedSchedule(Value):
    """A schedule as read from a result or a table, not yet matched to a system."""

    periods: Annotated[tuple[StatedPeriod, ...], Field(min_length=1, max_length=MAX_PERIODS)]
