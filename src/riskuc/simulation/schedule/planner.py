"""From a system and a stated schedule to the plan that is simulated."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.grid import Grid
from riskuc.outages.chain import DOWN, UP, Chain
from riskuc.outages.component import mean_repair_h
from riskuc.outages.equipment import line_rates, stated_levels
from riskuc.simulation.schedule.plan import Plan, Provider, Source
from riskuc.simulation.schedule.sources import SourceMaker, failure_rate_per_yr
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.schedule import StatedPeriod
from riskuc.system.simulation_data import PresentState
from riskuc.system.system import System
from riskuc.system.unit import Unit


@dataclass
class Planner:
    """The names in `periods` are taken as checked against the system."""

    system: System
    grid: Grid
    periods: Sequence[StatedPeriod]
    # Only the reserve that a unit can give within this time counts; None counts all its headroom.
    response_time_min: float | None = None
    units_down: Collection[str] = ()
    lines_down: Collection[str] = ()
    _notices: list[str] = field(default_factory=list, init=False)

    def plan(self) -> Plan:
        present = {row.name: row for row in self.system.present_state}
        present |= {name: PresentState(name=name, mw=0.0) for name in self.units_down}
        maker = SourceMaker(self.system, self.grid, len(self.periods), present)
        farms = list(self._wind_farms(maker))
        sources = [
            *self._units(maker),
            *self._stores(maker),
            *map(maker.fast_reserve, self.system.fast_reserve),
            *self._standby(maker),
            *farms,
        ]
        load_mw = np.array([_load_mw(period) for period in self.periods])
        share = self._load_share(load_mw)
        certain_mw, wind_mw = self._renewables({farm.name for farm in farms}, share)
        lines = dict(self._lines())
        return Plan(
            self.grid,
            tuple(self._providers(sources, maker)),
            tuple(lines.values()),
            np.array(list(lines), dtype=np.int64),
            load_mw[:, None] * share,
            certain_mw,
            wind_mw,
            tuple(self._notices),
        )

    def _notice(self, text: str, names: Sequence[str]) -> None:
        if names:
            self._notices.append(f"{text}: {some_names(names, 4)}.")

    def _units(self, maker: SourceMaker) -> list[Source]:
        committed = {name for period in self.periods for name in period.output_mw}
        units = [unit for unit in self.system.units if unit.name in committed]
        markov = {row.name for row in self.system.transitions}
        plain = [unit for unit in units if unit.name not in markov]
        if lacking := [unit.name for unit in plain if failure_rate_per_yr(unit) is None]:
            raise InputError(
                f"simulate needs a failure rate for {some_names(lacking)}; give the column "
                "failure_rate_per_yr or mttf_h, --reliability FILE, or --failure-rate"
            )
        unrepaired = [
            unit.name for unit in plain if failure_rate_per_yr(unit) and mean_repair_h(unit) is None
        ]
        self._notice("Without repair_h, a failure lasts to the end of the schedule", unrepaired)
        self._notice(
            "No outage is postponed here", [unit.name for unit in plain if unit.postponable_fraction]
        )
        return [maker.unit(unit, self._cap_mw(unit)) for unit in units]

    def _cap_mw(self, unit: Unit) -> Floats:
        reserve_mw = unit.p_max_mw
        if self.response_time_min is not None:
            if unit.response_mw_per_min is None:
                raise InputError(f"response_time: {unit.name} has no ramp_mw_per_min")
            reserve_mw = unit.response_mw_per_min * self.response_time_min
        output_mw = np.array([period.output_mw.get(unit.name, -np.inf) for period in self.periods])
        if output_mw.max() > unit.p_max_mw + 1e3 * TIE_MW:
            raise InputError(
                f"schedule, hour {output_mw.argmax() + 1}: {unit.name} gives {output_mw.max():g} MW, "
                f"above its p_max_mw of {unit.p_max_mw:g}"
            )
        return np.asarray(np.clip(output_mw + reserve_mw, 0.0, unit.p_max_mw))

    def _stores(self, maker: SourceMaker) -> Iterator[Source]:
        stores = self.system.storage
        self._notice(
            "Storage gives its scheduled discharge, and charging yields to load", [s.name for s in stores]
        )
        self._notice(
            "Without a failure rate, these never fail",
            [s.name for s in stores if s.failure_rate_per_yr is None],
        )
        for store in stores:
            net_mw = np.array([period.storage_mw.get(store.name, 0.0) for period in self.periods])
            yield maker.store(store, np.maximum(net_mw, 0.0))

    def _standby(self, maker: SourceMaker) -> list[Source]:
        self._notice("Stand-by resources are called at the start", [r.name for r in self.system.standby])
        return [maker.standby(resource) for resource in self.system.standby]

    def _wind_farms(self, maker: SourceMaker) -> Iterator[Source]:
        plain = []
        for farm in self.system.wind_farms:
            if levels := stated_levels(self.system, farm.name, farm.turbine_mw):
                yield maker.wind_farm(farm, levels)
            else:
                plain.append(farm.name)
        self._notice("Wind farms without transitions give only what the schedule has for them", plain)

    def _renewables(self, farms: set[str], share: Floats) -> tuple[Floats, Floats]:
        """Scheduled output that is taken as certain (hours, buses), and that which Markov farms replace."""
        buses = {f.name: f.bus for f in self.system.wind_farms} | {
            r.name: r.bus for r in self.system.renewables
        }
        certain_mw, wind_mw = np.zeros(share.shape), np.zeros(len(share))
        unplaced_mw = np.array([_renewable_mw(period) for period in self.periods])
        for hour, period in enumerate(self.periods):
            for name in sorted(period.renewable_output_mw.keys() & buses.keys()):
                output_mw = period.renewable_output_mw[name]
                unplaced_mw[hour] -= output_mw
                if name in farms:
                    wind_mw[hour] += output_mw
                else:
                    certain_mw[hour, self.grid.bus_index(buses[name])] += output_mw
        unplaced_mw[unplaced_mw <= 1e3 * TIE_MW] = 0.0
        if unplaced_mw.any() and farms:
            wind_mw += unplaced_mw
            self._notices.append("Renewable output of no known source is taken to be that of the wind farms.")
        elif unplaced_mw.any():
            certain_mw += unplaced_mw[:, None] * share
            if self.grid.line_names:
                self._notices.append(
                    "Renewable output of no known source is spread over the buses like load."
                )
        if certain_mw.any():
            self._notices.append("Renewables without a Markov model give their scheduled output for certain.")
        return certain_mw, wind_mw

    def _load_share(self, load_mw: Floats) -> Floats:
        """(hours, buses). The buses' own series serve only if the schedule is for the system's own hours."""
        share, own_mw = self.grid.load_share.T, np.array(self.system.load_mw[: len(load_mw)])
        if len(share) >= len(load_mw) == len(own_mw) and np.allclose(own_mw, load_mw, rtol=1e-6):
            return share[: len(load_mw)]
        if len(share) > 1:
            self._notices.append(
                "The schedule's loads are not those of the system's first hours, "
                "so each bus takes its mean share of the load."
            )
        return np.tile(share.mean(axis=0), (len(load_mw), 1))

    def _lines(self) -> Iterator[tuple[int, Chain]]:
        lines = self.system.lines
        unrepaired = [line.name for line in lines if line.failure_rate_per_yr and line.repair_h is None]
        self._notice("Without repair_h, a line's failure lasts to the end of the schedule", unrepaired)
        for index, (line, rates) in enumerate(zip(lines, line_rates(self.system), strict=True)):
            down = line.name in self.lines_down
            if down or line.failure_rate_per_yr:
                yield index, Chain.known(f"line {line.name}", rates, DOWN if down else UP)

    def _providers(self, sources: list[Source], maker: SourceMaker) -> Iterator[Provider]:
        owners = {row.unit: row.provider for row in self.system.provider_units}
        members = defaultdict(list)
        for source in sources:
            if source.name in owners:
                members[owners[source.name]].append(source)
            else:
                yield Provider(source.name, (source,), maker.uncapped_mw, np.zeros(maker.hours))
        for name, owned in members.items():
            if len({source.bus for source in owned}) > 1:
                raise InputError(f"provider_units: the units of {name} stand at more than one bus")
            cap_mw, energy_mw = maker.uncapped_mw, np.zeros(maker.hours)
            for row in sorted(self.system.provider_caps, key=lambda row: row.hour or 0):
                if row.provider == name:
                    hours = slice(None) if row.hour is None else slice(row.hour - 1, row.hour)
                    cap_mw[hours], energy_mw[hours] = row.energy_mw + row.reserve_mw, row.energy_mw
            yield Provider(name, tuple(owned), cap_mw, energy_mw)


def _renewable_mw(period: StatedPeriod) -> float:
    return max(period.renewable_mw or 0.0, sum(period.renewable_output_mw.values()))


def _load_mw(period: StatedPeriod) -> float:
    if period.load_mw is not None:
        return period.load_mw
    return max(sum(period.output_mw.values()) + sum(period.storage_mw.values()) + _renewable_mw(period), 0.0)
