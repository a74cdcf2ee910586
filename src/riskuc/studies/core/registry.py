"""Every kind of study, and the one way to run any of them.

A study is a folder of `riskuc.studies`. For one named `solve`, `settings.py` holds `SolveStudy`, `result.py`
holds `SolveResult`, and `runner.py` holds `run(study, context)`.
"""

import time
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import cast

from pydantic.fields import FieldInfo

from riskuc.execution.context import Context
from riskuc.formats.core.notices import collected_notices
from riskuc.studies.core.result import Provenance, Result
from riskuc.studies.core.study import Study

# The order in which they are offered; any other follows.
_FIRST = ("solve", "assess", "sweep", "frontier", "wind", "adequacy", "simulate")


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


def run_study(study: Study, context: Context | None = None) -> Result:
    """Read the study's files, run it, and record where the result came from."""
    context = context or Context()
    with collected_notices() as notices:
        loaded = study.with_inputs()
    result: Result = import_module(STUDY_KINDS[study.study].runner_module).run(loaded, context)
    seconds = round(time.monotonic() - context.started, 3)
    return result.model_copy(
        update={
            "notices": tuple(dict.fromkeys([*notices, *result.notices])),
            "seconds": seconds,
            "provenance": Provenance.of(study, loaded),
        }
    )
