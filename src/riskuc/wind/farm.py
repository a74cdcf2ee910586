"""From a wind farm to the output of its turbines, which all see the same speed."""

from statistics import fmean

import numpy as np

from riskuc.errors import InputError
from riskuc.system.base import Floats
from riskuc.system.wind_farm import WindFarm, by_site, wind_fault
from riskuc.wind.arma import site_of
from riskuc.wind.power_curve import PowerCurve
from riskuc.wind.speed import MeasuredSpeed, NormalSpeed, SpeedModel, WeibullSpeed

# So many turbines out at once that the chance is below this cannot show in any index.
_NEGLIGIBLE = 1e-20
_LEAST_SITE_STEPS = 200


def power_curve(farm: WindFarm) -> PowerCurve:
    return PowerCurve(farm.cut_in_kmh, farm.rated_kmh, farm.cut_out_kmh, farm.ramp)


def speed_model(farm: WindFarm, measured_kmh: Floats | None = None) -> SpeedModel:
    """The common model of several sites has their mean speed and their mean deviation (eq. 3.18, 3.19)."""
    if farm.site is not None:
        site = site_of(farm)
        return NormalSpeed(site.mean_kmh, site.speed_sd_kmh)
    if fault := wind_fault(farm):
        raise InputError(f"wind_farms: {farm.name} has no transitions, and in column {': '.join(fault)}")
    if measured_kmh is None:
        if farm.speed_column:
            raise InputError(f"wind_farms: the speed_column of {farm.name} needs --wind-series, in adequacy")
        mean_kmh, sd_kmh = fmean(by_site(farm.mean_kmh)), fmean(by_site(farm.sd_kmh or 0.0))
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


def turbine_states(farm: WindFarm, measured_kmh: Floats | None = None) -> tuple[Floats, Floats]:
    """The outputs in MW of one running turbine, and their long-run probabilities; not merged."""
    steps = max(farm.steps, _LEAST_SITE_STEPS) if farm.site else farm.steps
    output_pu, probability = speed_model(farm, measured_kmh).output_states(power_curve(farm), steps)
    return output_pu * farm.turbine_mw, probability


def chances_running(turbines: int, outage_rate: float) -> Floats:
    """Of each number of turbines, from none."""
    chances = np.ones(1)
    for _ in range(turbines):
        chances = np.convolve(chances, [outage_rate, 1 - outage_rate])
    return chances


def with_outages(
    turbine_mw: Floats, probability: Floats, turbines: int, outage_rate: float
) -> tuple[Floats, Floats]:
    """From the states of one running turbine to those of a farm whose turbines fail independently."""
    chance_running = chances_running(turbines, outage_rate)
    running = np.flatnonzero(chance_running > _NEGLIGIBLE)
    return np.outer(running, turbine_mw).ravel(), np.outer(chance_running[running], probability).ravel()
