"""The load that an adequacy study stands on."""

from dataclasses import dataclass, replace

import numpy as np

from riskuc.capacity_tables.loads import DailyPeaks, Load, LoadDuration, LoadSeries
from riskuc.demand.year import years_in
from riskuc.errors import InputError
from riskuc.network.grid import Grid
from riskuc.studies.adequacy.result import AdequacyLoad
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.study import loaded
from riskuc.studies.long_run import has_built_in_load, long_run_demand, varying_renewables
from riskuc.studies.long_run_capacity import unit_caps_mw
from riskuc.system.customers import LoadModel
from riskuc.system.duration_curve import DurationCurve
from riskuc.system.system import System

_SOURCES: dict[AdequacyLoad, str] = {
    "standard": "The standard hourly profile of the IEEE RTS",
    "series": "A series of load",
    "sector": "The load of the system's customer sectors",
    "constant": "A constant load",
    "daily-peaks": "A series of daily peaks",
    "duration-curve": "A load duration curve",
}


@dataclass(frozen=True)
class ChosenLoad:
    load: Load
    model: AdequacyLoad

    @property
    def peak_mw(self) -> float:
        return float(self.load.mw.max())

    @property
    def years(self) -> float:
        return 1.0 if isinstance(self.load, LoadDuration) else years_in(self.load.hours)

    @property
    def note(self) -> str:
        hours = self.load.hours
        span = f"{hours / 24:,g} days" if self.model == "daily-peaks" else f"{hours:,g} hours"
        if self.years == 1:
            treatment = "count as one year"
        elif self.years > 1:
            treatment = f"count as {self.years:.4g} years, and the indices are their yearly mean"
        else:
            treatment = (
                f"are taken to repeat all year, so the indices are {1 / self.years:.4g} times their sums"
            )
        return f"{_SOURCES[self.model]}, with a peak of {self.peak_mw:,g} MW. Its {span} {treatment}."


def chosen_load(study: AdequacyStudy, system: System) -> ChosenLoad:
    if study.duration_curve is not None:
        chosen = ChosenLoad(_duration_curve(study), "duration-curve")
    elif study.daily_peaks is not None:
        chosen = ChosenLoad(DailyPeaks(np.array(loaded(study.daily_peaks), float, ndmin=1)), "daily-peaks")
    else:
        return _by_period(study, system)
    if not chosen.load.mw.any():
        raise InputError(f"load: it {'is 0 MW throughout' if len(chosen.load.mw) else 'has no values'}")
    if study.peak is None:
        return chosen
    return replace(chosen, load=replace(chosen.load, mw=chosen.load.mw / chosen.peak_mw * study.peak))


def _by_period(study: AdequacyStudy, system: System) -> ChosenLoad:
    usual: LoadModel = "standard" if not system.load_mw or has_built_in_load(system) else "series"
    model, peak_mw = study.load_model or usual, study.peak
    if model == "series" and loaded(study.system).periods == 1 and study.load is None and any(system.load_mw):
        model, peak_mw = "constant", peak_mw or system.load_mw[0]
    demand = long_run_demand(study, system, Grid.single_bus(), model, peak_mw)
    mw = demand.total_mw
    if demand.model == "constant" and varying_renewables(study, system):
        mw = np.resize(mw, len(system.renewables[0].max_mw))
    elif demand.model == "constant" and any(len(caps) > 1 for caps in unit_caps_mw(system).values()):
        mw = np.resize(mw, system.axis.periods)
    return ChosenLoad(LoadSeries.of(mw, demand.time), demand.model)


def _duration_curve(study: AdequacyStudy) -> LoadDuration:
    assert study.duration_curve is not None
    curve: DurationCurve = loaded(study.duration_curve)
    if curve.per_unit and study.peak is None:
        raise InputError("duration_curve: its loads are per unit; give the peak in MW with --peak")
    mw, fraction = np.array([(point.load_mw, point.time_fraction) for point in curve.from_peak[::-1]]).T
    return LoadDuration(mw, fraction, study.year_hours)
