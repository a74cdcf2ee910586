"""From a system and its schedule to the plan that is simulated."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.outages.model import markov_wind, outages_of
from riskuc.simulation.schedule.plan import Plan, Provider, Source
from riskuc.simulation.schedule.sources import SourceMaker
from riskuc.system.base import Floats
from riskuc.system.outages import PresentState
from riskuc.system.schedule import Schedule
from riskuc.system.system import System


@dataclass
class Planner:
    system: System
    grid: Grid
    schedule: Schedule
    # What each unit and then each store can give in each period, as the oracle counts it.
    supply_mw: Floats
    units_down: Collection[str] = ()
    lines_down: Collection[str] = ()
    _notices: list[str] = field(default_factory=list, init=False)

    def plan(self) -> Plan:
        system, axis = self.system, self.system.axis
        present = {row.name: row for row in system.present_state}
        present |= {name: PresentState(name=name, mw=0.0) for name in self.units_down}
        maker = SourceMaker(axis, self.grid, present)
        winds = {farm: markov_wind(farm, system.transitions) for farm in system.wind_farms}
        farms = [maker.wind_farm(farm, wind) for farm, wind in winds.items() if wind]
        quick = map(maker.quick_start, (*system.fast_reserve, *system.standby))
        sources = [*self._units(maker), *self._stores(maker), *quick, *farms]
        lines = {
            index: maker.line(line, line.name in self.lines_down)
            for index, line in enumerate(system.lines)
            if line.failure_rate_per_yr or line.name in self.lines_down
        }
        unrepaired = [
            line.name for line in system.lines if line.failure_rate_per_yr and line.repair_h is None
        ]
        self._notice("Without repair_h, a line's failure lasts to the end of the schedule", unrepaired)
        self._notice(
            "Stand-by resources are called at the start", [r.name for r in system.standby if not r.commit_h]
        )
        plain = [farm.name for farm, wind in winds.items() if not wind]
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
        )

    def _notice(self, text: str, names: Sequence[str]) -> None:
        if names:
            self._notices.append(f"{text}: {some_names(names, 4)}.")

    def _units(self, maker: SourceMaker) -> list[Source]:
        rows = np.flatnonzero(self.schedule.on.any(axis=1))
        units = {self.system.units[row]: self.supply_mw[row] for row in rows}
        models = {unit: outages_of(unit, self.system.transitions) for unit in units}
        plain = {unit: model for unit, model in models.items() if not model.transitions}
        if lacking := [unit.name for unit, model in plain.items() if model.failure_rate_per_yr is None]:
            raise InputError(
                f"simulate needs a failure rate for {some_names(lacking)}; give the column "
                "failure_rate_per_yr or mttf_h, --reliability FILE, or --failure-rate"
            )
        unrepaired = [
            u.name for u, model in plain.items() if model.failure_rate_per_yr and not model.repair_h
        ]
        self._notice("Without repair_h, a failure lasts to the end of the schedule", unrepaired)
        self._notice(
            "No outage is postponed here", [unit.name for unit in plain if unit.postponable_fraction]
        )
        return [maker.source(unit, models[unit], supply_mw) for unit, supply_mw in units.items()]

    def _stores(self, maker: SourceMaker) -> list[Source]:
        stores = dict(zip(self.system.storage, self.supply_mw[len(self.system.units) :], strict=True))
        self._notice("Storage gives what its charge sustains through --lead-time", [s.name for s in stores])
        rateless = [store.name for store in stores if store.failure_rate_per_yr is None]
        self._notice("Without a failure rate, these never fail", rateless)
        return [maker.source(store, outages_of(store), supply_mw) for store, supply_mw in stores.items()]

    def _renewables(self, farms: set[str], share: Floats) -> tuple[Floats, Floats]:
        """Scheduled output that is taken as certain (periods, buses), and that which Markov farms replace."""
        certain_mw, wind_mw = np.zeros(share.shape), np.zeros(len(share))
        for renewable, output_mw in zip(self.system.renewables, self.schedule.renewable_mw, strict=True):
            if renewable.name in farms:
                wind_mw += output_mw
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
        owners, axis = {row.unit: row.provider for row in self.system.provider_units}, self.system.axis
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
