"""Every kind of study, and the one way to run any of them.

A study is a folder of `riskuc.studies`. For one named `solve`, `settings.py` holds `SolveStudy`, `result.py`
holds `SolveResult`, and `runner.py` holds `run(study, context)`.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

from pydantic.fields import FieldInfo

from riskuc.execution.context import Context
from riskuc.formats.core.notices import collected_notices
from riskuc.studies.core.result import Provenance, Result, package_versions
from riskuc.studies.core.study import Study
from riskuc.system.base import Value

# The order in which they are offered; any other follows.
_FIRST = ("solve", "assess", "sweep", "frontier", "wind", "adequacy", "simulate")
_GRACE_SHARE, _GRACE_S = 0.1, 30.0


@dataclass(frozen=True)
class StudyKind:
    """Each part is imported when it is needed."""

    name: str

    @property
    def runner_module(self) -> str:
        return f"riskuc.studies.{self.name}.runner"

    @property
    def study_type(self) -> type[Study]:
        return cast(type[Study], resolve_name(f"riskuc.studies.{self.name}.settings:{self._title}Study"))

    @property
    def settings(self) -> dict[str, FieldInfo]:
        """The fields that are flags and keywords."""
        return {
            key: info for key, info in self.study_type.model_fields.items() if key not in Study.model_fields
        }

    @property
    def result_type(self) -> type[Result]:
        return cast(type[Result], resolve_name(f"riskuc.studies.{self.name}.result:{self._title}Result"))

    @property
    def _title(self) -> str:
        return self.name.title().replace("_", "")


_FOLDERS = sorted(runner.parent.name for runner in Path(__file__).parents[1].glob("*/runner.py"))
STUDY_KINDS = {name: StudyKind(name) for name in (*_FIRST, *_FOLDERS)}


class InputNotes(Value):
    """What a study no longer shows once its files are read: their names, and what their readers noticed."""

    settings: dict[str, Any]
    notices: tuple[str, ...] = ()

    @classmethod
    def of(cls, study: Study, notices: Iterable[str]) -> "InputNotes":
        """Of the study as it was given. Inline data is covered by the digest and not repeated."""
        inline = {name for name, value in study if isinstance(value, Value)}
        settings = study.model_dump(mode="json", exclude=inline, exclude_none=True)
        # Whoever assesses the schedule must give these again.
        settings |= {name: "inline data" for name in ("changes", "after") if name in inline}
        return cls(settings=settings, notices=tuple(notices))


def run_study(study: Study, context: Context | None = None) -> Result:
    context = context or Context()
    with collected_notices() as notices:
        loaded = study.with_inputs()
    return run_loaded(loaded, InputNotes.of(study, notices), context)


def run_loaded(loaded: Study, notes: InputNotes, context: Context) -> Result:
    """Run a study whose files are read, as a worker does, and record where the result came from."""
    result: Result = import_module(STUDY_KINDS[loaded.study].runner_module).run(loaded, context)
    seconds = round(time.monotonic() - context.started, 3)
    source = Provenance(inputs_sha256=loaded.digest(), settings=notes.settings, versions=package_versions())
    notices = tuple(dict.fromkeys([*notes.notices, *result.notices]))
    return result.model_copy(update={"notices": notices, "seconds": seconds, "provenance": source})


def hard_limit_s(study: Study) -> float | None:
    """When a study that has passed its own time limit counts as hung."""
    limit_s: float | None = getattr(study, "time_limit", None)
    return limit_s and limit_s * (1 + _GRACE_SHARE) + _GRACE_S
