"""A study whose files are read, as one task: a member of a batch, or a job of the service."""

from typing import Any

from riskuc.execution.context import Context
from riskuc.studies.core.registry import run_study
from riskuc.studies.core.result import Result
from riskuc.studies.core.study import Study
from riskuc.system.base import Value

_GRACE_SHARE, _GRACE_S = 0.1, 30.0


class InputNotes(Value):
    """What a study no longer shows once its files are read: their names, and what their readers noticed."""

    settings: dict[str, Any]
    notices: tuple[str, ...] = ()


def run_loaded(loaded: Study, notes: InputNotes, context: Context) -> Result:
    result = run_study(loaded, context)
    provenance = result.provenance and result.provenance.model_copy(update={"settings": notes.settings})
    notices = tuple(dict.fromkeys((*notes.notices, *result.notices)))
    return result.model_copy(update={"provenance": provenance, "notices": notices})


def hard_limit_s(study: Study) -> float | None:
    """When a study that has passed its own time limit counts as hung."""
    limit_s: float | None = getattr(study, "time_limit", None)
    return limit_s and limit_s * (1 + _GRACE_SHARE) + _GRACE_S
