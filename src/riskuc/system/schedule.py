"""A schedule: as arrays for computing, and by name as users state it."""

from dataclasses import dataclass, field, fields
from typing import Annotated

import numpy as np
from pydantic import Field

from riskuc.system.base import MAX_MW, MAX_PERIODS, Bools, Floats, Megawatts, Value
from riskuc.system.changes import UnitStatus
from riskuc.system.series import by_period
from riskuc.system.system import System
from riskuc.system.time import PLAIN_HOURS, TimeAxis, Timing


def _no_rows() -> Floats:
    return np.zeros((0, 0))


@dataclass(frozen=True)
class Schedule:
    """Arrays of shape (resources, periods), in the order of the system's tables."""

    on: Bools
    output_mw: Floats
    renewable_mw: Floats
    # Positive discharges, negative charges.
    storage_mw: Floats
    bid_mw: Floats = field(default_factory=_no_rows)
    # A row for each of `System.scheduled`, for one reserve product after another: what it holds for that.
    reserve_mw: Floats = field(default_factory=_no_rows)
    # A row for each of them again: what group limits let it add to its output. NaN where that is not stated.
    allowance_mw: Floats = field(default_factory=_no_rows)
    # By bus, in a least bad schedule: load that is not served, or if negative, power that has nowhere to go.
    unserved_mw: Floats = field(default_factory=_no_rows)

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self) if not len(getattr(self, each.name))):
            object.__setattr__(self, name, np.zeros((0, self.on.shape[1])))

    @property
    def injected_mw(self) -> Floats:
        """A row for each of `System.scheduled`. That of a bid is negative."""
        return np.vstack([self.output_mw, self.renewable_mw, self.storage_mw, -self.bid_mw])

    @property
    def given_mw(self) -> Floats:
        """The same rows as group limits count them: a store's discharge, and what a bid takes."""
        return np.vstack([self.output_mw, self.renewable_mw, np.maximum(self.storage_mw, 0), self.bid_mw])

    def awards_mw(self, system: System) -> Floats:
        """Products by resources by periods; nothing, where the schedule states none."""
        shape = len(system.reserves), len(system.scheduled), self.on.shape[1]
        return self.reserve_mw.reshape(shape) if len(self.reserve_mw) else np.zeros(shape)

    def storage_level_mwh(self, system: System) -> Floats:
        """Charge at the start of each period and at the end of the last: shape (stores, periods + 1)."""
        return self._water_mwh(system)[0]

    def spilled_mwh(self, system: System) -> Floats:
        """In each period. A store that has inflow spills what it cannot hold, and no more."""
        return self._water_mwh(system)[1]

    def _water_mwh(self, system: System) -> tuple[Floats, Floats]:
        stores, periods, step_h = system.storage, self.on.shape[1], system.time.step_h
        drawn_mw = np.where(
            self.storage_mw > 0,
            self.storage_mw / by_period(stores, "discharge_efficiency", periods),
            self.storage_mw * by_period(stores, "charge_efficiency", periods),
        )
        level_mwh = by_period(stores, "initial_mwh", periods + 1)
        spilled_mwh = np.zeros_like(drawn_mw)
        if not any(store.inflow_mw or store.loss_per_h for store in stores):
            level_mwh[:, 1:] -= drawn_mw.cumsum(axis=1) * step_h
            return level_mwh, spilled_mwh
        gain_mwh = (by_period(stores, "inflow_mw", periods) - drawn_mw) * step_h
        kept = (1 - by_period(stores, "loss_per_h", periods)) ** step_h
        spills = np.array([[store.inflow_mw > 0] for store in stores])
        brim_mwh = np.where(spills, by_period(stores, "energy_mwh", periods), np.inf)
        for t in range(periods):
            unspilled_mwh = kept[:, t] * level_mwh[:, t] + gain_mwh[:, t]
            level_mwh[:, t + 1] = np.minimum(unspilled_mwh, brim_mwh[:, t])
            spilled_mwh[:, t] = unspilled_mwh - level_mwh[:, t + 1]
        return level_mwh, spilled_mwh


class StatedPeriod(Value):
    """One period of a schedule. `output_mw` lists exactly the committed units."""

    output_mw: dict[str, Megawatts]
    load_mw: Megawatts | None = None
    renewable_mw: Megawatts | None = None
    renewable_output_mw: dict[str, Megawatts] = Field(default_factory=dict)
    storage_mw: dict[str, Annotated[float, Field(ge=-MAX_MW, le=MAX_MW)]] = Field(default_factory=dict)
    bid_mw: dict[str, Megawatts] = Field(default_factory=dict)
    allowance_mw: dict[str, Megawatts] = Field(default_factory=dict)
    # As a result gives it.
    unit_status: dict[str, UnitStatus] = Field(default_factory=dict)


class StatedSchedule(Value):
    """A schedule as read from a result or a table, not yet matched to a system."""

    periods: Annotated[tuple[StatedPeriod, ...], Field(min_length=1, max_length=MAX_PERIODS)]
    time: Timing = PLAIN_HOURS
    # That of the result which it comes from.
    resolution_mw: float | None = Field(None, ge=1e-3, le=1e4)
    # Of the study that gave it: what it left out, and which of `changes` and `after` it was given.
    units_out: tuple[str, ...] = ()
    planned_with: tuple[str, ...] = ()

    @property
    def axis(self) -> TimeAxis:
        return self.time.over(len(self.periods))
