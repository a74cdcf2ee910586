"""The Markov chains of each piece of equipment, in the states in which a schedule finds them."""

from collections.abc import Collection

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
from riskuc.system.renewable import Renewable
from riskuc.system.series import Varying, by_period
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm


class Chains:
    def __init__(
        self,
        system: System,
        grid: Grid,
        units_down: Collection[str],
        lines_down: Collection[str],
        repair: bool,
    ) -> None:
        self._axis, self._grid, self._lines_down = system.axis, grid, lines_down
        self._repair = repair
        self.present = {row.name: row for row in system.present_state}
        self.present |= {name: PresentState(name=name, mw=0.0) for name in units_down}

    def source(self, record: Unit | Storage | Renewable, outages: Outages, supply_mw: Floats) -> Source:
        if record.name in self.present and self.present[record.name].failed_turbines:
            raise InputError(f"present_state: {record.name} is a unit, so it has no failed_turbines")
        mw, rates_per_h = outages.markov()
        kind = {Unit: "unit", Storage: "store", Renewable: "renewable"}[type(record)]
        chain = Chain.known(f"{kind} {record.name}", rates_per_h, self._state_now(record.name, mw))
        if not outages.transitions:
            chain = self._with_failure_rates(chain, (len(mw) - 1, DOWN), record)
        return Source(
            record.name, self._grid.bus_index(record.bus), (self.as_repaired(chain),), (mw,), supply_mw
        )

    def line(self, line: Line) -> Chain:
        state = DOWN if line.name in self._lines_down else UP
        chain = Chain.known(f"line {line.name}", outages_of(line).markov()[1], state)
        return self.as_repaired(self._with_failure_rates(chain, (UP, DOWN), line))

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
            self.as_repaired(Chain.known(f"turbines {farm.name}", turbine_rates, farm.turbines - failed)),
        )
        levels, uncapped = (mw, np.arange(farm.turbines + 1.0)), np.full(self._axis.periods, np.inf)
        return Source(farm.name, self._grid.bus_index(farm.bus), chains, levels, uncapped)

    def quick_start(self, resource: QuickStart) -> Source:
        """It starts as its data stand in the period of its call."""
        called = resource.at(min(int(resource.commit_h * 60 / self._axis.step_min), self._axis.periods - 1))
        called = called.updated(failure_rate_per_yr=resource.failure_rate_per_yr)
        chain = self._with_failure_rates(start_chain(called, self._axis.hours), (RUNNING, OUT), resource)
        chain = self.as_repaired(chain, OUT)
        level_mw = np.eye(3)[RUNNING] * resource.p_max_mw
        cap_mw = by_period([resource], "p_max_mw", self._axis.periods)
        return Source(resource.name, self._grid.bus_index(resource.bus), (chain,), (level_mw,), cap_mw[0])

    def as_repaired(self, chain: Chain, down: int = DOWN) -> Chain:
        return chain if self._repair else chain.unrepaired(down)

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

    def _with_failure_rates(self, chain: Chain, move: tuple[int, int], record: Varying) -> Chain:
        return chain.with_rates(move, dict(record.series).get("failure_rate_per_yr", ()), self._axis.step_min)
