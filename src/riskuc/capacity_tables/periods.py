"""Capacity tables that change from period to period, as under a plan of maintenance."""

from dataclasses import dataclass

import numpy as np

from riskuc.capacity_tables.table import CapacityTable, Deficits
from riskuc.system.base import Floats, Ints


@dataclass(frozen=True)
class PeriodTables:
    """It answers like one table, but only for a load in every period."""

    tables: tuple[CapacityTable, ...]
    # For each period, the table that holds.
    which: Ints

    def lolp(self, load_mw: Floats) -> Floats:
        lolp = np.empty(len(load_mw))
        for number, table in enumerate(self.tables):
            periods = self.which == number
            lolp[periods] = table.lolp(load_mw[periods])
        return lolp

    def deficits(self, load_mw: Floats) -> Deficits:
        columns = np.empty((3, len(load_mw)))
        for number, table in enumerate(self.tables):
            periods = self.which == number
            for column, values in zip(columns, table.deficits(load_mw[periods]), strict=True):
                column[periods] = np.nan if values is None else values
        lolp, shortfall_mw, frequency_per_h = columns
        return Deficits(lolp, shortfall_mw, None if np.isnan(frequency_per_h).any() else frequency_per_h)
