"""A system as the long-run simulation sees it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError, some_names
from riskuc.network.compensation import CompensatedShedding
from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import Evaluator
from riskuc.outages.chain import Chain
from riskuc.outages.component import unit_component
from riskuc.outages.equipment import line_rates, stated_levels
from riskuc.simulation.core.sampler import trials_per_block
from riskuc.simulation.years.demand import Demand
from riskuc.simulation.years.wind_supply import WindSupply
from riskuc.system.base import Floats, Ints
from riskuc.system.simulation_data import Contingencies
from riskuc.system.system import System

_MOST_YEARS = 50
# Hours times buses in a block, should every hour be short of load.
_BLOCK_BUS_HOURS = 11_000_000


@dataclass(frozen=True)
class Generator:
    bus: int
    chain: Chain
    level_mw: Floats


@dataclass(frozen=True)
class BulkModel:
    grid: Grid
    rating_mw: Floats
    policy: Policy
    demand: Demand
    generators: tuple[Generator, ...]
    # By index in the grid, for the lines that can fail.
    line_chains: dict[int, Chain]
    wind: WindSupply
    # (hours, buses): what renewables with a series of their own can give.
    renewable_mw: Floats | None = None
    must_take_wind: bool = False
    compensated_lines: tuple[int, ...] = ()
    # The outages that the well-being analysis tries; None leaves it out.
    contingencies: Contingencies | None = None
    state_sampling: bool = False

    @property
    def chains(self) -> list[Chain]:
        return [*(generator.chain for generator in self.generators), *self.line_chains.values()]

    @property
    def block_years(self) -> int:
        hours, buses = self.demand.hours, len(self.grid.bus_names)
        most = int(np.clip(_BLOCK_BUS_HOURS // (hours * (buses + len(self.wind.farms))), 1, _MOST_YEARS))
        most = min([most, *(trials_per_block([chain], hours, 8, 1, most) for chain in self.wind.chains)])
        return trials_per_block(self.chains, hours, 2 * buses, hours if self.state_sampling else 1, most)

    @property
    def single_circuit_buses(self) -> Ints:
        """The buses with load that hang on one line and have no unit."""
        branches = self.grid.branches
        lines_at = np.bincount(np.append(branches.from_bus, branches.to_bus), minlength=branches.buses)
        lines_at[[generator.bus for generator in self.generators]] = 0
        return np.intersect1d(np.flatnonzero(lines_at == 1), self.grid.load_buses)

    def evaluator(self) -> Evaluator:
        if self.compensated_lines:
            return CompensatedShedding(self.grid, self.rating_mw, self.policy, self.compensated_lines)
        return DcShedding(self.grid, self.rating_mw, self.policy)


def generators_of(
    system: System, grid: Grid, repair_shape: float, state_sampling: bool
) -> Iterator[Generator]:
    lacking = []
    for unit in system.units:
        name, bus = f"unit {unit.name}", grid.bus_index(unit.bus)
        if levels := stated_levels(system, unit.name, unit.p_max_mw):
            yield Generator(bus, Chain.settled(name, levels.rates_per_h, repair_shape), levels.mw)
        elif (component := unit_component(unit)) and (component.rates_per_h is not None or state_sampling):
            chances, rates = component.states.probability, component.rates_per_h
            # State sampling needs the chances alone.
            chain = Chain(
                name, np.zeros((len(chances),) * 2) if rates is None else rates, chances, 0.0, repair_shape
            )
            yield Generator(bus, chain, component.states.mw)
        else:
            lacking.append(unit.name)
    if lacking:
        raise InputError(
            f"simulate needs two of failure_rate_per_yr (or mttf_h), repair_h and forced_outage_rate for "
            f"{some_names(lacking)}; give those columns, or --reliability FILE"
        )


def line_chains_of(system: System, repair_shape: float) -> dict[int, Chain]:
    if lacking := [line.name for line in system.lines if line.failure_rate_per_yr and line.repair_h is None]:
        raise InputError(
            f"lines: a failure rate needs repair_h too, but none is given for {some_names(lacking)}"
        )
    return {
        index: Chain.settled(f"line {line.name}", rates, repair_shape)
        for index, (line, rates) in enumerate(zip(system.lines, line_rates(system), strict=True))
        if line.failure_rate_per_yr
    }
