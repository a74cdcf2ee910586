"""Each kind of resource as a Markov source."""

from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError
from riskuc.network.grid import Grid
from riskuc.outages.chain import DOWN, UP, Chain, fleet_rates
from riskuc.outages.model import Outages, outages_of
from riskuc.outages.quick_start import OUT, RUNNING, start_chain
from riskuc.simulation.schedule.plan import Source
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.network import Line
from riskuc.system.outages import PresentState
from riskuc.system.quick_start import QuickStart
from riskuc.system.series import Series, Varying, by_period
from riskuc.system.storage import Storage
from riskuc.system.time import TimeAxis
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm


@dataclass(frozen=True)
class SourceMaker:
    axis: TimeAxis
    grid: Grid
    present: dict[str, PresentState]

    def source(self, record: Unit | Storage, outages: Outages, supply_mw: Floats) -> Source:
        if record.name in self.present and self.present[record.name].failed_turbines:
            raise InputError(f"present_state: {record.name} is a unit, so it has no failed_turbines")
        mw, rates_per_h = outages.markov()
        kind = "unit" if isinstance(record, Unit) else "store"
        chain = Chain.known(f"{kind} {record.name}", rates_per_h, self._state_now(record.name, mw))
        if not outages.transitions:
            chain = chain.with_rates((len(mw) - 1, DOWN), _failure_rates(record), self.axis.step_min)
        return Source(record.name, self.grid.bus_index(record.bus), (chain,), (mw,), supply_mw)

    def line(self, line: Line, down: bool) -> Chain:
        chain = Chain.known(f"line {line.name}", outages_of(line).markov()[1], DOWN if down else UP)
        return chain.with_rates((UP, DOWN), _failure_rates(line), self.axis.step_min)

    def wind_farm(self, farm: WindFarm, wind: Outages) -> Source:
        if farm.name not in self.present:
            raise InputError(
                f"present_state: {farm.name} needs a row, with the mw that one turbine gives now"
            )
        failed, turbine = self.present[farm.name].failed_turbines, outages_of(farm)
        if failed > farm.turbines:
            raise InputError(
                f"present_state: {farm.name} has {farm.turbines} turbines, but {failed} have failed"
            )
        if turbine.failure_rate_per_yr is None:
            raise InputError(f"wind_farms: {farm.name} needs repair_h beside its forced_outage_rate")
        mw, rates_per_h = wind.markov()
        turbine_rates = fleet_rates(farm.turbines, turbine.markov()[1])
        chains = (
            Chain.known(f"wind {farm.name}", rates_per_h, self._state_now(farm.name, mw)),
            Chain.known(f"turbines {farm.name}", turbine_rates, farm.turbines - failed),
        )
        levels = mw, np.arange(farm.turbines + 1.0)
        return Source(
            farm.name, self.grid.bus_index(farm.bus), chains, levels, np.full(self.axis.periods, np.inf)
        )

    def quick_start(self, resource: QuickStart) -> Source:
        """It starts as its data stand in the period of its call."""
        called = resource.at(min(int(resource.commit_h * 60 / self.axis.step_min), self.axis.periods - 1))
        chain = start_chain(called.updated(failure_rate_per_yr=resource.failure_rate_per_yr), self.axis.hours)
        chain = chain.with_rates((RUNNING, OUT), _failure_rates(resource), self.axis.step_min)
        level_mw, cap_mw = (
            np.eye(3)[RUNNING] * resource.p_max_mw,
            by_period([resource], "p_max_mw", self.axis.periods),
        )
        return Source(resource.name, self.grid.bus_index(resource.bus), (chain,), (level_mw,), cap_mw[0])

    def _state_now(self, name: str, mw: Floats) -> int:
        if name not in self.present:
            return len(mw) - 1
        matches = np.flatnonzero(np.abs(mw - self.present[name].mw) <= TIE_MW)
        if not len(matches):
            raise InputError(
                f"present_state: {name} has no state of {self.present[name].mw:g} MW; "
                f"its states are {', '.join(f'{each:g}' for each in mw)}"
            )
        return int(matches[-1])


def _failure_rates(record: Varying) -> Series:
    return dict(record.series).get("failure_rate_per_yr", ())
