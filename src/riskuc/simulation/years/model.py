"""A system as the long-run simulation sees it."""

from dataclasses import dataclass

import numpy as np

from riskuc.demand.year import Demand
from riskuc.errors import InputError, some_names
from riskuc.network.compensation import CompensatedShedding
from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import Evaluator
from riskuc.outages.chain import Chain
from riskuc.outages.common_mode import Mode
from riskuc.outages.model import outages_of
from riskuc.simulation.core.sampler import trials_per_block
from riskuc.simulation.years.wind_supply import WindSupply
from riskuc.system.base import Floats, Ints
from riskuc.system.simulation_plans import Contingencies
from riskuc.system.system import System

_MOST_YEARS = 50
# Periods times buses in a block, should every period be short of load.
_BLOCK_BUS_PERIODS = 11_000_000


@dataclass(frozen=True)
class Generator:
    bus: int
    chain: Chain
    level_mw: Floats
    # The most that it gives in each period of the year, where that is ever less than its highest level.
    cap_mw: Floats | None = None
    name: str = ""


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
    # (periods, buses): what the renewables that never fail can give.
    renewable_mw: Floats | None = None
    must_take_wind: bool = False
    compensated_lines: tuple[int, ...] = ()
    # The outages that the well-being analysis tries; None leaves it out.
    contingencies: Contingencies | None = None
    state_sampling: bool = False
    modes: tuple[Mode, ...] = ()

    @property
    def chains(self) -> list[Chain]:
        generators, modes = ([each.chain for each in rows] for rows in (self.generators, self.modes))
        return [*generators, *self.line_chains.values(), *modes]

    @property
    def cap_changes(self) -> Ints:
        """The periods of the year in which a generator's cap differs from the one before."""
        caps_mw = [g.cap_mw for g in self.generators if g.cap_mw is not None]
        return np.flatnonzero(np.any([mw != np.roll(mw, 1) for mw in caps_mw], axis=0))

    @property
    def block_years(self) -> int:
        hours, buses = self.demand.hours, len(self.grid.bus_names)
        width = self.demand.periods * (buses + len(self.wind.farms))
        most = int(np.clip(_BLOCK_BUS_PERIODS // width, 1, _MOST_YEARS))
        most = min([most, *(trials_per_block([chain], hours, 8, 1, most) for chain in self.wind.chains)])
        stretches = (hours if self.state_sampling else 1) + len(self.cap_changes)
        return trials_per_block(self.chains, hours, 2 * buses, stretches, most)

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


def line_chains_of(system: System, repair_shape: float) -> dict[int, Chain]:
    lines = enumerate(system.lines)
    parts = {index: outages_of(line).long_run(line.name) for index, line in lines if line.failure_rate_per_yr}
    if lacking := [system.lines[index].name for index, part in parts.items() if part is None]:
        raise InputError(
            f"lines: a failure rate needs repair_h too, but none is given for {some_names(lacking)}"
        )
    return {index: part.chain("line", repair_shape) for index, part in parts.items() if part}
