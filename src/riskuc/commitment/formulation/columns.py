"""Where each quantity lies among the program's columns. Arrays are resources by periods."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from riskuc.commitment.solver.program import Terms
from riskuc.risk.supply import SupplyKind, allowance_mw
from riskuc.system.base import TIE_MW, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from riskuc.system.set_points import snapped

# Far below every tolerance, and enough to write 155 for 154.99999999999997.
_DECIMALS = 9
# The solver's tolerances may leave a set-point so far from its level.
_SNAP_MW = 2e-5


@dataclass(frozen=True)
class SupplyTerms:
    """What each source can give, reach or capacity: `base_mw` × on + varying, up to `top_mw` × on."""

    on: Ints
    varying: Ints
    # What the varying part may rise to: a unit's output above its minimum.
    driver: Ints
    base_mw: Floats
    top_mw: Floats
    # By period: total supply and firm renewables, less the load.
    margin: Ints
    # The parts of the wind that is counted on.
    wind: Ints
    # Where `margin` includes the slack of a diagnosis: the same without it.
    true_margin: Ints | None = None

    def terms(self, source: int, period: int, level_mw: float = 0.0) -> Terms:
        """The source's supply above `level_mw`."""
        terms = {int(self.on[source, period]): float(self.base_mw[source, period] - level_mw)}
        if self.top_mw[source, period] > self.base_mw[source, period]:
            terms[int(self.varying[source, period])] = 1.0
        return terms

    def mw(self, values: Floats) -> Floats:
        return np.asarray(self.base_mw * values[self.on] + values[self.varying])

    def lifted(self, values: Floats) -> Floats:
        """The same point with all the supply that it has: where no row needs it, the solver leaves it low."""
        varying_mw = np.minimum(values[self.driver], (self.top_mw - self.base_mw) * values[self.on])
        varying_mw = np.maximum(varying_mw, 0)
        lifted = values.copy()
        lifted[self.margin] += (varying_mw - values[self.varying]).sum(axis=0)
        lifted[self.varying] = varying_mw
        return lifted


class Placed(NamedTuple):
    """Series of columns, each with the row of a schedule's array that it adds to."""

    rows: Ints
    columns: Ints

    def mw(self, values: Floats, rows: int) -> Floats:
        total_mw = np.zeros((rows, self.columns.shape[1]))
        np.add.at(total_mw, self.rows, np.maximum(values[self.columns], 0).round(_DECIMALS))
        return total_mw


@dataclass(frozen=True)
class Columns:
    case: Case
    on: Ints
    above: Ints
    pools: list[list[int]]
    pool: Ints
    firm_pool: Ints
    charge: Ints
    discharge: Ints
    charging: Ints
    bid: Ints
    demand: Ints
    # By period, and only under a resolution.
    mismatch: Ints
    # By period: at 1, the firm renewables carry the whole load.
    alone: Ints
    requirement: Ints
    award: Placed
    allowance: Placed
    idle_allowance: Placed
    # Binaries that say that a column has reached a level: (binary, column, level).
    thresholds: list[tuple[int, int, float]]
    # Only where a criterion asked for it.
    supplies: dict[SupplyKind, SupplyTerms]
    # Only of an elastic case, by their kinds.
    slacks: dict[str, Ints] = field(default_factory=dict)
    # Pairs of units in which the first is on whenever the second is, and gives no less.
    twins: list[tuple[int, int]] = field(default_factory=list)
    # The model's costs and their constant, where `customize` changed them.
    custom_objective: tuple[Floats, float] | None = None

    def schedule(self, values: Floats) -> Schedule:
        """The schedule of a point whose commitment is whole, clipped to its limits."""
        case = self.case
        on = values[self.on] > 0.5
        unclipped_mw = (case.p_min_mw + values[self.above]).round(_DECIMALS)
        output_mw = on.astype(float) * np.clip(unclipped_mw, case.p_min_mw, case.p_max_mw)
        storage_mw = (values[self.discharge] - values[self.charge]).round(_DECIMALS) + 0.0
        bid_mw = np.clip(values[self.bid].round(_DECIMALS), 0, case.of("bids", "max_mw"))
        rows = len(case.system.scheduled)
        reserve_mw = self.award.mw(values, len(self.requirement) * rows)
        schedule = Schedule(on, output_mw, self._renewable_mw(values), storage_mw, bid_mw, reserve_mw)
        if case.resolution_mw:
            schedule = snapped(case, schedule, _SNAP_MW)
        if self.slacks:
            unserved_mw = (values[self.slacks["unserved"]] - values[self.slacks["surplus"]]).round(7) + 0.0
            if case.resolution_mw and not case.network:
                # Where the load is missed, that is by all of the difference.
                unserved_mw = (unserved_mw != 0) * (case.load_mw - schedule.injected_mw.sum(axis=0)).round(
                    7
                ) + 0.0
            schedule = replace(schedule, unserved_mw=unserved_mw.reshape(self.demand.shape))
        if not len(self.allowance.rows) + len(self.idle_allowance.rows):
            return schedule
        allowed_mw, idle_mw = self.allowance.mw(values, rows), self.idle_allowance.mw(values, rows)[: len(on)]
        allowed_mw[: len(on)] = np.where(on, allowed_mw[: len(on)], idle_mw * (idle_mw > 100 * TIE_MW))
        schedule = replace(schedule, allowance_mw=allowed_mw)
        # The solver gives each no more than its rows need.
        return replace(schedule, allowance_mw=allowance_mw(case, schedule, topped_up=True))

    def _renewable_mw(self, values: Floats) -> Floats:
        """The members of a pool are curtailed in proportion."""
        low_mw, high_mw = self.case.renewable_min_mw, self.case.renewable_max_mw
        used_mw = high_mw.copy()
        for members, columns in zip(self.pools, self.pool, strict=True):
            room_mw = high_mw[members] - low_mw[members]
            curtailed_mw = (high_mw[members].sum(axis=0) - values[columns]).round(_DECIMALS)
            used_mw[members] -= room_mw * np.clip(curtailed_mw / np.maximum(room_mw.sum(axis=0), 1e-12), 0, 1)
        return used_mw
