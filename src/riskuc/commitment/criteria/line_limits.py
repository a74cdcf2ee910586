"""The balance of each island, and DC flow limits, intact and after one line outage.

Only limits that are violated, or nearly, become rows.
"""

import numpy as np

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, Terms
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
        grids, which = Grid.distinct(system)
        grid, shape = grids[0], (len(system.lines), case.periods)
        self._grids = [grids[index] for index in which]
        # (periods, least and most, lines)
        self._normal_mw, self._emergency_mw = (
            np.array([each.branches.limits_mw(mw) for each, mw in zip(self._grids, table_mw.T, strict=True)])
            for table_mw in (np.broadcast_to(mw, shape) for mw in ratings_mw(system))
        )
        self._line_outages = case.line_outages

        unit_bus = [grid.bus_index(unit.bus) for unit in system.units]
        store_bus = [grid.bus_index(store.bus) for store in system.storage]
        # (columns by period, bus, MW injected for each unit of the column)
        injections: list[tuple[Ints, list[int], Floats | float]] = [
            (columns.on, unit_bus, case.p_min_mw),
            (columns.above, unit_bus, 1.0),
            (columns.pool, [grid.bus_index(system.renewables[pool[0]].bus) for pool in columns.pools], 1.0),
            (columns.discharge, store_bus, 1.0),
            (columns.charge, store_bus, -1.0),
            (columns.bid, [grid.bus_index(bid.bus) for bid in system.bids], -1.0),
            (columns.demand, list(range(len(grid.bus_names))), -1.0),
        ]
        for kind, sign in (("unserved", 1.0), ("surplus", -1.0)) if columns.slacks else ():
            injections.append((columns.slacks[kind].reshape(columns.demand.shape), injections[-1][1], sign))
        self._columns = np.vstack([table for table, _, _ in injections])
        self._injected_mw = np.vstack([np.broadcast_to(mw, table.shape) for table, _, mw in injections])
        self._buses = np.array([bus for _, at, _ in injections for bus in at])
        # The system's balance implies that of the first island, unless each may have a mismatch.
        half_mw = case.resolution_mw / 2
        for period, each in enumerate(self._grids):
            islands = np.unique(each.islands)
            for island in islands if half_mw and len(islands) > 1 else islands[1:]:
                program.add_row(
                    self._terms((each.islands == island).astype(float), period),
                    -half_mw,
                    half_mw,
                    "island_balance",
                )

    def cut(self, program: Program, values: Floats, cost_tolerance: float) -> int:
        return self._add_rows(program, values, share=1.0)

    def anticipate(self, program: Program, values: Floats) -> int:
        return self._add_rows(program, values, share=_NEARLY_FULL)

    def _add_rows(self, program: Program, values: Floats, share: float) -> int:
        added, net_mw = 0, self._injected_mw * values[self._columns]
        for period, grid in enumerate(self._grids):
            flow_mw = grid.ptdf @ np.bincount(self._buses, net_mw[:, period]) + grid.loop_flow_mw
            excess_mw = _excess_mw(flow_mw[:, None], self._normal_mw[period], share)
            for line in np.flatnonzero(excess_mw > TIE_MW).tolist():
                added += self._add_row(program, period, line, _INTACT)
            if self._line_outages and len(outages := np.flatnonzero(~grid.splitting)):
                after_mw = flow_mw[:, None] + grid.lodf[:, outages] * flow_mw[outages]
                excess_mw = _excess_mw(after_mw, self._emergency_mw[period], share)
                excess_mw[outages, np.arange(len(outages))] = 0.0
                # For each line, only the outage that loads it most.
                for line in np.flatnonzero(excess_mw.max(axis=1) > TIE_MW).tolist():
                    added += self._add_row(program, period, line, outages[excess_mw[line].argmax()])
        return added

    def _add_row(self, program: Program, period: int, line: int, outage: int) -> int:
        if not program.is_new(("line", period, line, outage)):
            return 0
        grid = self._grids[period]
        factor, limits_mw = grid.ptdf[line], self._normal_mw[period, :, line] - grid.loop_flow_mw[line]
        if outage != _INTACT:
            factor = factor + grid.lodf[line, outage] * grid.ptdf[outage]
            loop_mw = grid.loop_flow_mw[line] + grid.lodf[line, outage] * grid.loop_flow_mw[outage]
            limits_mw = self._emergency_mw[period, :, line] - loop_mw
        lines = ",without ".join(grid.line_names[each] for each in (line, outage) if each != _INTACT)
        least_mw, most_mw = limits_mw.tolist()
        program.add_row(self._terms(factor, period), least_mw, most_mw, f"line_limit[{lines},{period + 1}]")
        return 1

    def _terms(self, factor_by_bus: Floats, period: int) -> Terms:
        factor = factor_by_bus[self._buses] * self._injected_mw[:, period]
        used = np.abs(factor) > _NEGLIGIBLE_FACTOR
        terms = dict(zip(self._columns[used, period].tolist(), factor[used].tolist(), strict=True))
        # Beside a tie, a line's flow depends on phase shifts alone.
        return terms or {int(self._columns[0, period]): 0.0}


def _excess_mw(flow_mw: Floats, limits_mw: Floats, share: float) -> Floats:
    """How far each flow, lines by cases, lies beyond that share of its limits."""
    least_mw, most_mw = limits_mw[:, :, None]
    return np.asarray(
        np.maximum(
            flow_mw - np.minimum(most_mw, share * most_mw), np.maximum(least_mw, share * least_mw) - flow_mw
        )
    )
