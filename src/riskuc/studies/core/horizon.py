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
                if system.load_mw or self._has_series(system):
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
        asked, study = self._asked, self.study
        leader = self._schedule or self._load
        # In the long run, one value is a constant load.
        if (
            leader is self._load
            and leader
            and leader.axis.periods == 1
            and (study.whole_series or study.repeats_series)
        ):
            leader = None if self._has_series(self._system) else leader
        if asked.load_column and study.load is not None and not isinstance(study.load, Profile):
            raise InputError("load_column: it picks a column of a table, but the load is given as numbers")
        source = self._own if leader is None else self._placed(leader.axis)
        axis = asked.axis or (asked.cut(source, "the load")[0] if source.periods else source)
        # A system that release 0.1 read from RTS-GMLC has its date in its name alone.
        if asked.first and axis.start is None and self._system.name != f"RTS-GMLC {asked.date}":
            flag = "date" if asked.start is None else "start"
            raise InputError(
                f"{flag}: the load has no times to choose from; "
                "a --start with a date, such as '2026-12-22 00:00', gives its first period that time"
            )
        if asked.hours and axis.periods < axis.periods_in(asked.hours) and (leader is None or asked.axis):
            if not axis.periods:
                raise InputError(
                    f"hours: {self._system.name} has no series to cut; give a load for each hour instead"
                )
            since = f" from {axis.label(0).partition('(')[2].rstrip(')')}" if axis.start else ""
            raise InputError(f"hours: found {asked.hours:g}, but the series has only {axis.hours:g}{since}")
        if asked.start and not source.is_placed and not asked.axis:
            self.notices.append("The load has no times, so --start gives the time of its first period.")
        untimed = leader is not None and not leader.time.is_placed
        if source.step_min == 60 != (asked.step_min or self._own.step_min) and (
            untimed or not source.is_placed
        ):
            self.notices.append("The load has no times, so each of its values holds for an hour.")
        return axis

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
        if given.hours == cut.hours or asked.start or asked.hours:
            return cut.model_copy(update={"step_min": given.step_min, "periods": given.periods})
        return given

    def _rows(self, source: TimeAxis, name: str) -> Ints:
        """For each period of the horizon, the periods of `source` that fall in it."""
        axis, asked = self.axis, self._asked
        line = Timeline.of(source.in_zone(asked.timezone))
        if line.can_join(axis) and source.is_placed:
            try:
                rows = line.rows(axis)[1]
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
            if (rows == MISSING).any():
                raise InputError(
                    f"{name}: found times {line.span}, but the horizon runs {Timeline.of(axis).span}"
                )
            return rows
        at_midnight = (axis.moment(0) or dt.datetime.min).time() == dt.time() and not axis.first_hour
        if asked.axis and not at_midnight:
            self.notices.append(
                f"There are no times in {name}, so the first value is set against {axis.label(0)}."
            )
        if (
            source.step_min == 60 != axis.step_min
            and source.periods == axis.periods
            and not (asked.step_min or asked.hours)
        ):
            self.notices.append(
                f"There are no times in {name}, so each value is taken as {axis.step_min} minutes."
            )
            return np.arange(axis.periods)[:, None]
        cut = asked.hours and source.hours > axis.hours and (at_midnight or not asked.axis)
        if source.hours == axis.hours or cut:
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
