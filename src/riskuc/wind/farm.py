"""A wind farm as one multi-state unit: all its turbines see the same speed."""

from statistics import fmean

import numpy as np

from riskuc.system.adequacy import AddedFarm
from riskuc.system.base import Floats
from riskuc.system.simulation_data import Turbines
from riskuc.wind.power_curve import PowerCurve
from riskuc.wind.speed import MeasuredSpeed, NormalSpeed, SpeedModel, WeibullSpeed

# So many turbines out at once that the chance is below this cannot show in any index.
_NEGLIGIBLE = 1e-20


def power_curve(farm: Turbines) -> PowerCurve:
    ramp = farm.ramp if isinstance(farm, AddedFarm) else "quadratic"
    return PowerCurve(farm.cut_in_kmh, farm.rated_kmh, farm.cut_out_kmh, ramp)


def speed_model(farm: AddedFarm, measured_kmh: Floats | None = None) -> SpeedModel:
    """The common model of several sites has their mean speed and their mean deviation (eq. 3.18, 3.19)."""
    if measured_kmh is None:
        mean_kmh, sd_kmh = fmean(farm.mean_kmh), fmean(farm.sd_kmh or (0.0,))
    elif farm.distribution is None:
        return MeasuredSpeed(measured_kmh)
    else:
        mean_kmh, sd_kmh = float(measured_kmh.mean()), float(measured_kmh.std(ddof=1))
        if sd_kmh == 0:
            return MeasuredSpeed(measured_kmh)
    if farm.distribution == "rayleigh":
        return WeibullSpeed.rayleigh(mean_kmh)
    if farm.distribution == "weibull":
        return WeibullSpeed.matching(mean_kmh, sd_kmh)
    return NormalSpeed(mean_kmh, sd_kmh)


def output_states(farm: AddedFarm, speeds: SpeedModel) -> tuple[Floats, Floats]:
    """The farm's outputs in MW and their probabilities, over speeds and turbine outages; not merged."""
    output_pu, probability = speeds.output_states(power_curve(farm), farm.steps)
    return with_outages(output_pu * farm.turbine_mw, probability, farm.turbines, farm.forced_outage_rate)


def with_outages(
    turbine_mw: Floats, probability: Floats, turbines: int, outage_rate: float
) -> tuple[Floats, Floats]:
    """From the states of one running turbine to those of a farm whose turbines fail independently."""
    chance_running = np.ones(1)
    for _ in range(turbines):
        chance_running = np.convolve(chance_running, [outage_rate, 1 - outage_rate])
    running = np.flatnonzero(chance_running > _NEGLIGIBLE)
    return np.outer(running, turbine_mw).ravel(), np.outer(chance_running[running], probability).ravel()


def mean_output_mw(farm: AddedFarm, speed_kmh: Floats) -> Floats:
    """Output at each speed, with the mean number of turbines running."""
    return farm.capacity_mw * (1 - farm.forced_outage_rate) * power_curve(farm).output_pu(speed_kmh)
