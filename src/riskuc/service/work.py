"""What a worker process does with a job. The service then has only text to store."""

from functools import reduce
from typing import Any

from riskuc.batches.headline import headline_figures, headline_status
from riskuc.execution.context import Context, Progress
from riskuc.formats.native.results import result_json
from riskuc.service.steps import steps_json, with_step
from riskuc.service.store import DocumentKind, Documents
from riskuc.studies.core.study import Study
from riskuc.studies.core.task import Origin, run_whole
from riskuc.studies.operating.result import ScheduleResult


def run_job(study: Study, origin: Origin, context: Context) -> tuple[Documents, dict[str, Any]]:
    """The documents to store, and the fields that the finished job takes from its result."""
    result = run_whole(study, origin, context)
    documents: dict[DocumentKind, str] = {"result": result_json(result)}
    # Live progress is a sample, which misses most of a quick search.
    if isinstance(result, ScheduleResult) and result.history:
        steps = (Progress(**step.model_dump(include=set(Progress.model_fields))) for step in result.history)
        documents["progress"] = steps_json(reduce(with_step, steps, []))
    return documents, {
        "status": headline_status(result),
        "figures": headline_figures(result),
        "meets_limits": getattr(result, "meets_limits", None),
        "tables": [name for name, rows in result.rows_by_table().items() if rows],
        "error": result.failure,
    }
