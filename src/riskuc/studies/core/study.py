"""What every study shares. One Study value is the scenario file, the HTTP body and the command's flags."""

import datetime
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import Field

from riskuc.formats.core.files import InMemory, Source
from riskuc.formats.native.builtin import system_path
from riskuc.system.base import (
    AS_IT_IS,
    MAX_HOURS,
    WHOLE_STAYS_WHOLE,
    Megawatts,
    Name,
    RatePerYear,
    SeriesMw,
    Value,
)
from riskuc.system.changes import Change
from riskuc.system.horizon import Horizon, Profile
from riskuc.system.reliability_data import ReliabilityData
from riskuc.system.schedule import StatedSchedule
from riskuc.system.state import EarlierPlan
from riskuc.system.system import System
from riskuc.system.time import StartTime, Step, Zone

T = TypeVar("T")


@dataclass(frozen=True)
class FromFile:
    """Marks a field whose text names a file. `reader` is "module:function", imported when it is needed.

    The function takes the path, and as keywords the study's attributes that `options` names.
    """

    reader: str
    options: tuple[str, ...] = ()

    def read(self, source: Source, study: "Study") -> Any:
        from pkgutil import resolve_name

        return resolve_name(self.reader)(source, **{name: getattr(study, name) for name in self.options})


# These settle the horizon and the state at its start, which the readers of the others need.
_SET_HORIZON = ("schedule", "load")
_READ_FIRST = (*_SET_HORIZON, "after")

LoadSetting = Annotated[
    Megawatts | SeriesMw | str | Profile | None,
    FromFile("riskuc.formats.native.load:read_load", options=("horizon_asked",)),
    Field(description="MW; a comma list, one per hour; or a table with a column of load."),
]
ScheduleSetting = Annotated[
    str | StatedSchedule | None,
    FromFile("riskuc.formats.native.schedule:read_schedule", options=("horizon_asked",)),
]


class Study(Value):
    """A field's description is its help text, and its name is its flag and its scenario key."""

    format: Literal[1] = 1
    study: str

    def file_fields(self) -> Iterator[tuple[str, FromFile]]:
        """The fields that still name a file, or hold a table in its place."""
        for name, info in type(self).model_fields.items():
            for mark in info.metadata:
                if isinstance(mark, FromFile) and isinstance(getattr(self, name), str | InMemory):
                    yield name, mark

    def with_inputs(self, locate: Callable[[str], Path] = Path) -> Self:
        """The same study with every file read into it, so that it runs anywhere.

        `locate` turns a name into a path, or raises InputError where the name is not allowed.
        """
        study = self
        for name, mark in sorted(self.file_fields(), key=lambda item: (*_READ_FIRST, item[0]).index(item[0])):
            source = getattr(self, name)
            if isinstance(source, str):
                source = system_path(source, locate) if name == "system" else locate(source)
            study = study.model_copy(update={name: mark.read(source, study)})
        return study

    def digest(self) -> str:
        """SHA-256 of the settings and, after `with_inputs`, of the data. Where it runs plays no part."""
        text = self.model_dump_json(exclude={"workers", "scheduler"}, exclude_defaults=True)
        return hashlib.sha256(f"{self.study}:{text}".encode()).hexdigest()


class TimedStudy(Study):
    """A study that reads tables with times."""

    timezone: Zone | None = Field(
        None,
        description="Places times that have no offset, such as Europe/Berlin, and so settles clock changes.",
    )
    day_first: bool | None = Field(
        None, description="Whether 03/04/2026 is in April. Default: as the dates themselves show."
    )

    @property
    def horizon_asked(self) -> Horizon:
        return Horizon(timezone=self.timezone, day_first=self.day_first)


