"""From a system and its schedule to the plan that is simulated."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.outages.chain import DOWN, UP, Chain, fleet_rates
from riskuc.outages.common_mode import Mode, schedule_modes
from riskuc.outages.model import Equipment, Outages, markov_wind, outages_of
from riskuc.outages.quick_start import OUT, RUNNING, start_chain
from riskuc.simulation.schedule.idle import idle_spells
from riskuc.simulation.schedule.plan import Plan, Provider, Source
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.bid import Bid
from riskuc.system.case import Case
from riskuc.system.network import Line
from riskuc.system.outages import PresentState
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.schedule import Schedule
from riskuc.system.series import Varying, by_period
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm


@dataclass
class Planner:
    system: System
    grid: Grid
    schedule: Schedule
    # What each of the sources of risk/supply.py can give in each period.
    supply_mw: Floats
    units_down: Collection[str] = ()
    lines_down: Collection[str] = ()
    repair: bool = True

    def __post_init__(self) -> None:
        self._axis = self.system.axis
        self._case = case = Case(self.system)
        ends = np.cumsum([len(self.system.units), len(self.system.storage), (~case.is_firm).sum()])
        self._units_mw, self._stores_mw, self._renewables_mw, self._idle_mw = np.split(self.supply_mw, ends)
        self._notices: list[str] = []
        self._present = {row.name: row for row in self.system.present_state}
        self._present |= {name: PresentState(name=name, mw=0.0) for name in self.units_down}

    def plan(self) -> Plan:
        system, axis = self.system, self._axis
        winds = {farm: markov_wind(farm, system.transitions) for farm in system.wind_farms}
        farms = [self._wind_farm(farm, wind) for farm, wind in winds.items() if wind]
        quick = map(self._quick_start, (*system.fast_reserve, *system.standby))
        sources = [*self._units(), *self._stores(), *quick, *farms]
        sources += [*self._failing_renewables({farm.name for farm in farms}), *self._idle_units()]
        self._notice("Bids are dropped before any load is shed", system.bids)
        modes = schedule_modes(system)
        lasting = [mode for mode in modes if not mode.chain.rates_per_h[DOWN, UP]]
        self._notice("Without repair_h, a common mode lasts to the end of the schedule", lasting)
        tied = {index for mode in modes for index in mode.lines}
        lines = {
            index: self._line(line)
            for index, line in enumerate(system.lines)
            if line.failure_rate_per_yr or line.name in self.lines_down or index in tied
        }
        unrepaired = [line for line in system.lines if line.failure_rate_per_yr and line.repair_h is None]
        self._notice("Without repair_h, a line's failure lasts to the end of the schedule", unrepaired)
        self._notice(
            "Stand-by resources are called at the start", [r for r in system.standby if not r.commit_h]
        )
        plain = [farm for farm, wind in winds.items() if not wind]
        self._notice("Wind farms without transitions give only what the schedule has for them", plain)
        share = np.broadcast_to(self.grid.load_share.T, (axis.periods, len(self.grid.bus_names)))
        certain_mw, wind_mw = self._renewables({farm.name for farm in farms}, share)
        return Plan(
            axis,
            self.grid,
            tuple(self._providers(sources)),
            tuple(lines.values()),
            np.array(list(lines), dtype=np.int64),
            np.array(system.load_mw)[:, None] * share,
            certain_mw,
            wind_mw,
            tuple(self._notices),
            tuple(replace(mode, chain=self._as_repaired(mode.chain)) for mode in modes),
        )

    def _notice(self, text: str, records: Iterable[Equipment | QuickStart | Bid | Mode]) -> None:
        if names := [record.name for record in records]:
            self._notices.append(f"{text}: {some_names(names, 4)}.")

    def _units(self) -> list[Source]:
        rows = np.flatnonzero(self.schedule.on.any(axis=1))
        units = {self.system.units[row]: self._units_mw[row] for row in rows}
        models = {unit: outages_of(unit, self.system.transitions) for unit in units}
        plain = {unit: model for unit, model in models.items() if not model.transitions}
        if lacking := [unit.name for unit, model in plain.items() if model.failure_rate_per_yr is None]:
            raise InputError(
                f"simulate needs a failure rate for {some_names(lacking)}; give the column "
                "failure_rate_per_yr or mttf_h, --reliability FILE, or --failure-rate"
            )
        unrepaired = [u for u, model in plain.items() if model.failure_rate_per_yr and not model.repair_h]
        self._notice("Without repair_h, a failure lasts to the end of the schedule", unrepaired)
        self._notice("No outage is postponed here", [unit for unit in plain if unit.postponable_fraction])
        return [self._source(unit, models[unit], supply_mw) for unit, supply_mw in units.items()]

    def _stores(self) -> list[Source]:
        stores = dict(zip(self.system.storage, self._stores_mw, strict=True))
        self._notice("Storage gives what its charge sustains through --lead-time", stores)
        rateless = [store for store in stores if store.failure_rate_per_yr is None]
        self._notice("Without a failure rate, these never fail", rateless)
        return [self._source(store, outages_of(store), supply_mw) for store, supply_mw in stores.items()]

    def _failing_renewables(self, farms: set[str]) -> list[Source]:
        """Also those that only ramp. A Markov farm replaces the renewable of its name."""
        rows = zip(compress(self.system.renewables, ~self._case.is_firm), self._renewables_mw, strict=True)
        given = {renewable: mw for renewable, mw in rows if renewable.name not in farms and mw.any()}
        unrepaired = [r for r in given if r.failure_rate_per_yr and not r.repair_h]
        self._notice("Without repair_h, a renewable's failure lasts to the end of the schedule", unrepaired)
        return [self._source(renewable, outages_of(renewable), mw) for renewable, mw in given.items()]

    def _idle_units(self) -> Iterator[Source]:
        units = list(compress(self.system.units, self._case.is_quick))
        for unit, on, mw in zip(units, self.schedule.on[self._case.is_quick], self._idle_mw, strict=True):
            # Its repair is not followed while it is off.
            now_mw = self._present[unit.name].mw if unit.name in self._present else np.inf
            yield from idle_spells(unit, self.grid.bus_index(unit.bus), on, np.minimum(mw, now_mw))

    def _renewables(self, farms: set[str], share: Floats) -> tuple[Floats, Floats]:
        """Scheduled output that is taken as certain (periods, buses), and that which Markov farms replace."""
        certain_mw, wind_mw = np.zeros(share.shape), np.zeros(len(share))
        rows = zip(self.system.renewables, self.schedule.renewable_mw, self._case.is_firm, strict=True)
        for renewable, output_mw, firm in rows:
            if renewable.name in farms:
                wind_mw += output_mw
            elif not firm:
                continue
            elif renewable.bus is not None or not self.grid.line_names:
                certain_mw[:, self.grid.bus_index(renewable.bus)] += output_mw
            else:
                certain_mw += output_mw[:, None] * share
                self._notices.append(
                    "Renewable output of no known source is spread over the buses like load."
                )
        if certain_mw.any():
            self._notices.append("Renewables without a Markov model give their scheduled output for certain.")
        return certain_mw, wind_mw

    def _providers(self, sources: list[Source]) -> Iterator[Provider]:
        owners, axis = {row.unit: row.provider for row in self.system.provider_units}, self._axis
        hour = np.arange(axis.periods) // axis.periods_in(1) + 1
        members = defaultdict(list)
        for source in sources:
            if source.name in owners:
                members[owners[source.name]].append(source)
            else:
                yield Provider(source.name, (source,), np.full(axis.periods, np.inf), np.zeros(axis.periods))
        for name, owned in members.items():
            if len({source.bus for source in owned}) > 1:
                raise InputError(f"provider_units: the units of {name} stand at more than one bus")
            cap_mw, energy_mw = np.full(axis.periods, np.inf), np.zeros(axis.periods)
            for row in sorted(self.system.provider_caps, key=lambda row: row.hour or 0):
                if row.provider == name:
                    periods = hour == (row.hour or hour)
                    cap_mw[periods], energy_mw[periods] = row.energy_mw + row.reserve_mw, row.energy_mw
            yield Provider(name, tuple(owned), cap_mw, energy_mw)

    def _source(self, record: Unit | Storage | Renewable, outages: Outages, supply_mw: Floats) -> Source:
        if record.name in self._present and self._present[record.name].failed_turbines:
            raise InputError(f"present_state: {record.name} is a unit, so it has no failed_turbines")
        mw, rates_per_h = outages.markov()
        kind = {Unit: "unit", Storage: "store", Renewable: "renewable"}[type(record)]
        chain = Chain.known(f"{kind} {record.name}", rates_per_h, self._state_now(record.name, mw))
        if not outages.transitions:
            chain = self._with_failure_rates(chain, (len(mw) - 1, DOWN), record)
        return Source(
            record.name, self.grid.bus_index(record.bus), (self._as_repaired(chain),), (mw,), supply_mw
        )

    def _line(self, line: Line) -> Chain:
        state = DOWN if line.name in self.lines_down else UP
        chain = Chain.known(f"line {line.name}", outages_of(line).markov()[1], state)
        return self._as_repaired(self._with_failure_rates(chain, (UP, DOWN), line))

    def _wind_farm(self, farm: WindFarm, wind: Outages) -> Source:
        if farm.name not in self._present:
            raise InputError(
                f"present_state: {farm.name} needs a row, with the mw that one turbine gives now"
            )
        failed, turbine = self._present[farm.name].failed_turbines, outages_of(farm)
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
            self._as_repaired(Chain.known(f"turbines {farm.name}", turbine_rates, farm.turbines - failed)),
        )
        levels, uncapped = (mw, np.arange(farm.turbines + 1.0)), np.full(self._axis.periods, np.inf)
        return Source(farm.name, self.grid.bus_index(farm.bus), chains, levels, uncapped)

    def _quick_start(self, resource: QuickStart) -> Source:
        """It starts as its data stand in the period of its call."""
        called = resource.at(min(int(resource.commit_h * 60 / self._axis.step_min), self._axis.periods - 1))
        called = called.updated(failure_rate_per_yr=resource.failure_rate_per_yr)
        chain = self._with_failure_rates(start_chain(called, self._axis.hours), (RUNNING, OUT), resource)
        chain = self._as_repaired(chain, OUT)
        level_mw = np.eye(3)[RUNNING] * resource.p_max_mw
        cap_mw = by_period([resource], "p_max_mw", self._axis.periods)
        return Source(resource.name, self.grid.bus_index(resource.bus), (chain,), (level_mw,), cap_mw[0])

    def _state_now(self, name: str, mw: Floats) -> int:
        if name not in self._present:
            return len(mw) - 1
        matches = np.flatnonzero(np.abs(mw - self._present[name].mw) <= TIE_MW)
        if not len(matches):
            raise InputError(
                f"present_state: {name} has no state of {self._present[name].mw:g} MW; "
                f"its states are {', '.join(f'{each:g}' for each in mw)}"
            )
        return int(matches[-1])

    def _as_repaired(self, chain: Chain, down: int = DOWN) -> Chain:
        return chain if self.repair else chain.unrepaired(down)

    def _with_failure_rates(self, chain: Chain, move: tuple[int, int], record: Varying) -> Chain:
        return chain.with_rates(move, dict(record.series).get("failure_rate_per_yr", ()), self._axis.step_min)
