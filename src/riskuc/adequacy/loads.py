"""The three load models, and the yearly indices that each one yields against a capacity table."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskuc.adequacy.table import CapacityTable
from riskuc.outages.distribution import MERGE_MW
from riskuc.system.base import HOURS_PER_YEAR, Floats

_SHORTEST_YEAR_H = 52 * 7 * 24
_LONGEST_YEAR_H = 366 * 24


def years_in(hours: float) -> float:
    """Years of 364 to 366 days count whole. Any other span is its share of 8,760 hours."""
    whole = round(hours / HOURS_PER_YEAR)
    return whole if whole * _SHORTEST_YEAR_H <= hours <= whole * _LONGEST_YEAR_H else hours / HOURS_PER_YEAR


@dataclass(frozen=True)
class Indices:
    """Per year. An index is None where the load model or the failure data does not yield it."""

    lole_h: float | None = None
    lole_days: float | None = None
    eens_mwh: float | None = None
    lolf: float | None = None


@dataclass(frozen=True)
class DailyPeaks:
    mw: Floats

    @property
    def hours(self) -> float:
        return 24.0 * len(self.mw)

    @property
    def energy_mwh(self) -> None:
        return None

    @property
    def highest_net_mw(self) -> float:
        return float(self.mw.max())

    def scaled(self, factor: float) -> Self:
        return replace(self, mw=self.mw * factor)

    def lole(self, table: CapacityTable) -> float:
        return float(table.lolp(self.mw).sum()) / years_in(self.hours)

    def indices(self, table: CapacityTable) -> Indices:
        return Indices(lole_days=self.lole(table))


@dataclass(frozen=True)
class HourlyLoad:
    """Load from midnight on. `supplied_mw`, the output of renewables, is taken off it and does not scale."""

    mw: Floats
    supplied_mw: Floats | float = 0.0

    @property
    def hours(self) -> float:
        return len(self.mw)

    @property
    def energy_mwh(self) -> float:
        return float(self.mw.sum()) / years_in(self.hours)

    @property
    def net_mw(self) -> Floats:
        return self.mw - self.supplied_mw

    @property
    def highest_net_mw(self) -> float:
        return float(self.net_mw.max())

    def scaled(self, factor: float) -> Self:
        return replace(self, mw=self.mw * factor)

    def by_size(self) -> "HourlyLoad":
        """The hours by rising net load. LOLE is the same, and is found quicker at any scale."""
        order = self.net_mw.argsort()
        return HourlyLoad(self.mw[order], np.broadcast_to(self.supplied_mw, order.shape)[order])

    def lole(self, table: CapacityTable) -> float:
        rising_mw = np.sort(self.net_mw, kind="stable")
        hours_short = len(rising_mw) - rising_mw.searchsorted(table.capacity.mw + MERGE_MW, side="right")
        return float(hours_short @ table.capacity.probability) / years_in(self.hours)

    def indices(self, table: CapacityTable) -> Indices:
        net_mw, years = self.net_mw, years_in(self.hours)
        lolp, shortfall_mw, by_outage = table.deficits(net_mw)
        by_rising_load = np.maximum(lolp - np.roll(lolp, 1), 0.0)
        return Indices(
            lole_h=float(lolp.sum()) / years,
            lole_days=DailyPeaks(np.maximum.reduceat(net_mw, np.arange(0, len(net_mw), 24))).lole(table),
            eens_mwh=float(shortfall_mw.sum()) / years,
            lolf=None if by_outage is None else float((by_outage + by_rising_load).sum()) / years,
        )


@dataclass(frozen=True)
class LoadDuration:
    """A year of `hours`, as rising loads and the share of time at or above each. Straight between points."""

    mw: Floats
    time_fraction: Floats
    hours: float

    @property
    def energy_mwh(self) -> float:
        return self.hours * float(self._exceeding(np.zeros(1))[1][0])

    @property
    def highest_net_mw(self) -> float:
        return float(self.mw[-1])

    def scaled(self, factor: float) -> Self:
        return replace(self, mw=self.mw * factor)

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


Load = HourlyLoad | DailyPeaks | LoadDuration
