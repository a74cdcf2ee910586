"""A stored result, as the Result that it was."""

from pathlib import Path
from pkgutil import resolve_name

from riskuc.errors import InputError
from riskuc.formats.faults import validated
from riskuc.formats.results import read_result_document
from riskuc.studies.registry import STUDY_KINDS
from riskuc.studies.result import Result

_RESULT_TYPES = {kind: parts.result for kind, parts in STUDY_KINDS.items()} | {
    "batch": "batch.results:BatchResult",
    "reproduce": "reproduce:ReproduceResult",
}


def read_result(path: Path) -> Result:
    """Read a result.json, or the one in a folder."""
    document = read_result_document(path)
    kind = document.get("study")
    if not isinstance(kind, str) or kind not in _RESULT_TYPES:
        raise InputError(
            f"{path}: not the result of a study: `study` must be one of {', '.join(_RESULT_TYPES)}"
        )
    result_type: type[Result] = resolve_name(f"riskuc.studies.{_RESULT_TYPES[kind]}")
    return validated(result_type, document, str(path))
