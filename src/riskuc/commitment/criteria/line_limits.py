"""DC flow limits, intact and after one line outage. Only rows that are violated, or nearly, are added."""

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.layout import Layout
from riskuc.commitment.solver.program import Program
from riskuc.network.grid import Grid
from riskuc.system.base import TIE_MW, Floats, Ints

_INTACT = -1
_NEARLY_FULL = 0.85
_NEGLIGIBLE_FACTOR = 1e-11


class LineLimits(Criterion):
    def __init__(self, layout: Layout) -> None:
        case = layout.case
        system = case.system
        self._grid = grid = Grid.of(system)
        self._outages = np.flatnonzero(~grid.splitting) if case.line_outages else np.arange(0)

        def buses(names: list[str | None]) -> list[int]:
            return [grid.bus_index(name or "") for name in names]

        unit_bus, store_bus = buses([u.bus for u in system.units]), buses([s.bus for s in system.storage])
        # (columns by period, bus, MW injected for each unit of the column)
        injections: list[tuple[Ints, list[int], Floats | float]] = [
            (layout.on, unit_bus, case.p_min_mw),
            (layout.above, unit_bus, 1.0),
            (layout.pool, buses([system.renewables[members[0]].bus for members in layout.pools]), 1.0),
            (layout.discharge, store_bus, 1.0),
            (layout.charge, store_bus, -1.0),
            (layout.demand, list(range(len(grid.bus_names))), -1.0),
        ]
        self._columns = np.vstack([columns for columns, _, _ in injections])
        self._flow_factor = np.hstack([grid.ptdf[:, bus] * mw for _, bus, mw in injections])

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        return self._add_rows(program, values, share=1.0)

    def anticipate(self, program: Program, values: Floats) -> int:
        return self._add_rows(program, values, share=_NEARLY_FULL)

    def _add_rows(self, program: Program, values: Floats, share: float) -> int:
        grid, added = self._grid, 0
        for period, flow_mw in enumerate((self._flow_factor @ values[self._columns]).T):
            for line in np.flatnonzero(np.abs(flow_mw) > share * grid.rating_mw + TIE_MW).tolist():
                added += self._add_row(program, period, line, _INTACT)
            if len(self._outages):
                # For each line, only the outage that loads it most.
                after_mw = np.abs(flow_mw[:, None] + grid.lodf[:, self._outages] * flow_mw[self._outages])
                for line in np.flatnonzero(
                    after_mw.max(axis=1) > share * grid.emergency_rating_mw + TIE_MW
                ).tolist():
                    added += self._add_row(program, period, line, self._outages[after_mw[line].argmax()])
        return added

    def _add_row(self, program: Program, period: int, line: int, outage: int) -> int:
        if not program.is_new(("line", period, line, outage)):
            return 0
        factor, rating_mw = self._flow_factor[line], self._grid.rating_mw[line]
        if outage != _INTACT:
            factor = factor + self._grid.lodf[line, outage] * self._flow_factor[outage]
            rating_mw = self._grid.emergency_rating_mw[line]
        used = np.abs(factor) > _NEGLIGIBLE_FACTOR
        terms = dict(zip(self._columns[used, period].tolist(), factor[used].tolist(), strict=True))
        program.add_row(terms, -rating_mw, rating_mw)
        return 1
