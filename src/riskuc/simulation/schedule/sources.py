"""Each kind of resource as a Markov source."""

from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError
from riskuc.network.grid import Grid
from riskuc.outages.chain import UP, Chain, two_state_rates
from riskuc.outages.component import mean_repair_h
from riskuc.outages.equipment import Levels, per_h, stated_levels, turbine_rates
from riskuc.outages.quick_start import unavailability
from riskuc.simulation.schedule.plan import Source
from riskuc.system.base import HOURS_PER_YEAR, TIE_MW, Floats
from riskuc.system.quick_start import QuickStart
from riskuc.system.simulation_data import FastReserve, PresentState, WindFarm
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit

_READY, _FAILED, _IN_SERVICE = range(3)


def failure_rate_per_yr(unit: Unit) -> float | None:
    """The stated rate, or the one that the outage rate and the repair time imply."""
    outage_rate = unit.forced_outage_rate
    if unit.failure_rate_per_yr is not None or outage_rate is None or outage_rate == 1:
        return unit.failure_rate_per_yr
    if outage_rate and unit.repair_h is None:
        return None
    return outage_rate / (1 - outage_rate) * HOURS_PER_YEAR * per_h(unit.repair_h)


@dataclass(frozen=True)
class SourceMaker:
    system: System
    grid: Grid
    hours: int
    present: dict[str, PresentState]

    def unit(self, unit: Unit, cap_mw: Floats) -> Source:
        levels = stated_levels(self.system, unit.name, unit.p_max_mw) or _unit_levels(unit)
        if unit.name in self.present and self.present[unit.name].failed_turbines:
            raise InputError(f"present_state: {unit.name} is a unit, so it has no failed_turbines")
        chain = Chain.known(f"unit {unit.name}", levels.rates_per_h, self._state_now(unit.name, levels))
        return Source(unit.name, self.grid.bus_index(unit.bus), (chain,), (levels.mw,), cap_mw)

    def store(self, store: Storage, discharge_mw: Floats) -> Source:
        rates = two_state_rates((store.failure_rate_per_yr or 0.0) / HOURS_PER_YEAR, per_h(store.repair_h))
        chain, level_mw = Chain.known(f"store {store.name}", rates, UP), np.array([0.0, store.power_mw])
        return Source(store.name, self.grid.bus_index(store.bus), (chain,), (level_mw,), discharge_mw)

    def wind_farm(self, farm: WindFarm, levels: Levels) -> Source:
        if farm.name not in self.present:
            raise InputError(
                f"present_state: {farm.name} needs a row, with the mw that one turbine gives now"
            )
        failed = self.present[farm.name].failed_turbines
        if failed > farm.turbines:
            raise InputError(
                f"present_state: {farm.name} has {farm.turbines} turbines, but {failed} have failed"
            )
        chains = (
            Chain.known(f"wind {farm.name}", levels.rates_per_h, self._state_now(farm.name, levels)),
            Chain.known(f"turbines {farm.name}", turbine_rates(farm), farm.turbines - failed),
        )
        levels_of_chains = levels.mw, np.arange(farm.turbines + 1.0)
        return Source(farm.name, self.grid.bus_index(farm.bus), chains, levels_of_chains, self.uncapped_mw)

    def fast_reserve(self, unit: FastReserve) -> Source:
        start = np.array([0.0, unit.start_failure_probability, 1 - unit.start_failure_probability])
        rates = np.zeros((3, 3))
        rates[_READY] = start * per_h(unit.mean_start_h)
        rates[_IN_SERVICE, _FAILED] = unit.failure_rate_per_yr / HOURS_PER_YEAR
        initial = start if unit.mean_start_h is None else np.eye(3)[_READY]
        chain = Chain(f"fast {unit.name}", rates, initial, unit.commit_h + unit.lead_time_min / 60)
        level_mw = np.eye(3)[_IN_SERVICE] * unit.p_max_mw
        return Source(unit.name, self.grid.bus_index(unit.bus), (chain,), (level_mw,), self.uncapped_mw)

    def standby(self, resource: QuickStart) -> Source:
        """Fast reserve that is called now, and matches its kind's model on arrival and at the end."""
        serving_h = max(self.hours - resource.arrives_min / 60, 0.0)
        first, last = unavailability(resource, 0.0), unavailability(resource, 60 * serving_h)
        rate_per_h = np.log((1 - first) / (1 - last)) / serving_h if first < last < 1 else 0.0
        return self.fast_reserve(
            FastReserve(
                name=resource.name,
                p_max_mw=resource.p_max_mw,
                bus=resource.bus,
                start_failure_probability=first,
                lead_time_min=resource.arrives_min,
                failure_rate_per_yr=rate_per_h * HOURS_PER_YEAR,
            )
        )

    @property
    def uncapped_mw(self) -> Floats:
        return np.full(self.hours, np.inf)

    def _state_now(self, name: str, levels: Levels) -> int:
        if name not in self.present:
            return len(levels.mw) - 1
        matches = np.flatnonzero(np.abs(levels.mw - self.present[name].mw) <= TIE_MW)
        if not len(matches):
            raise InputError(
                f"present_state: {name} has no state of {self.present[name].mw:g} MW; "
                f"its states are {', '.join(f'{mw:g}' for mw in levels.mw)}"
            )
        return int(matches[-1])


def _unit_levels(unit: Unit) -> Levels:
    """A derated unit can still fail outright, and every repair restores the full capacity."""
    mw = np.unique([0.0, *(mw for mw, _ in unit.derated_states), unit.p_max_mw])
    rates_per_h = np.zeros((len(mw), len(mw)))
    rates_per_h[1:, 0] = (failure_rate_per_yr(unit) or 0.0) / HOURS_PER_YEAR
    rates_per_h[:-1, -1] = per_h(mean_repair_h(unit))
    for level_mw, rate_per_yr in unit.derated_states:
        rates_per_h[-1, mw.searchsorted(level_mw)] += rate_per_yr / HOURS_PER_YEAR
    return Levels(mw, rates_per_h)
