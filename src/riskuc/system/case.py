"""One commitment problem: a system over its hours, the operator's assumptions, and the limits."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from riskuc.system.base import Bools, Floats
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.system import System
from riskuc.system.time import TimeAxis


@dataclass(frozen=True)
class Case:
    """The arrays are the system's tables as NumPy wants them, resources down and periods across."""

    system: System
    conditions: Conditions = field(default_factory=Conditions)
    limits: Limits = field(default_factory=Limits)
    network: bool = False
    line_outages: bool = False
    # Units that may not stop in the first period, since the hour before counted on their reserve.
    held_on: frozenset[str] = frozenset()

    @property
    def periods(self) -> int:
        return self.system.periods

    @cached_property
    def axis(self) -> TimeAxis:
        return self.system.axis

    @property
    def unit_hours(self) -> int:
        return len(self.system.units) * self.periods

    def of_units(self, name: str, absent: float = np.nan) -> Floats:
        """A field or property of each unit in each period, with `absent` where it is not given."""
        return self._table("units", name, absent)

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
    def p_max_mw(self) -> Floats:
        return np.array([unit.p_max_mw for unit in self.system.units])

    @cached_property
    def p_min_mw(self) -> Floats:
        return np.array([unit.p_min_mw for unit in self.system.units])

    @cached_property
    def response_mw(self) -> Floats:
        """What each unit can add within the response time, headroom aside; 0 where its rate is unknown."""
        rates = np.array([unit.response_mw_per_min or 0.0 for unit in self.system.units])
        return np.asarray(rates * self.conditions.response_time_min)

    @cached_property
    def renewable_max_mw(self) -> Floats:
        return self._hourly(renewable.max_mw for renewable in self.system.renewables)

    @cached_property
    def renewable_min_mw(self) -> Floats:
        stated_mw = self._hourly(r.min_mw or (0.0,) * self.periods for r in self.system.renewables)
        return np.minimum(stated_mw, self.renewable_max_mw)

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

    def _hourly(self, series: Iterable[tuple[float, ...]]) -> Floats:
        return np.array(list(series), dtype=float).reshape(-1, self.periods)

    @cached_property
    def lacking_failure_rate(self) -> tuple[str, ...]:
        units = [unit.name for unit in self.system.units if unit.failure_rate_per_yr is None]
        return (*units, *(store.name for store in self.system.storage if store.failure_rate_per_yr is None))

    @cached_property
    def lacking_response_rate(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.system.units if unit.response_mw_per_min is None)
