"""A schedule: as arrays for computing, and by name as users state it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from riskuc.system.base import MAX_MW, MAX_PERIODS, Bools, Floats, Megawatts, Value
from riskuc.system.series import by_period
from riskuc.system.system import System
from riskuc.system.time import PLAIN_HOURS, TimeAxis, Timing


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
        stores, periods = system.storage, self.on.shape[1]
        drawn_mw = np.where(
            self.storage_mw > 0,
            self.storage_mw / by_period(stores, "discharge_efficiency", periods),
            self.storage_mw * by_period(stores, "charge_efficiency", periods),
        )
        drawn_mwh = np.pad(drawn_mw.cumsum(axis=1) * system.time.step_h, ((0, 0), (1, 0)))
        return np.asarray(by_period(stores, "initial_mwh", 1) - drawn_mwh)


class StatedPeriod(Value):
    """One period of a schedule. `output_mw` lists exactly the committed units."""

    output_mw: dict[str, Megawatts]
    load_mw: Megawatts | None = None
    renewable_mw: Megawatts | None = None
    renewable_output_mw: dict[str, Megawatts] = Field(default_factory=dict)
    storage_mw: dict[str, Annotated[float, Field(ge=-MAX_MW, le=MAX_MW)]] = Field(default_factory=dict)


class StatedSchedule(Value):
    """A schedule as read from a result or a table, not yet matched to a system."""

    periods: Annotated[tuple[StatedPeriod, ...], Field(min_length=1, max_length=MAX_PERIODS)]
    time: Timing = PLAIN_HOURS

    @property
    def axis(self) -> TimeAxis:
        return self.time.over(len(self.periods))