class SystemStudy(TimedStudy):
    """A study of one system, with the adjustments that apply to any."""

    # Whether a date stands for all that follows it, and not for its own day.
    whole_series: ClassVar[bool] = False
    # Whether series without times are repeated or cut where they do not fit the horizon.
    repeats_series: ClassVar[bool] = False

    system: Annotated[
        str | System,
        FromFile("riskuc.formats.system:read_system", options=("horizon_asked", "skip_unsupported")),
        Field(description="A built-in name, units table, system folder or workbook, or another tool's case."),
    ]
    skip_unsupported: bool = Field(
        False,
        description="Leave out, with a notice, what another tool's case holds and riskuc cannot express.",
    )
    load_column: Name | None = Field(
        None, description="The heading of the load among several columns; A+B adds two of them."
    )
    date: datetime.date | None = Field(None, description="The day to take from series that have dates.")
    start: StartTime | None = Field(None, description="When the horizon starts, such as '2026-12-22 06:00'.")
    hours: Annotated[float, Field(gt=0, le=MAX_HOURS), WHOLE_STAYS_WHOLE, AS_IT_IS] | None = Field(
        None, description="Length of the horizon. Default: as long as the load."
    )
    reliability: Annotated[
        str | ReliabilityData | None,
        FromFile("riskuc.formats.native.reliability:read_reliability"),
        Field(description="Failure and ramp rates by unit name: our columns, or RTS-GMLC's gen.csv."),
    ] = None
    failure_rate: RatePerYear | None = Field(None, description="Failures a year, for units that have none.")
    failure_scale: float = Field(1.0, ge=0, le=1e6, description="Multiplies every failure rate.")
    changes: Annotated[
        str | tuple[Change, ...] | None,
        FromFile("riskuc.formats.native.changes:read_changes", options=("horizon_asked",)),
        Field(
            description="A changes table, such as a trip. It overrides the system's own where they overlap."
        ),
    ] = None
    units_out: tuple[Name, ...] = Field((), description="Units that are not available.")
    load: LoadSetting = None

    @property
    def period_min(self) -> int | None:
        """The length of a period, where one is asked for."""
        return None

    @property
    def horizon_asked(self) -> Horizon:
        """What the study asks of time, with the axis of its schedule or its load once one with times is read."""
        asked = Horizon(
            self.start,
            self.date,
            self.hours,
            self.period_min,
            self.timezone,
            self.day_first,
            self.load_column,
            self.whole_series,
            own_load=self.load is None and getattr(self, "schedule", None) is None,
        )
        if isinstance(earlier := getattr(self, "after", None), EarlierPlan) and earlier.handover:
            asked = replace(asked, carried=frozenset(earlier.handover.began_with.storage))
        for name in _SET_HORIZON:
            given = getattr(self, name, None)
            if isinstance(given, Profile | StatedSchedule) and given.time.is_placed:
                return replace(asked, axis=asked.cut(given.axis, f"the {name}")[0])
        return asked


StepSetting = Annotated[
    Step | None,
    Field(description="Minutes of a period; series are averaged or repeated to it. Default: the load's own."),
]


class SteppedStudy(SystemStudy):
    step: StepSetting = None

    @property
    def period_min(self) -> int | None:
        return self.step


class ParallelStudy(Study):
    """A study whose parts run side by side. Neither field changes the result."""

    workers: int | None = Field(None, ge=1, le=1024, description="Local processes. Default: all cores.")
    scheduler: str | None = Field(None, description="Address of a Dask scheduler to use instead.")


def changed(study: Study, names: str) -> list[str]:
    """Which of these settings, with spaces between, differ from their defaults."""
    return [name for name in names.split() if getattr(study, name) != type(study).model_fields[name].default]


def unmet_needs(study: Study, needs: dict[str, str]) -> Iterator[str]:
    for name in changed(study, " ".join(needs)):
        if changed(study, needs[name]) != needs[name].split():
            yield f"{name} applies only with {' and '.join(needs[name].split())}"


def loaded(value: T | str) -> T:
    """A field of a study whose files have been read."""
    if isinstance(value, str):
        raise TypeError(f"{value!r} has not been read: call with_inputs() first")
    return value
