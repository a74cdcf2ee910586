"""A wind farm in the long run: the states of its wind, and of its turbines."""

from collections.abc import Sequence

from riskuc.outages.component import Component
from riskuc.outages.model import markov_wind, outages_of
from riskuc.system.base import Floats
from riskuc.system.outages import Transition
from riskuc.system.wind_farm import WindFarm
from riskuc.wind.farm import turbine_states, with_outages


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


def farm_states(farm: WindFarm, wind: Component) -> Component:
    states = with_outages(wind.states.mw, wind.states.probability, farm.turbines, turbine_outage_rate(farm))
    return Component.of(farm.name, *states)
