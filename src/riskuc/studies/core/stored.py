"""A stored result, as the Result that it was."""

from pathlib import Path
from pkgutil import resolve_name

from riskuc.errors import InputError
from riskuc.formats.core.faults import validated
from riskuc.formats.native.results import read_result_document
from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.studies.core.result import Result

# By name, since these are made of studies and so import them.
_OTHER_RESULTS = {
    "batch": "riskuc.batches.results:BatchResult",
    "reproduce": "riskuc.validation:ReproduceResult",
}


def read_result(path: Path) -> Result:
    """Read a result.json, or the one in a folder."""
    document = read_result_document(path)
    kind = document.get("study")
    kinds = [*STUDY_KINDS, *_OTHER_RESULTS]
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"{path}: not the result of a study: `study` must be one of {', '.join(kinds)}")
    result_type = STUDY_KINDS[kind].result_type if kind in STUDY_KINDS else resolve_name(_OTHER_RESULTS[kind])
    return validated(result_type, document, str(path))
