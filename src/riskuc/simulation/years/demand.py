"""A year of hourly load at each bus, by one of the load models."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskuc.adequacy.rts_profile import rts_load_pu
from riskuc.errors import InputError
from riskuc.network.grid import Grid
from riskuc.simulation.years.sectors import customers_of
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.simulation_data import LoadModel
from riskuc.system.system import System

# A series of at least 52 weeks, and at most a leap year, is a year as it stands.
_YEAR_H = range(8736, 8785)
_DAMAGE_HOURS = np.array([1.0, 4.0, 8.0])


@dataclass(frozen=True)
class Demand:
    """load[bus, hour] = Σ over parts of weight_mw[bus, part] · shape[part, hour]."""

    model: LoadModel
    weight_mw: Floats
    shape: Floats
    # (buses, parts, 3): $/kW for an interruption of 1, 4 and 8 hours. None if a bus with load has no value.
    cost_per_kw: Floats | None = None

    @property
    def hours(self) -> int:
        return int(self.shape.shape[1])

    @property
    def load_mw(self) -> Floats:
        """(hours, buses)"""
        return self.shape.T @ self.weight_mw.T

    @property
    def total_mw(self) -> Floats:
        return np.asarray(self.weight_mw.sum(axis=0) @ self.shape)

    @property
    def energy_mwh(self) -> Floats:
        """(buses, parts)"""
        return np.asarray(self.weight_mw * self.shape.sum(axis=1))

    def scaled(self, factor: float) -> Self:
        return replace(self, weight_mw=self.weight_mw * factor)

    def stepped(self, steps: int) -> Self:
        """Each hour raised to the top of its band of the load duration curve."""
        total_mw = self.total_mw
        tops_mw = np.linspace(total_mw.min(), total_mw.max(), steps + 1)[1:]
        top_mw = tops_mw[np.minimum(tops_mw.searchsorted(total_mw), steps - 1)]
        return replace(self, shape=self.shape * top_mw / np.where(total_mw > 0, total_mw, 1.0))


def usual_load_model(system: System) -> LoadModel:
    if system.sector_mix:
        return "sector"
    return "series" if system.load_mw else "standard"


def demand_of(
    system: System, grid: Grid, model: LoadModel, peak_mw: float | None, voll: float | None
) -> Demand:
    """`peak_mw` is the sum of the buses' peaks; for a series, its highest hour."""
    if model == "sector":
        demand = _by_sector(system, grid)
        own_peak_mw = sum(bus.peak_load_mw for bus in system.buses)
    elif model == "series":
        demand, own_peak_mw = _by_series(system, grid), max(system.load_mw)
    else:
        shape = rts_load_pu() if model == "standard" else np.ones(int(HOURS_PER_YEAR))
        own_peak_mw = peak_mw or system.yearly_peak_mw
        demand = Demand(model, own_peak_mw * grid.load_share.mean(axis=1, keepdims=True), np.array([shape]))
    if not own_peak_mw or not demand.total_mw.any():
        raise InputError("load: the system has no load to simulate; give --peak or --load")
    if model != "sector" or voll is not None:
        cost = _bus_costs(system, grid, voll)
        by_part = None if cost is None else np.broadcast_to(cost[:, None], (*demand.weight_mw.shape, 3))
        demand = replace(demand, cost_per_kw=by_part)
    return demand.scaled(peak_mw / own_peak_mw) if peak_mw else demand


def over_a_year(series: Floats) -> Floats:
    """A series shorter than a year, repeated as many whole times as come nearest to one."""
    hours = series.shape[-1]
    if hours >= _YEAR_H.stop:
        raise InputError(f"load: its {hours:,} hours are more than a year; cut it with --hours")
    return np.tile(series, 1 if hours in _YEAR_H else round(HOURS_PER_YEAR / hours))


def _by_sector(system: System, grid: Grid) -> Demand:
    if not system.sector_mix:
        raise InputError("load_model: sector needs a sector_mix table")
    customers = customers_of(system)
    weight_mw = customers.share * np.array([[bus.peak_load_mw] for bus in system.buses])
    if not grid.line_names:
        weight_mw = weight_mw.sum(axis=0, keepdims=True)
    cost = np.broadcast_to(customers.cost_per_kw, (*weight_mw.shape, 3))
    return Demand("sector", weight_mw, customers.shape, cost)


def _by_series(system: System, grid: Grid) -> Demand:
    if not system.load_mw:
        raise InputError("load_model: series needs the system's own load, or --load")
    total_mw, share = np.array([system.load_mw]), grid.load_share
    if share.shape[1] == system.periods > 1:
        return Demand("series", np.eye(len(share)), over_a_year(share * total_mw))
    return Demand("series", share.mean(axis=1, keepdims=True), over_a_year(total_mw))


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
