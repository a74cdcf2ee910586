"""Hourly output of wind farms over a block of years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.errors import InputError
from riskuc.outages.chain import Chain
from riskuc.outages.equipment import stated_levels, turbine_rates
from riskuc.simulation.core.sampler import Block, sample_paths
from riskuc.system.base import Floats, Ints
from riskuc.system.simulation_data import WindFarm
from riskuc.system.system import System
from riskuc.wind.arma import SITES, CorrelatedWind, site_of
from riskuc.wind.farm import power_curve


@dataclass(frozen=True)
class WindSupply:
    """A farm with a site follows that ARMA model; any other follows its transitions."""

    farms: tuple[WindFarm, ...]
    turbines: tuple[Chain, ...]
    speeds: CorrelatedWind | None
    # By name: the chain of the wind, and a turbine's output in each of its states.
    markov: dict[str, tuple[Chain, Floats]]

    @classmethod
    def of(cls, system: System, correlation: float) -> Self:
        markov, turbines = {}, []
        for farm in system.wind_farms:
            turbines.append(
                Chain.settled(f"turbines {farm.name}", turbine_rates(farm))
                if farm.failure_rate_per_yr
                else Chain.known(f"turbines {farm.name}", turbine_rates(farm), farm.turbines)
            )
            if farm.site is None:
                levels = stated_levels(system, farm.name, farm.turbine_mw)
                if levels is None:
                    raise InputError(
                        f"wind_farms: {farm.name} needs a site ({', '.join(SITES)}), or transitions"
                    )
                markov[farm.name] = Chain.settled(f"wind {farm.name}", levels.rates_per_h), levels.mw
        sites = [site_of(farm) for farm in system.wind_farms if farm.site is not None]
        if correlation and len(sites) < 2:
            raise InputError("wind_correlation: it needs two or more wind farms with a site")
        return cls(
            system.wind_farms, tuple(turbines), CorrelatedWind(sites, correlation) if sites else None, markov
        )

    @property
    def chains(self) -> list[Chain]:
        return [*self.turbines, *(chain for chain, _ in self.markov.values())]

    @property
    def capacity_mw(self) -> float:
        return sum(farm.capacity_mw for farm in self.farms)

    def output_mw(self, hours: int, block: Block) -> Sequence[Floats]:
        """For each farm, every hour of the block's years."""
        drawn = (
            self.speeds.speeds_kmh(block.stream("wind speed"), hours * block.trials) if self.speeds else ()
        )
        speeds_kmh, outputs = iter(drawn), []
        for farm, turbines in zip(self.farms, self.turbines, strict=True):
            if farm.name in self.markov:
                chain, level_mw = self.markov[farm.name]
                each_mw = level_mw[_hourly_states(chain, hours, block)]
            else:
                each_mw = farm.turbine_mw * power_curve(farm).output_pu(next(speeds_kmh))
            outputs.append(each_mw * _hourly_states(turbines, hours, block))
        return outputs


def _hourly_states(chain: Chain, hours: int, block: Block) -> Ints:
    paths = sample_paths([chain], hours, block)
    return np.repeat(paths.states[0], paths.hours()).astype(np.int64)
