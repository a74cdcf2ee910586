"""One commitment problem: a system over its periods, the operator's assumptions, and the limits."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.series import by_period
from riskuc.system.system import System
from riskuc.system.time import TimeAxis
from riskuc.system.unit import Unit


@dataclass(frozen=True)
class Case:
    """The arrays are the system's tables as NumPy wants them, resources down and periods across."""

    system: System
    conditions: Conditions = field(default_factory=Conditions)
    limits: Limits = field(default_factory=Limits)
    network: bool = False
    line_outages: bool = False
    # Whether an optimised N-1 rule is met by an outage that leaves exactly the load.
    ties_allowed: bool = False
    # Units that may not stop in the first period, since the one before counted on their reserve.
    held_on: frozenset[str] = frozenset()
    # Units as they stood in the period before, with the minimum times of their last start or stop.
    # Any other stood as it does in the first period.
    units_before: tuple[Unit, ...] = ()

    @property
    def periods(self) -> int:
        return self.system.periods

    @cached_property
    def axis(self) -> TimeAxis:
        return self.system.axis

    @property
    def unit_periods(self) -> int:
        return len(self.system.units) * self.periods

    @property
    def unit_hours(self) -> float:
        return len(self.system.units) * self.axis.hours

    def of_units(self, name: str, absent: float = np.nan) -> Floats:
        """A field or property of each unit in each period, with `absent` where it is not given."""
        return self._table("units", name, absent)

    def of_units_before(self, name: str) -> Floats:
        """The same, as of the period before each."""
        table, stated = self.of_units(name), {unit.name: getattr(unit, name) for unit in self.units_before}
        first = [stated.get(unit.name, own) for unit, own in zip(self.system.units, table[:, 0], strict=True)]
        return np.column_stack([np.array(first, dtype=float), table[:, :-1]])

    def of_stores(self, name: str) -> Floats:
        return self._table("storage", name, np.nan)

    def _table(self, records: str, name: str, absent: float) -> Floats:
        if (key := (records, name, absent)) not in self._tables:
            table = np.empty((len(getattr(self.system, records)), self.periods))
            for row, record in zip(table, getattr(self.system, records), strict=True):
                row[:] = [getattr(record.at(t), name) for t in range(self.periods if record.series else 1)]
            self._tables[key] = np.where(np.isnan(table), absent, table)
        return self._tables[key]

    @cached_property
    def _tables(self) -> dict[tuple[str, str, float], Floats]:
        return {}

    @cached_property
    def load_mw(self) -> Floats:
        return np.array(self.system.load_mw, dtype=float)

    @cached_property
    def reserve_mw(self) -> Floats:
        return np.zeros(self.periods) + (self.system.reserve_mw or 0.0)

    @property
    def p_max_mw(self) -> Floats:
        return self.of_units("p_max_mw")

    @property
    def p_min_mw(self) -> Floats:
        return self.of_units("p_min_mw")

    @cached_property
    def ramp_up_mw(self) -> Floats:
        """How far output above the minimum may rise into each period."""
        return self.of_units("hourly_ramp_up_mw") * self.axis.step_h

    @cached_property
    def ramp_down_mw(self) -> Floats:
        """How far it may fall: further where the maximum falls, also from the initial output."""
        before_mw = self.of_units_before("p_max_mw")
        before_mw[:, 0] = np.fmax(before_mw[:, 0], self.of_units("initial_mw")[:, 0])
        fall_mw = np.maximum(before_mw - self.p_max_mw, 0)
        return np.asarray(self.of_units("hourly_ramp_down_mw") * self.axis.step_h + fall_mw)

    @cached_property
    def renewable_max_mw(self) -> Floats:
        return by_period(self.system.renewables, "max_mw", self.periods)

    @cached_property
    def renewable_min_mw(self) -> Floats:
        return np.minimum(
            by_period(self.system.renewables, "min_mw", self.periods, 0.0), self.renewable_max_mw
        )

    @cached_property
    def is_wind(self) -> Bools:
        return np.array([renewable.kind == "wind" for renewable in self.system.renewables], dtype=bool)

    @cached_property
    def wind_mw(self) -> Floats:
        """Wind that is available in each period."""
        return np.asarray(self.renewable_max_mw[self.is_wind].sum(axis=0))

    def stretch(self, first: int, end: int) -> "Case":
        """The periods from `first` up to `end`, with the same initial state."""
        return replace(self, system=self.system.stretch(first, end))

    def with_system(self, **fields: Any) -> "Case":
        return replace(self, system=self.system.model_copy(update=fields))

    @cached_property
    def lacking_failure_rate(self) -> tuple[str, ...]:
        units = [unit.name for unit in self.system.units if unit.failure_rate_per_yr is None]
        return (*units, *(store.name for store in self.system.storage if store.failure_rate_per_yr is None))

    @cached_property
    def lacking_response_rate(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.system.units if unit.response_mw_per_min is None)
