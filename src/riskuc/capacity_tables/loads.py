"""The three load models, and the yearly indices that each one yields against a capacity table."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from riskuc.capacity_tables.periods import PeriodTables
from riskuc.capacity_tables.table import CapacityTable
from riskuc.demand.year import years_in
from riskuc.outages.distribution import MERGE_MW
from riskuc.system.base import Floats, Ints
from riskuc.system.time import Timing
from riskuc.system.timeline import DAY_S, Timeline


@dataclass(frozen=True)
class Indices:
    """Per year. An index is None where the load model or the failure data does not yield it."""

    lole_h: float | None = None
    lole_days: float | None = None
    eens_mwh: float | None = None
    lolf: float | None = None


@dataclass(frozen=True)
class _Loads:
    mw: Floats

    @property
    def net_mw(self) -> Floats:
        return self.mw

    def scaled(self, factor: float) -> Self:
        return replace(self, mw=self.mw * factor)


class DailyPeaks(_Loads):
    energy_mwh = None

    @property
    def hours(self) -> float:
        return 24.0 * len(self.mw)

    def lole(self, table: CapacityTable) -> float:
        return float(table.lolp(self.mw).sum()) / years_in(self.hours)

    def indices(self, table: CapacityTable) -> Indices:
        return Indices(lole_days=self.lole(table))


@dataclass(frozen=True)
class LoadSeries(_Loads):
    """Load by period. `supplied_mw`, the output of renewables, is taken off it and does not scale."""

    supplied_mw: Floats | float = 0.0
    time: Timing = field(default_factory=Timing)
    # The first period of each day. None counts days of 24 hours from the start.
    midnights: Ints | None = None

    @classmethod
    def of(cls, mw: Floats, time: Timing) -> Self:
        if time.start is None:
            return cls(mw, time=time)
        day = np.maximum.accumulate(Timeline.of(time.over(len(mw))).clock_s // DAY_S)
        return cls(mw, 0.0, time, np.flatnonzero(np.diff(day, prepend=day[0] - 1)))

    @property
    def hours(self) -> float:
        return len(self.mw) * self.time.step_min / 60

    @property
    def day_starts(self) -> Ints:
        return (
            np.arange(0, len(self.mw), self.time.periods_in(24)) if self.midnights is None else self.midnights
        )

    def _yearly(self, total: float | Floats) -> float:
        """From a sum over the periods of some amount an hour."""
        return float(total) * self.time.step_h / years_in(self.hours)

    @property
    def energy_mwh(self) -> float:
        return self._yearly(self.mw.sum())

    @property
    def net_mw(self) -> Floats:
        return self.mw - self.supplied_mw

    def by_size(self) -> "LoadSeries":
        """The periods by rising net load. LOLE is the same, and is found quicker at any scale."""
        order = self.net_mw.argsort()
        return LoadSeries(self.mw[order], np.broadcast_to(self.supplied_mw, order.shape)[order], self.time)

    def lole(self, table: CapacityTable | PeriodTables) -> float:
        if isinstance(table, PeriodTables):
            return self._yearly(table.lolp(self.net_mw).sum())
        rising_mw = np.sort(self.net_mw, kind="stable")
        periods_short = len(rising_mw) - rising_mw.searchsorted(table.capacity.mw + MERGE_MW, side="right")
        return self._yearly(periods_short @ table.capacity.probability)

    def indices(self, table: CapacityTable | PeriodTables) -> Indices:
        lolp, shortfall_mw, by_outage = table.deficits(self.net_mw)
        by_day = np.maximum.reduceat(lolp, self.day_starts)
        by_rising_load = np.maximum(lolp - np.roll(lolp, 1), 0.0) / self.time.step_h
        return Indices(
            lole_h=self._yearly(lolp.sum()),
            lole_days=float(by_day.sum()) / years_in(24.0 * len(by_day)),
            eens_mwh=self._yearly(shortfall_mw.sum()),
            lolf=None if by_outage is None else self._yearly((by_outage + by_rising_load).sum()),
        )


@dataclass(frozen=True)
class LoadDuration(_Loads):
    """A year of `hours`, as rising loads and the share of time at or above each. Straight between points."""

    time_fraction: Floats
    hours: float

    @property
    def energy_mwh(self) -> float:
        return self.hours * float(self._exceeding(np.zeros(1))[1][0])

    def lole(self, table: CapacityTable) -> float:
        return self.indices(table).lole_h or 0.0

    def indices(self, table: CapacityTable) -> Indices:
        share, area_mw = self._exceeding(table.capacity.mw)
        hours = self.hours * table.capacity.probability
        return Indices(lole_h=float(hours @ share), eens_mwh=float(hours @ area_mw))

    def _exceeding(self, capacity_mw: Floats) -> tuple[Floats, Floats]:
        """For each capacity, the share of time that load exceeds it, and the area of the curve above it."""
        mw, fraction = self.mw, self.time_fraction
        strips = np.diff(mw) * (fraction[1:] + fraction[:-1]) / 2
        area_above = np.append(strips[::-1].cumsum()[::-1], 0.0)
        passed = mw.searchsorted(capacity_mw + MERGE_MW)
        upper = np.minimum(passed, len(mw) - 1)
        lower = np.maximum(upper - 1, 0)
        distance_mw = mw[upper] - capacity_mw
        slope = (fraction[lower] - fraction[upper]) / np.maximum(mw[upper] - mw[lower], MERGE_MW)
        share = np.where(passed == 0, 1.0, fraction[upper] + slope * distance_mw)
        mean_share = np.where(passed == 0, 1.0, (share + fraction[upper]) / 2)
        short = passed < len(mw)
        return share * short, (area_above[upper] + mean_share * distance_mw) * short


Load = LoadSeries | DailyPeaks | LoadDuration
