"""What a worker process does with a job, and the record of its steps. The service has only text to store."""

from functools import reduce
from typing import Any

from pydantic import TypeAdapter

from riskuc.batches.headline import headline_figures, headline_status
from riskuc.batches.model_file import run_with_model
from riskuc.execution.context import Context, Progress
from riskuc.formats.native.results import result_json
from riskuc.report.recurrence import in_words, lead_time_min
from riskuc.service.storage.jobs import DocumentKind, Documents
from riskuc.studies.core.registry import InputNotes
from riskuc.studies.core.study import Study
from riskuc.studies.operating.result import ScheduleResult

MOST_STEPS = 400
_STEPS = TypeAdapter(list[Progress])


def with_step(steps: list[Progress], step: Progress) -> list[Progress]:
    """A new list. Of steps that differ only in their time, the first and the last are kept."""
    if [other.model_copy(update={"seconds": step.seconds}) for other in steps[-2:]] == [step, step]:
        return [*steps[:-1], step]
    return [*(steps[::2] if len(steps) >= MOST_STEPS else steps), step]


def steps_json(steps: list[Progress]) -> str:
    return _STEPS.dump_json(steps, exclude_none=True).decode()


def read_steps(text: str) -> list[Progress]:
    return _STEPS.validate_json(text)


def run_job(study: Study, notes: InputNotes, context: Context) -> tuple[Documents, dict[str, Any]]:
    """The documents to store, and the fields that the finished job takes from its result."""
    result, models = run_with_model(study, notes, context)
    documents: dict[DocumentKind, str] = {"result": result_json(result)}
    # Live progress is a sample, which misses most of a quick search.
    if isinstance(result, ScheduleResult) and result.history:
        steps = (Progress(**step.model_dump(include=set(Progress.model_fields))) for step in result.history)
        documents["progress"] = steps_json(reduce(with_step, steps, []))
    for text in models.values():
        documents["model"] = text
    return documents, {
        "status": headline_status(result),
        "figures": headline_figures(result),
        "meets_limits": getattr(result, "meets_limits", None),
        "best_effort": getattr(result, "best_effort", False),
        "risk_in_words": _risk_in_words(result) if isinstance(result, ScheduleResult) else "",
        "model": next(iter(models), None),
        "tables": [name for name, rows in result.rows_by_table().items() if rows],
        "error": result.failure,
    }


def _risk_in_words(result: ScheduleResult) -> str:
    """Of the CGRR, or of the UCR where only that is known."""
    figures = headline_figures(result)
    return in_words(figures.get("cgrr", figures.get("ucr")), lead_time_min(result))
