"""The load that an adequacy study stands on, and the words that name it."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from riskuc.adequacy.loads import DailyPeaks, HourlyLoad, Load, LoadDuration, years_in
from riskuc.adequacy.rts_profile import rts_load_pu
from riskuc.errors import InputError
from riskuc.formats.native.builtin import builtin_path
from riskuc.formats.native.series import read_load
from riskuc.studies.adequacy.result import LoadModel
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.study import loaded
from riskuc.system.adequacy import DurationCurve
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.system import System


@dataclass(frozen=True)
class ChosenLoad:
    load: Load
    model: LoadModel
    source: str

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
        return f"{self.source}, with a peak of {self.peak_mw:,g} MW. Its {span} {treatment}."


def chosen_load(study: AdequacyStudy, system: System) -> ChosenLoad:
    chosen = _unscaled(study, system)
    if chosen.peak_mw == 0:
        raise InputError("load: it is 0 MW throughout")
    if study.peak is None:
        return chosen
    return replace(chosen, load=replace(chosen.load, mw=chosen.load.mw / chosen.peak_mw * study.peak))


def _unscaled(study: AdequacyStudy, system: System) -> ChosenLoad:
    if study.duration_curve is not None:
        return ChosenLoad(_duration_curve(study), "duration-curve", "A load duration curve")
    if study.daily_peaks is not None:
        return ChosenLoad(DailyPeaks(_series(study.daily_peaks)), "daily-peaks", "A series of daily peaks")
    if study.load is not None:
        return _hourly(_series(study.load), "The given hourly load", system)
    if study.load_model == "series" and not system.load_mw:
        raise InputError(
            "load_model: the system has no load of its own; give --load, or --peak for the RTS year"
        )
    if (
        study.load_model == "standard"
        or not system.load_mw
        or (study.load_model is None and _is_built_in(system))
    ):
        load = HourlyLoad(rts_load_pu() * (study.peak or _own_peak_mw(system)))
        return ChosenLoad(load, "standard", "The standard hourly profile of the IEEE RTS")
    return _hourly(np.array(system.load_mw), "The system's own hourly load", system)


def _series(given: float | tuple[float, ...] | str) -> Floats:
    mw = np.atleast_1d(np.array(loaded(given), dtype=float))
    if not len(mw):
        raise InputError("load: it has no values")
    return mw


def _hourly(mw: Floats, source: str, system: System) -> ChosenLoad:
    if len(mw) > 1:
        return ChosenLoad(HourlyLoad(mw), "series", source)
    hours = max((len(renewable.max_mw) for renewable in system.renewables), default=int(HOURS_PER_YEAR))
    return ChosenLoad(HourlyLoad(mw.repeat(hours)), "constant", "A constant load")


def _duration_curve(study: AdequacyStudy) -> LoadDuration:
    assert study.duration_curve is not None
    curve: DurationCurve = loaded(study.duration_curve)
    if curve.per_unit and study.peak is None:
        raise InputError("duration_curve: its loads are per unit; give the peak in MW with --peak")
    mw, fraction = np.array([(point.load_mw, point.time_fraction) for point in curve.from_peak[::-1]]).T
    return LoadDuration(mw, fraction, study.year_hours)


def _is_built_in(system: System) -> bool:
    """Such a system's own load is one day, meant for scheduling; its buses hold the yearly peak."""
    folder = builtin_path(system.name)
    return folder is not None and bool(system.buses) and system.load_mw == _built_in_load_mw(folder)


@cache
def _built_in_load_mw(folder: Path) -> tuple[float, ...]:
    return read_load(folder / "load.csv")


def _own_peak_mw(system: System) -> float:
    peak_mw = system.yearly_peak_mw
    if not peak_mw:
        raise InputError(
            "load: the system has none; give --peak for the standard RTS year at that peak, "
            "or --load, --daily-peaks or --duration-curve"
        )
    return peak_mw
