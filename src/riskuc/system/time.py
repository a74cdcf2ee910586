"""The time axis of a system: a start, a step and a length."""

import datetime as dt
import math
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, field_serializer, field_validator

from riskuc.system.base import MAX_PERIODS, Value

STEPS_MIN = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)
# A time of day with no date is reckoned on this one.
NO_DATE = dt.date(1970, 1, 1)


def _dividing_an_hour(minutes: int) -> int:
    if minutes not in STEPS_MIN:
        raise ValueError(f"found {minutes}, expected minutes that divide an hour, such as 5, 15, 30 or 60")
    return minutes


def _known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        wanted = name.strip().lower().replace(" ", "_")
        near = sorted(z for z in available_timezones() if wanted in (z.lower(), z.lower().split("/")[-1]))
        hint = f"; did you mean {near[0]!r}?" if near else ", such as Europe/Berlin, America/Chicago or UTC"
        raise ValueError(f"found {name!r}, expected the name of a time zone{hint}") from None


def _within_calendar(moment: dt.datetime | dt.time) -> dt.datetime | dt.time:
    if isinstance(moment, dt.datetime) and not 1000 <= moment.year <= 9000:
        raise ValueError(f"found the year {moment.year}, expected 1000 to 9000")
    return moment


Step = Annotated[int, AfterValidator(_dividing_an_hour)]
Zone = Annotated[str, Field(max_length=60), AfterValidator(_known_zone)]
StartTime = Annotated[dt.datetime | dt.time, AfterValidator(_within_calendar)]


def placed(moment: dt.datetime, zone: str | None) -> dt.datetime:
    """The moment on that zone's clock. Its offset is fixed, so that adding to it gives elapsed time."""
    if zone is not None:
        moment = moment.astimezone(ZoneInfo(zone)) if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=dt.timezone(offset), fold=0)


class Timing(Value):
    """When a series starts, and how long its periods are. The series itself gives the length."""

    # Only a time of day where no date is given, and None where there are no times.
    start: StartTime | None = None
    step_min: Step = 60
    timezone: Zone | None = None
    # Where no zone is named: (minutes from the start, minutes by which the clocks then go forward).
    clock_changes: Annotated[
        tuple[tuple[int, Annotated[int, Field(ge=-180, le=180)]], ...], Field(max_length=100)
    ] = ()
    # Where rows are numbered, but not from the beginning: the number of the first.
    first_hour: Annotated[float, Field(gt=1, le=1e9)] | None = None

    @field_validator("start")
    @classmethod
    def _with_fixed_offset(cls, start: StartTime | None) -> StartTime | None:
        return placed(start, None) if isinstance(start, dt.datetime) else start

    @field_serializer("start")
    def _as_text(self, start: StartTime | None) -> str | None:
        """Also in `model_dump()`, which programs hand to `json.dumps`."""
        return None if start is None else start.isoformat()

    @property
    def step_h(self) -> float:
        return self.step_min / 60

    @property
    def is_placed(self) -> bool:
        """Whether other series can be joined to it by their times, and not only row by row."""
        return self.start is not None or self.first_hour is not None

    def periods_in(self, hours: float) -> int:
        """The whole periods that a span takes, rounded up.

        >>> Timing(step_min=15).periods_in(0.6)
        3
        """
        # A third of an hour is typed as 0.3334 as often as 0.3333.
        return math.ceil(hours * 60 / self.step_min - 0.01 / self.step_min)

    def hour(self, period: int) -> float:
        """The hours gone by at the end of a period, which for hourly periods is its number from 1."""
        return period + 1 if self.step_min == 60 else round((period + 1) * self.step_h, 6)

    def moment(self, period: int) -> dt.datetime | None:
        """What the clock shows at the start of a period."""
        if self.start is None:
            return None
        minutes = period * self.step_min
        if isinstance(self.start, dt.time):
            return dt.datetime.combine(NO_DATE, self.start, None) + dt.timedelta(minutes=minutes)
        moment = placed(self.start, self.timezone) + dt.timedelta(minutes=minutes)
        if self.timezone or not self.clock_changes:
            return placed(moment, self.timezone)
        forward = dt.timedelta(minutes=sum(by for after, by in self.clock_changes if after <= minutes))
        offset = moment.utcoffset()
        return moment + forward if offset is None else moment.astimezone(dt.timezone(offset + forward))

    def time(self, period: int) -> str | None:
        """The start of a period in ISO 8601."""
        moment = self.moment(period)
        if moment is None:
            return None
        return (moment.time() if isinstance(self.start, dt.time) else moment).isoformat()

    def label(self, period: int) -> str:
        """How a message names a period."""
        return period_label(period, self.step_min, self.time(period))

    def over(self, periods: int) -> "TimeAxis":
        fields: dict[str, Any] = dict(self, periods=periods)
        return TimeAxis.model_construct(**fields)

    def in_zone(self, zone: str | None) -> Self:
        if zone is None or not isinstance(self.start, dt.datetime):
            return self
        start = placed(placed(self.start, self.timezone), zone)
        return self.model_copy(update={"start": start, "timezone": zone, "clock_changes": ()})


# Hours with no times. Made without validation, which would slow every start.
PLAIN_HOURS = Timing.model_construct()


class TimeAxis(Timing):
    periods: Annotated[int, Field(ge=0, le=MAX_PERIODS)]

    @property
    def hours(self) -> float:
        return self.periods * self.step_min / 60

    @property
    def timing(self) -> Timing:
        return Timing.model_construct(**{name: getattr(self, name) for name in Timing.model_fields})

    def times(self) -> list[str | None]:
        return [self.time(period) for period in range(self.periods)]

    def stretch(self, first: int, end: int) -> "TimeAxis":
        """The periods from `first` up to `end`."""
        skipped_min, moment = first * self.step_min, self.moment(first)
        update = {
            "periods": min(end, self.periods) - first,
            "start": moment.time() if moment and isinstance(self.start, dt.time) else moment,
            "clock_changes": tuple(
                (at - skipped_min, by) for at, by in self.clock_changes if at > skipped_min
            ),
            "first_hour": self.first_hour and self.first_hour + skipped_min / 60,
        }
        return self.model_copy(update=update)


def period_label(period: int, step_min: int, time: str | None) -> str:
    """
    >>> period_label(2, 60, None), period_label(2, 15, "2026-12-22T18:30:00+01:00")
    ('hour 3', 'period 3 (2026-12-22 18:30)')
    """
    name = f"{'hour' if step_min == 60 else 'period'} {period + 1}"
    return name if time is None else f"{name} ({time[:16].replace('T', ' ') if 'T' in time else time[:5]})"
