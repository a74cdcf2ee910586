"""A wind farm in the long run: the states of its wind, and of its turbines."""

from collections.abc import Sequence

import numpy as np

from riskuc.outages.component import Component
from riskuc.outages.model import markov_wind, outages_of
from riskuc.system.base import Floats
from riskuc.system.outages import Transition
from riskuc.system.wind_farm import WindFarm
from riskuc.wind.farm import turbine_states

# So many turbines out at once that the chance is below this cannot show in any index.
_NEGLIGIBLE = 1e-20


def wind_states(
    farm: WindFarm, transitions: Sequence[Transition], measured_kmh: Floats | None = None
) -> Component:
    """The output of one running turbine. Only transitions give it rates."""
    if farm.site is None and (wind := markov_wind(farm, transitions)):
        return Component.settled(farm.name, *wind.markov())
    return Component.of(farm.name, *turbine_states(farm, measured_kmh))


def turbine_outage_rate(farm: WindFarm) -> float:
    turbine = outages_of(farm).long_run(farm.name)
    assert turbine is not None
    return float(turbine.states.probability @ (1 - turbine.states.mw))


def chances_running(farm: WindFarm) -> Floats:
    """Of each number of turbines, from none. They fail independently."""
    chances, out = np.ones(1), turbine_outage_rate(farm)
    for _ in range(farm.turbines):
        chances = np.convolve(chances, [out, 1 - out])
    return chances


def farm_states(farm: WindFarm, wind: Component) -> Component:
    chances = chances_running(farm)
    running = np.flatnonzero(chances > _NEGLIGIBLE)
    mw, probability = np.outer(running, wind.states.mw), np.outer(chances[running], wind.states.probability)
    return Component.of(farm.name, mw.ravel(), probability.ravel())
