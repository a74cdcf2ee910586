"""What every study shares. One Study value is the scenario file, the HTTP body and the command's flags."""

import datetime
import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from riskuc.system.base import MAX_PERIODS, Name, RatePerYear, Value
from riskuc.system.reliability_data import ReliabilityData
from riskuc.system.system import System


@dataclass(frozen=True)
class FromFile:
    """Marks a field whose text names a file. `reader` is "module:function", imported when it is needed.

    The function takes the path, and as keywords the study's fields that `options` names.
    """

    reader: str
    options: tuple[str, ...] = ()

    def read(self, path: Path, study: "Study") -> Any:
        from pkgutil import resolve_name

        return resolve_name(self.reader)(path, **{name: getattr(study, name) for name in self.options})


class Study(Value):
    """A field's description is its help text, and its name is its flag and its scenario key."""

    format: Literal[1] = 1
    study: str

    def file_fields(self) -> Iterator[tuple[str, FromFile]]:
        """The fields that still name a file."""
        for name, info in type(self).model_fields.items():
            for mark in info.metadata:
                if isinstance(mark, FromFile) and isinstance(getattr(self, name), str):
                    yield name, mark

    def with_inputs(self, locate: Callable[[str], Path] = Path) -> Self:
        """The same study with every file read into it, so that it runs anywhere.

        `locate` turns a name into a path, or raises InputError where the name is not allowed.
        """
        from riskuc.formats.builtin import builtin_path

        inputs = {}
        for name, mark in self.file_fields():
            text = getattr(self, name)
            inputs[name] = mark.read((name == "system" and builtin_path(text)) or locate(text), self)
        return self.model_copy(update=inputs)

    def digest(self) -> str:
        """SHA-256 of the settings and, after `with_inputs`, of the data. Where it runs plays no part."""
        text = self.model_dump_json(exclude={"workers", "scheduler"}, exclude_defaults=True)
        return hashlib.sha256(f"{self.study}:{text}".encode()).hexdigest()


class SystemStudy(Study):
    """A study of one system, with the adjustments that apply to any."""

    system: Annotated[
        str | System,
        FromFile("riskuc.formats.system:read_system", options=("date", "hours")),
        Field(description="A built-in name, units table, system folder or workbook, pglib-uc or RTS-GMLC."),
    ]
    date: datetime.date | None = Field(None, description="First day to take from an RTS-GMLC folder.")
    hours: int | None = Field(None, ge=1, le=MAX_PERIODS, description="Hours of the system's series to use.")
    reliability: Annotated[
        str | ReliabilityData | None,
        FromFile("riskuc.formats.reliability:read_reliability"),
        Field(description="Failure and ramp rates by unit name: our columns, or RTS-GMLC's gen.csv."),
    ] = None
    failure_rate: RatePerYear | None = Field(None, description="Failures a year, for units that have none.")
    failure_scale: float = Field(1.0, ge=0, le=1e6, description="Multiplies every failure rate.")
    units_out: tuple[Name, ...] = Field((), description="Units that are not available.")


class ParallelStudy(Study):
    """A study whose parts run side by side. Neither field changes the result."""

    workers: int | None = Field(None, ge=1, le=1024, description="Local processes. Default: all cores.")
    scheduler: str | None = Field(None, description="Address of a Dask scheduler to use instead.")


class Progress(Value):
    """A step of a running study. A solve reports cost and bound; other studies count their parts."""

    stage: str
    seconds: float = 0.0
    done: int | None = None
    total: int | None = None
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    cuts: int | None = None


@dataclass(frozen=True)
class Context:
    """How a running study talks to its caller. `on_progress` is called on the caller's thread."""

    on_progress: Callable[[Progress], None] = lambda _: None
    # Set it to end the run early with the best result so far.
    stop: threading.Event = field(default_factory=threading.Event)
    # Cores that the study may keep busy; None means all. A worker of a batch or the service passes 1.
    cores: int | None = None
    # On the monotonic clock. A time limit counts from here, so that it covers reading too.
    started: float = field(default_factory=time.monotonic)
