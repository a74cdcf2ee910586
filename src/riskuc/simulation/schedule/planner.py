"""From a system and its schedule to the plan that is simulated."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.outages.chain import DOWN, UP
from riskuc.outages.common_mode import Mode, schedule_modes
from riskuc.outages.model import Equipment, markov_wind, outages_of
from riskuc.simulation.schedule.chains import Chains
from riskuc.simulation.schedule.idle import idle_spells
from riskuc.simulation.schedule.plan import Plan, Provider, Source
from riskuc.system.base import Floats
from riskuc.system.bid import Bid
from riskuc.system.case import Case
from riskuc.system.quick_start import QuickStart
from riskuc.system.schedule import Schedule
from riskuc.system.system import System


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
        self._chains = Chains(self.system, self.grid, self.units_down, self.lines_down, self.repair)

    def plan(self) -> Plan:
        system, axis = self.system, self._axis
        winds = {farm: markov_wind(farm, system.transitions) for farm in system.wind_farms}
        farms = [self._chains.wind_farm(farm, wind) for farm, wind in winds.items() if wind]
        quick = map(self._chains.quick_start, (*system.fast_reserve, *system.standby))
        sources = [*self._units(), *self._stores(), *quick, *farms]
        sources += [*self._failing_renewables({farm.name for farm in farms}), *self._idle_units()]
        self._notice("Bids are dropped before any load is shed", system.bids)
        modes = schedule_modes(system)
        lasting = [mode for mode in modes if not mode.chain.rates_per_h[DOWN, UP]]
        self._notice("Without repair_h, a common mode lasts to the end of the schedule", lasting)
        tied = {index for mode in modes for index in mode.lines}
        lines = {
            index: self._chains.line(line)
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
            tuple(replace(mode, chain=self._chains.as_repaired(mode.chain)) for mode in modes),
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
        return [self._chains.source(unit, models[unit], supply_mw) for unit, supply_mw in units.items()]

    def _stores(self) -> list[Source]:
        stores = dict(zip(self.system.storage, self._stores_mw, strict=True))
        self._notice("Storage gives what its charge sustains through --lead-time", stores)
        rateless = [store for store in stores if store.failure_rate_per_yr is None]
        self._notice("Without a failure rate, these never fail", rateless)
        return [
            self._chains.source(store, outages_of(store), supply_mw) for store, supply_mw in stores.items()
        ]

    def _failing_renewables(self, farms: set[str]) -> list[Source]:
        """Also those that only ramp. A Markov farm replaces the renewable of its name."""
        rows = zip(compress(self.system.renewables, ~self._case.is_firm), self._renewables_mw, strict=True)
        given = {renewable: mw for renewable, mw in rows if renewable.name not in farms and mw.any()}
        unrepaired = [r for r in given if r.failure_rate_per_yr and not r.repair_h]
        self._notice("Without repair_h, a renewable's failure lasts to the end of the schedule", unrepaired)
        return [self._chains.source(renewable, outages_of(renewable), mw) for renewable, mw in given.items()]

    def _idle_units(self) -> Iterator[Source]:
        units = list(compress(self.system.units, self._case.is_quick))
        for unit, on, mw in zip(units, self.schedule.on[self._case.is_quick], self._idle_mw, strict=True):
            # Its repair is not followed while it is off.
            now_mw = self._chains.present[unit.name].mw if unit.name in self._chains.present else np.inf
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
