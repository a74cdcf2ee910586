"""A year of load at each bus, by one of the load models."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from riskuc.demand.rts_profile import rts_load_pu
from riskuc.demand.sectors import customers_of
from riskuc.errors import InputError
from riskuc.network.grid import Grid
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.customers import LoadModel
from riskuc.system.system import System
from riskuc.system.time import Timing

_SHORTEST_YEAR_H, _LONGEST_YEAR_H = 52 * 7 * 24, 366 * 24
_DAMAGE_HOURS = np.array([1.0, 4.0, 8.0])


@dataclass(frozen=True)
class Demand:
    """load[bus, period] = Σ over parts of weight_mw[bus, part] · shape[part, period]."""

    model: LoadModel
    weight_mw: Floats
    shape: Floats
    # (buses, parts, 3): $/kW for an interruption of 1, 4 and 8 hours. None if a bus with load has no value.
    cost_per_kw: Floats | None = None
    time: Timing = field(default_factory=Timing)

    @property
    def periods(self) -> int:
        return int(self.shape.shape[1])

    @property
    def hours(self) -> float:
        return self.periods * self.time.step_min / 60

    @property
    def load_mw(self) -> Floats:
        """(periods, buses)"""
        return self.shape.T @ self.weight_mw.T

    @property
    def total_mw(self) -> Floats:
        return np.asarray(self.weight_mw.sum(axis=0) @ self.shape)

    @property
    def energy_mwh(self) -> Floats:
        """(buses, parts)"""
        return np.asarray(self.weight_mw * self.shape.sum(axis=1) * self.time.step_h)

    def scaled(self, factor: float) -> Self:
        return replace(self, weight_mw=self.weight_mw * factor)

    def stepped(self, steps: int) -> Self:
        """Each period raised to the top of its band of the load duration curve."""
        total_mw = self.total_mw
        tops_mw = np.linspace(total_mw.min(), total_mw.max(), steps + 1)[1:]
        top_mw = tops_mw[np.minimum(tops_mw.searchsorted(total_mw), steps - 1)]
        return replace(self, shape=self.shape * top_mw / np.where(total_mw > 0, total_mw, 1.0))

    def over_a_year(self) -> Self:
        """A series shorter than a year, repeated as many whole times as come nearest to one."""
        if self.hours > _LONGEST_YEAR_H:
            raise InputError(f"load: its {self.hours:,g} hours are more than a year; cut it with --hours")
        return replace(self, shape=np.tile(self.shape, round(1 / years_in(self.hours))))


def years_in(hours: float) -> float:
    """Years of 364 to 366 days count whole. Any other span is its share of 8,760 hours."""
    whole = round(hours / HOURS_PER_YEAR)
    return whole if whole * _SHORTEST_YEAR_H <= hours <= whole * _LONGEST_YEAR_H else hours / HOURS_PER_YEAR


def demand_of(system: System, grid: Grid, model: LoadModel, peak_mw: float | None = None) -> Demand:
    """At the system's step. `peak_mw` is the sum of the buses' peaks; for a series, its highest period."""
    time, share = Timing(step_min=system.time.step_min), grid.load_share.mean(axis=1, keepdims=True)
    if model == "series":
        if not system.load_mw:
            raise InputError("load_model: series needs the system's own load, or --load")
        shape, time = np.array([system.load_mw]), system.time
        weight_mw, own_peak_mw = share, shape.max()
        if grid.load_share.shape[1] == system.periods > 1:
            weight_mw, shape = np.eye(len(share)), grid.load_share * shape
    elif model == "sector":
        if not system.sector_mix:
            raise InputError("load_model: sector needs a sector_mix table")
        customers, bus_mw = customers_of(system), np.array([[bus.peak_load_mw] for bus in system.buses])
        weight_mw, shape, own_peak_mw = customers.share * bus_mw, customers.shape, bus_mw.sum()
        weight_mw = weight_mw if grid.line_names else weight_mw.sum(axis=0, keepdims=True)
    else:
        own_peak_mw = peak_mw or system.yearly_peak_mw
        shape = rts_load_pu()[None] if model == "standard" else np.ones((1, int(HOURS_PER_YEAR)))
        weight_mw, time = own_peak_mw * share, time if model == "standard" else system.time
    if model != "series":
        shape = shape.repeat(60 // time.step_min, axis=1)
    if not own_peak_mw or not (weight_mw.sum(axis=0) @ shape.sum(axis=1)):
        raise InputError("load: the system has none; give --peak or --load")
    return Demand(model, weight_mw * (peak_mw / own_peak_mw if peak_mw else 1.0), shape, time=time)


def with_costs(demand: Demand, system: System, grid: Grid, voll: float | None = None) -> Demand:
    if demand.model == "sector" and voll is None:
        cost = customers_of(system).cost_per_kw
    elif (by_bus := _bus_costs(system, grid, voll)) is not None:
        cost = by_bus[:, None]
    else:
        return demand
    return replace(demand, cost_per_kw=np.broadcast_to(cost, (*demand.weight_mw.shape, 3)))


def _bus_costs(system: System, grid: Grid, voll: float | None) -> Floats | None:
    """(buses, 3): by `voll`, else by each bus's mix of sectors at its peak, else by its own value."""
    if voll is not None:
        return np.tile(voll / 1000 * _DAMAGE_HOURS, (len(grid.bus_names), 1))
    if system.sector_mix:
        customers = customers_of(system)
        cost = customers.share @ customers.cost_per_kw
    else:
        cost = np.outer([(bus.voll_per_mwh or 0.0) / 1000 for bus in system.buses], _DAMAGE_HOURS)
    if grid.line_names:
        return cost if cost[grid.load_buses].all() else None
    peak_mw = np.array([bus.peak_load_mw for bus in system.buses])
    return (peak_mw @ cost)[None] / peak_mw.sum() if peak_mw.any() and cost[peak_mw > 0].all() else None
