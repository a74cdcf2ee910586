"""One commitment problem: a system over its periods, the operator's assumptions, and the limits."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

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
    # Set-points are multiples of it, or at a limit; 0 where they are free.
    resolution_mw: float = 0.0
    # Whether an optimised N-1 rule is met by an outage that leaves exactly the load.
    ties_allowed: bool = False
    # Units that may not stop in the first period, since the one before counted on their reserve.
    held_on: frozenset[str] = frozenset()
    # Units as they stood in the period before, with the minimum times of their last start or stop.
    # Any other stood as it does in the first period.
    units_before: tuple[Unit, ...] = ()
    # The user's function, which gets each Pyomo model of the case.
    customize: Callable[[Any], object] | None = None
    # For a least bad schedule: the load, the reserves, the group limits and the stores' targets may be missed.
    elastic: bool = False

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
        return self.of("units", name, absent)

    def of_units_before(self, name: str) -> Floats:
        """The same, as of the period before each."""
        table, stated = self.of_units(name), {unit.name: getattr(unit, name) for unit in self.units_before}
        first = [stated.get(unit.name, own) for unit, own in zip(self.system.units, table[:, 0], strict=True)]
        return np.column_stack([np.array(first, dtype=float), table[:, :-1]])

    def of_stores(self, name: str) -> Floats:
        return self.of("storage", name)

    def of(self, table: str, name: str, absent: float = np.nan) -> Floats:
        """The same, of the records of any table."""
        if (key := (table, name, absent)) not in self._known:
            values = np.empty((len(getattr(self.system, table)), self.periods))
            for row, states in zip(values, self.as_of(table), strict=True):
                row[:] = [getattr(state, name) for state in states]
            self._known[key] = np.where(np.isnan(values), absent, values)
        return cast(Floats, self._known[key])

    def as_of(self, table: str) -> list[list[Any]]:
        """Each record as it stands in each period; just once, if it never changes."""
        if table not in self._known:
            records = getattr(self.system, table)
            self._known[table] = [
                [r.at(t) for t in range(self.periods)] if r.series else [r] for r in records
            ]
        return cast(list[list[Any]], self._known[table])

    @cached_property
    def _known(self) -> dict[object, object]:
        return {}

    @cached_property
    def forced_out(self) -> Bools:
        return self.of_units("status_out") > 0

    @cached_property
    def unavailable(self) -> Bools:
        """Units that are off by plan, or forced out."""
        return self.forced_out | (self.of_units("status_off") > 0)

    @cached_property
    def must_run(self) -> Bools:
        return (self.of_units("must_run") + self.of_units("status_on") > 0) & ~self.unavailable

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
    def reserve_ramp_mw(self) -> Floats:
        """The same, of output and spinning reserve together."""
        window_h = np.maximum(self.of_units("reserve_window_h"), self.axis.step_h)
        return np.asarray(self.of_units("hourly_ramp_up_mw") * window_h)

    @cached_property
    def ramp_down_mw(self) -> Floats:
        """How far it may fall: further where the maximum falls, also from the initial output."""
        before_mw = self.of_units_before("p_max_mw")
        before_mw[:, 0] = np.fmax(before_mw[:, 0], self.of_units("initial_mw")[:, 0])
        fall_mw = np.maximum(before_mw - self.p_max_mw, 0) * (self.of_units("ramps_ahead") == 0)
        ramp_mw = self.of_units("hourly_ramp_down_mw") * self.axis.step_h + fall_mw
        return np.where(self.forced_out, np.inf, ramp_mw)

    @cached_property
    def renewable_max_mw(self) -> Floats:
        return by_period(self.system.renewables, "max_mw", self.periods)

    @cached_property
    def renewable_min_mw(self) -> Floats:
        return np.minimum(
            by_period(self.system.renewables, "min_mw", self.periods, 0.0), self.renewable_max_mw
        )

    @cached_property
    def is_firm(self) -> Bools:
        """The renewables that neither fail nor ramp. The others are sources of their own, like units."""
        rows, tied = (
            self.system.renewables,
            {name for mode in self.system.common_modes for name in mode.members},
        )
        firm = [
            r.failure_rate_per_yr is None and r.ramp_mw_per_min is None and r.name not in tied for r in rows
        ]
        return np.array(firm, dtype=bool)

    @cached_property
    def is_quick(self) -> Bools:
        """The units that are reserve while they are off."""
        return np.array([unit.start_time_min is not None for unit in self.system.units])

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

    def with_clearance(self, clearance_mw: float) -> "Case":
        if clearance_mw == self.conditions.clearance_mw:
            return self
        # A copy keeps the arrays, none of which depends on the conditions.
        case = copy(self)
        vars(case)["conditions"] = self.conditions.model_copy(update={"clearance_mw": clearance_mw})
        return case

    def with_system(self, **fields: Any) -> "Case":
        return replace(self, system=self.system.model_copy(update=fields))

    @cached_property
    def lacking_failure_rate(self) -> tuple[str, ...]:
        units = [unit.name for unit in self.system.units if unit.failure_rate_per_yr is None]
        return (*units, *(store.name for store in self.system.storage if store.failure_rate_per_yr is None))

    @cached_property
    def lacking_response_rate(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.system.units if unit.response_mw_per_min is None)
