"""A stored result, as the Result that it was."""

from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.faults import validated
from riskuc.formats.results import read_result_document
from riskuc.studies.registry import STUDY_KINDS
from riskuc.studies.result import Result


def read_result(path: Path) -> Result:
    """Read a result.json, or the one in a folder."""
    document = read_result_document(path)
    kind = document.get("study")
    if not isinstance(kind, str) or kind not in STUDY_KINDS:
        raise InputError(
            f"{path}: not the result of a study: `study` must be one of {', '.join(STUDY_KINDS)}"
        )
    return validated(STUDY_KINDS[kind].result_type, document, str(path))
