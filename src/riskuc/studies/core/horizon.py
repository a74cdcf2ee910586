"""The one place where a study's horizon and load are settled, and every series is put on that axis."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from riskuc.errors import InputError
from riskuc.studies.core.study import SystemStudy, loaded
from riskuc.system.base import Ints
from riskuc.system.horizon import Profile, averaged
from riskuc.system.schedule import StatedPeriod, StatedSchedule
from riskuc.system.series import Series
from riskuc.system.system import System
from riskuc.system.time import TimeAxis
from riskuc.system.timeline import MISSING, Timeline

_OWN_SERIES = "the system's series"


@dataclass
class Joiner:
    """A schedule sets the horizon, or else the load, or else the system's own series."""

    study: SystemStudy
    notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._asked = self.study.horizon_asked
        self._system: System = loaded(self.study.system)
        self._schedule: StatedSchedule | None = loaded(getattr(self.study, "schedule", None))
        self._load = None if self.study.load is None else _as_profile(loaded(self.study.load), "load")
        self._own = self._system.axis
        if self._load or self._schedule:
            self._system = self._system.model_copy(update={"load_mw": ()})
        self.axis = self._horizon()

    def system(self) -> System:
        """Its load is empty if there is none, or if it is to follow from the schedule."""
        system, axis, own = self._system, self.axis, self._own
        rows = np.zeros((axis.periods, 1), dtype=np.int64)
        if axis.periods and (system.load_mw or self._has_series(system)):
            try:
                rows = self._rows(own, _OWN_SERIES)
            except InputError:
                buses = tuple(bus.model_copy(update={"load_mw": ()}) for bus in system.buses)
                system = system.model_copy(update={"buses": buses})
                if system.load_mw or self._has_series(system) or (own.is_placed and self._asked.axis):
                    raise
                self.notices.append(
                    "The buses' own series do not span the horizon, so their peak loads set their shares."
                )
        if axis.periods:
            system = system.with_each_series(lambda values: _taken(values, rows), axis)
        load_mw = self.series(self._load, "load") if self._load else system.load_mw
        return system.model_copy(update={"load_mw": load_mw, "notices": (*system.notices, *self.notices)})

    def series(self, setting: float | Series | Profile, name: str) -> Series:
        """Megawatts that a setting gives, on the horizon. A single value holds throughout."""
        given = _as_profile(setting, name)
        if len(given.mw) == 1 and not given.time.is_placed:
            return given.mw * self.axis.periods
        return averaged(given.mw, self._rows(self._placed(given.axis), name))

    def periods(self) -> list[StatedPeriod]:
        """The schedule on the horizon."""
        assert self._schedule is not None
        rows = self._rows(self._placed(self._schedule.axis), "schedule")
        if rows.shape[1] > 1:
            raise InputError(
                f"schedule: its periods of {self._schedule.time.step_min} minutes cannot be averaged to "
                f"{self.axis.step_min}, since a unit is on or off; give --step {self._schedule.time.step_min}"
            )
        return [self._schedule.periods[row] for row in rows[:, 0]]

    def _has_series(self, system: System) -> bool:
        """Whether anything but the load belongs to certain periods. What has no times and is flat holds in any."""
        if self._own.is_placed:
            return any(len(values) > 1 or self._own.periods == 1 for _, values in system.every_series())
        return any(min(values) != max(values) for _, values in system.every_series())

    def _horizon(self) -> TimeAxis:
        asked, study, leader = self._asked, self.study, self._schedule or self._load
        long_run = not self._schedule and (study.whole_series or study.repeats_series)
        if long_run and isinstance(study.load, float | int) and self._has_series(self._system):
            leader = None  # One number is a constant load, beside the system's other series.
        source = self._own if leader is None else self._placed(leader.axis)
        axis = asked.axis or (asked.cut(source, "the load")[0] if source.periods else source)
        if fault := self._unmet(axis, may_be_short=leader is not None and not asked.axis):
            raise InputError(fault)
        if asked.start and not source.is_placed and not asked.axis:
            self.notices.append("The load has no times, so --start gives the time of its first period.")
        untimed = not (source if leader is None else leader.time).is_placed
        if untimed and source.step_min == 60 != (asked.step_min or self._own.step_min):
            self.notices.append("The load has no times, so each of its values holds for an hour.")
        return axis

    def _unmet(self, axis: TimeAxis, may_be_short: bool) -> str | None:
        """A setting of time that the horizon does not meet."""
        asked, name = self._asked, self._system.name
        if asked.load_column and self._load and not isinstance(self.study.load, Profile):
            return "load_column: it picks a column of a table, but the load is given as numbers"
        # A system that release 0.1 read from RTS-GMLC has its date in its name alone.
        if asked.first and axis.start is None and name != f"RTS-GMLC {asked.date}":
            return (
                f"{'date' if asked.start is None else 'start'}: the load has no times to choose from; "
                "a --start with a date, such as '2026-12-22 00:00', gives its first period that time"
            )
        if not asked.hours or may_be_short or axis.periods >= axis.periods_in(asked.hours):
            return None
        if not axis.periods:
            return f"hours: {name} has no series to cut; give a load for each hour instead"
        span = f" {Timeline.of(axis).span}" if axis.start else ""
        return f"hours: found {asked.hours:g}, but the series has only {axis.hours:g}{span}"

    def _placed(self, given: TimeAxis) -> TimeAxis:
        """Values without times are hours, or else the system's periods if they are as many."""
        asked, own = self._asked, self._own
        if given.is_placed or not (own.is_placed and own.periods):
            return given
        cut = asked.cut(own, _OWN_SERIES)[0] if not asked.axis else asked.axis
        if given.step_min == 60 and not (asked.step_min and asked.hours):
            for axis in (own, cut):
                if axis.periods == given.periods:
                    return axis
        if given.hours == cut.hours or asked.first or asked.hours:
            return cut.model_copy(update={"step_min": given.step_min, "periods": given.periods})
        return given

    def _rows(self, source: TimeAxis, name: str) -> Ints:
        """For each period of the horizon, the periods of `source` that fall in it."""
        line = Timeline.of(source.in_zone(self._asked.timezone))
        if not (source.is_placed and line.can_join(self.axis)):
            return self._paired_rows(source, name)
        try:
            rows = line.rows(self.axis)[1]
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        if (rows == MISSING).any():
            horizon = Timeline.of(self.axis).span
            raise InputError(f"{name}: found times {line.span}, which do not cover the horizon {horizon}")
        return rows

    def _paired_rows(self, source: TimeAxis, name: str) -> Ints:
        """Where one of the two has no times, both begin together."""
        axis, asked, line = self.axis, self._asked, Timeline.of(source)
        starts_late = asked.axis and (
            axis.first_hour or (axis.moment(0) or dt.datetime.min).time() != dt.time()
        )
        if starts_late:
            self.notices.append(f"There are no times in {name}, so its start is set against {axis.label(0)}.")
        row_for_row = source.periods == axis.periods and not (asked.step_min or asked.hours)
        if row_for_row and source.step_min == 60 != axis.step_min:
            self.notices.append(
                f"There are no times in {name}, so each value is taken as {axis.step_min} minutes."
            )
            return np.arange(axis.periods)[:, None]
        if source.hours == axis.hours or (asked.hours and source.hours > axis.hours and not starts_late):
            return line.rows(axis, int(line.elapsed_s[0]))[1]
        if self.study.repeats_series and name == _OWN_SERIES:
            self.notices.append("The system's series are repeated or cut to fit the horizon.")
            return np.arange(axis.periods)[:, None] * axis.step_min // source.step_min % source.periods
        leader = "schedule" if self._schedule and name != "schedule" else "load"
        cure = "give it times" if asked.axis else "give as many of each, or cut both with --start and --hours"
        other = f"{name} span" if name == _OWN_SERIES else f"the {name} spans"
        raise InputError(f"{leader}: it spans {axis.hours:g} h, but {other} {source.hours:g} h; {cure}")


def _as_profile(setting: float | Series | Profile, name: str) -> Profile:
    if setting == ():
        raise InputError(f"{name}: it has no values")
    return (
        setting
        if isinstance(setting, Profile)
        else Profile.model_construct(mw=tuple(np.ravel(setting).tolist()))
    )


def _taken(values: Series, rows: Ints) -> Series:
    return values * len(rows) if len(values) == 1 else averaged(values, rows)
