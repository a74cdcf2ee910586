"""The output of wind farms over a block of years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.errors import InputError
from riskuc.outages.chain import Chain, fleet_rates
from riskuc.outages.farm import chances_running, wind_states
from riskuc.outages.model import outages_of
from riskuc.simulation.core.sampler import Block, sample_paths, sample_states
from riskuc.system.base import Floats, Ints
from riskuc.system.system import System
from riskuc.system.time import TimeAxis
from riskuc.system.wind_farm import WindFarm
from riskuc.wind.arma import CorrelatedWind, site_of
from riskuc.wind.farm import power_curve


@dataclass(frozen=True)
class WindSupply:
    """A farm with a site follows that ARMA model, hour by hour. A chain without rates is drawn each hour afresh."""

    farms: tuple[WindFarm, ...] = ()
    # For each farm, the number of turbines that work.
    turbines: tuple[Chain, ...] = ()
    speeds: CorrelatedWind | None = None
    # For each farm without a site: the chain of its wind, and a turbine's output in each of its states.
    winds: tuple[tuple[Chain, Floats], ...] = ()

    @classmethod
    def of(cls, system: System, correlation: float) -> Self:
        winds, turbines = [], []
        for farm in system.wind_farms:
            turbine = outages_of(farm).long_run(farm.name)
            moves = turbine.chain("").rates_per_h if turbine and len(turbine.states) > 1 else np.zeros((2, 2))
            chances = chances_running(farm)
            turbines.append(Chain(f"turbines {farm.name}", fleet_rates(farm.turbines, moves), chances))
            if farm.site is None:
                wind = wind_states(farm, system.transitions)
                winds.append((wind.chain("wind"), wind.states.mw))
        sites = [site_of(farm) for farm in system.wind_farms if farm.site is not None]
        if correlation and len(sites) < 2:
            raise InputError("wind_correlation: it needs two or more wind farms with a site")
        speeds = CorrelatedWind(sites, correlation) if sites else None
        return cls(system.wind_farms, tuple(turbines), speeds, tuple(winds))

    @property
    def chains(self) -> list[Chain]:
        return [*self.turbines, *(chain for chain, _ in self.winds)]

    @property
    def capacity_mw(self) -> float:
        return sum(farm.capacity_mw for farm in self.farms)

    def output_mw(self, year: TimeAxis, block: Block) -> Sequence[Floats]:
        """For each farm, every period of the block's years."""
        hours, per_hour = math.ceil(year.hours), year.periods_in(1)
        drawn = (
            self.speeds.speeds_kmh(block.stream("wind speed"), hours * block.trials) if self.speeds else ()
        )
        speeds_kmh, winds, outputs = iter(drawn), iter(self.winds), []
        for farm, turbines in zip(self.farms, self.turbines, strict=True):
            if farm.site is None:
                chain, level_mw = next(winds)
                each_mw = level_mw[_hourly_states(chain, hours, block)]
            else:
                each_mw = farm.turbine_mw * power_curve(farm).output_pu(next(speeds_kmh))
            hourly_mw = (each_mw * _hourly_states(turbines, hours, block)).reshape(block.trials, hours)
            outputs.append(hourly_mw.repeat(per_hour, axis=1)[:, : year.periods].ravel())
        return outputs


def _hourly_states(chain: Chain, hours: int, block: Block) -> Ints:
    paths = (sample_states if chain.lacks_rates else sample_paths)([chain], hours, block)
    return np.repeat(paths.states[0], paths.periods()).astype(np.int64)
