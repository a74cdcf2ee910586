"""Every kind of study, and the one way to run any of them.

A study is a folder of `riskuc.studies`. For one named `solve`, `settings.py` holds `SolveStudy`, `result.py`
holds `SolveResult`, and `runner.py` holds `run(study, context)`.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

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
    def run(self) -> Callable[[Any, Context], Result]:
        found: Callable[[Any, Context], Result] = resolve_name(f"{self.runner_module}:run")
        return found

    @property
    def study_type(self) -> type[Study]:
        found: type[Study] = resolve_name(f"riskuc.studies.{self.name}.settings:{self.name.title()}Study")
        return found

    @property
    def result_type(self) -> type[Result]:
        found: type[Result] = resolve_name(f"riskuc.studies.{self.name}.result:{self.name.title()}Result")
        return found


_FOLDERS = sorted(runner.parent.name for runner in Path(__file__).parents[1].glob("*/runner.py"))
STUDY_KINDS = {name: StudyKind(name) for name in (*_FIRST, *_FOLDERS)}


def run_study(study: Study, context: Context | None = None) -> Result:
    """Read the study's files, run it, and record where the result came from."""
    context = context or Context()
    with collected_notices() as notices:
        loaded = study.with_inputs()
    result = STUDY_KINDS[study.study].run(loaded, context)
    seconds = round(time.monotonic() - context.started, 3)
    return result.model_copy(
        update={
            "notices": tuple(dict.fromkeys([*notices, *result.notices])),
            "seconds": seconds,
            "provenance": Provenance.of(study, loaded),
        }
    )
