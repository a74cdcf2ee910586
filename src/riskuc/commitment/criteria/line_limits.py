"""DC flow limits, intact and after one line outage. Only rows that are violated, or nearly, are added."""

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program
from riskuc.network.grid import Grid, ratings_mw
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.criteria import Method

_INTACT = -1
_NEARLY_FULL = 0.85
_NEGLIGIBLE_FACTOR = 1e-11


class LineLimits(Criterion):
    treats_twins_alike = True

    @classmethod
    def applies(cls, case: Case, method: Method) -> bool:
        return case.network

    def __init__(self, program: Program, columns: Columns, gap: float) -> None:
        case, system = columns.case, columns.case.system
        grids, which = Grid.by_reactances(system)
        grid, shape = grids[0], (len(system.lines), case.periods)
        self._rating_mw, self._emergency_mw = (np.broadcast_to(mw, shape) for mw in ratings_mw(system))
        self._outages = np.flatnonzero(~grid.splitting) if case.line_outages else np.arange(0)

        unit_bus = [grid.bus_index(unit.bus) for unit in system.units]
        store_bus = [grid.bus_index(store.bus) for store in system.storage]
        # (columns by period, bus, MW injected for each unit of the column)
        injections: list[tuple[Ints, list[int], Floats | float]] = [
            (columns.on, unit_bus, case.p_min_mw),
            (columns.above, unit_bus, 1.0),
            (columns.pool, [grid.bus_index(system.renewables[pool[0]].bus) for pool in columns.pools], 1.0),
            (columns.discharge, store_bus, 1.0),
            (columns.charge, store_bus, -1.0),
            (columns.demand, list(range(len(grid.bus_names))), -1.0),
        ]
        self._columns = np.vstack([table for table, _, _ in injections])
        self._injected_mw = np.vstack([np.broadcast_to(mw, table.shape) for table, _, mw in injections])
        self._buses = np.array([bus for _, at, _ in injections for bus in at])
        self._grids = [grids[index] for index in which]

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        return self._add_rows(program, values, share=1.0)

    def anticipate(self, program: Program, values: Floats) -> int:
        return self._add_rows(program, values, share=_NEARLY_FULL)

    def _add_rows(self, program: Program, values: Floats, share: float) -> int:
        added, net_mw = 0, self._injected_mw * values[self._columns]
        for period, grid in enumerate(self._grids):
            flow_mw = grid.ptdf @ np.bincount(self._buses, net_mw[:, period])
            overloaded = np.abs(flow_mw) > share * self._rating_mw[:, period] + TIE_MW
            for line in np.flatnonzero(overloaded).tolist():
                added += self._add_row(program, period, line, _INTACT)
            if len(self._outages):
                # For each line, only the outage that loads it most.
                after_mw = np.abs(flow_mw[:, None] + grid.lodf[:, self._outages] * flow_mw[self._outages])
                overloaded = after_mw.max(axis=1) > share * self._emergency_mw[:, period] + TIE_MW
                for line in np.flatnonzero(overloaded).tolist():
                    added += self._add_row(program, period, line, self._outages[after_mw[line].argmax()])
        return added

    def _add_row(self, program: Program, period: int, line: int, outage: int) -> int:
        if not program.is_new(("line", period, line, outage)):
            return 0
        grid = self._grids[period]
        factor, rating_mw = grid.ptdf[line], self._rating_mw[line, period]
        if outage != _INTACT:
            factor = factor + grid.lodf[line, outage] * grid.ptdf[outage]
            rating_mw = self._emergency_mw[line, period]
        factor = factor[self._buses] * self._injected_mw[:, period]
        used = np.abs(factor) > _NEGLIGIBLE_FACTOR
        terms = dict(zip(self._columns[used, period].tolist(), factor[used].tolist(), strict=True))
        program.add_row(terms, -rating_mw, rating_mw)
        return 1
