"""From a wind farm to the output of its turbines, which all see the same speed."""

from statistics import fmean

from riskuc.errors import InputError
from riskuc.system.base import Floats
from riskuc.system.wind_farm import WindFarm, by_site, wind_fault
from riskuc.wind.arma import site_of
from riskuc.wind.power_curve import PowerCurve
from riskuc.wind.speed import MeasuredSpeed, NormalSpeed, SpeedModel, WeibullSpeed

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
