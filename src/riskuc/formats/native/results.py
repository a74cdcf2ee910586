"""result.json: the document that --json prints."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from riskuc.errors import InputError
from riskuc.formats.core.document import read_json
from riskuc.formats.core.files import InMemory, Source, is_folder
from riskuc.formats.native.own_files import result_name

_NEWEST_FORMAT = 1


def result_json(result: BaseModel) -> str:
    return result.model_dump_json(indent=1) + "\n"


def holds_result(source: Source) -> bool:
    if isinstance(source, InMemory):
        return source.is_document or isinstance(source.value, BaseModel)
    return is_folder(Path(source)) or Path(source).suffix.lower() == ".json"


def read_result_document(path: Source) -> dict[str, Any]:
    """The document in a result.json, or in the latest result of a folder."""
    if isinstance(path, InMemory):
        return dict(path.value if path.is_document else path.value.model_dump(mode="json"))
    path = Path(path) / result_name(Path(path)) if is_folder(Path(path)) else path
    document = read_json(path)
    if not isinstance(document, dict):
        raise InputError(f"{path}: not a result: expected a JSON object with format and study")
    require_known_format(document, str(path))
    return document


def require_known_format(document: Mapping[str, Any], place: str) -> None:
    """Refuse a stored result or scenario that a later release wrote."""
    number = document.get("format")
    if isinstance(number, int) and number > _NEWEST_FORMAT:
        raise InputError(
            f"{place}: format {number} is newer than this release of riskuc, "
            f"which reads format {_NEWEST_FORMAT}; upgrade riskuc"
        )
