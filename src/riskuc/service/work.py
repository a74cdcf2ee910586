"""What a worker process does with a job. The service then has only text to store."""

from typing import Any

from riskuc.formats.results import result_json
from riskuc.studies.batch.headline import headline_figures, headline_status
from riskuc.studies.parallel.whole_study import Origin, run_whole
from riskuc.studies.study import Context, Study


def run_job(study: Study, origin: Origin, context: Context) -> tuple[str, dict[str, Any]]:
    """The result's document, and the fields that the finished job takes from it."""
    result = run_whole(study, origin, context)
    return result_json(result), {
        "status": headline_status(result),
        "figures": headline_figures(result),
        "meets_limits": getattr(result, "meets_limits", None),
        "tables": [name for name, rows in result.rows_by_table().items() if rows],
        "error": result.failure,
    }
