"""Python's own values as the settings of a study: paths, arrays, pandas tables and earlier results."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.writing import write_csv
from riskuc.formats.native.results import write_result
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.result import Result
from riskuc.studies.core.study import Study
from riskuc.system.system import System


def study_from_keywords(kind: str, keywords: Mapping[str, Any]) -> Study:
    """A table or a result goes through the reader of its file, so that it means what the file would."""
    if keywords.get("date") is not None and isinstance(keywords.get("system"), System | Mapping):
        raise InputError(f"{kind}, date: this system is already read; give the date to read_system instead")
    in_memory = {key for key, value in keywords.items() if isinstance(value, Result) or _is_frame(value)}
    settings = {key: _plain(value) for key, value in keywords.items() if key not in in_memory}
    if not in_memory:
        return parse_study({**settings, "study": kind}, kind)
    with tempfile.TemporaryDirectory() as folder:
        files = {key: str(_stored(keywords[key], Path(folder) / key)) for key in in_memory}
        try:
            study = parse_study({**settings, **files, "study": kind}, kind)
            read = {
                key: mark.read(Path(files[key]), study) for key, mark in study.file_fields() if key in files
            }
        except InputError as error:
            raise InputError(*(fault.replace(folder + os.sep, "") for fault in error.faults)) from None
    for key in in_memory - set(read):
        raise InputError(f"{kind}, {key}: found a table or a result, which this setting does not take")
    return study.model_copy(update=read)


def _is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_dict")


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        # A Path is a file even where its name is that of a built-in system, or a number.
        return str(Path(value).absolute())
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _stored(value: Any, stem: Path) -> Path:
    if isinstance(value, Result):
        write_result(path := stem.with_suffix(".json"), value)
        return path
    named_index = any(name is not None and name not in value.columns for name in value.index.names)
    frame = value.reset_index() if named_index else value
    if frame.columns.has_duplicates:
        raise InputError(
            f"{stem.name}: the column {frame.columns[frame.columns.duplicated()][0]!r} stands twice"
        )
    write_csv(
        path := stem.with_suffix(".csv"), frame.astype(object).where(frame.notna(), None).to_dict("records")
    )
    return path
