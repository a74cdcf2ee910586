"""Python's own values as the settings of a study: paths, arrays, pandas tables and earlier results."""

import datetime as dt
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.files import InMemory
from riskuc.formats.external.pypsa.forms import is_network
from riskuc.formats.tables.frames import has_times, is_pandas
from riskuc.studies.core.fields import FieldShape
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.studies.core.result import Result
from riskuc.studies.core.study import Study


def study_from_keywords(kind: str, keywords: Mapping[str, Any]) -> Study:
    """A table or a result goes to the reader of its file, so that it means what the file would."""
    fields, held = STUDY_KINDS[kind].study_type.model_fields, {}
    for key, value in keywords.items():
        shape = FieldShape.of(fields[key]) if key in fields else None
        if key == "system" and is_network(value):
            held[key] = InMemory(place=key, value=value)
        elif shape and _is_table(value, shape):
            if not shape.names_file or (
                isinstance(value, Result) and key not in ("schedule", "baseline", "after")
            ):
                raise InputError(
                    f"{kind}, {key}: found a table or a result, which this setting does not take"
                )
            held[key] = InMemory(place=key, value=value)
    settings = {key: key if key in held else _plain(value) for key, value in keywords.items()}
    return parse_study({**settings, "study": kind}, kind).model_copy(update=held)


def _is_table(value: Any, shape: FieldShape) -> bool:
    if isinstance(value, Mapping):
        return any(hasattr(item, "columns") for item in value.values())
    if is_pandas(value) and not hasattr(value, "columns"):
        # A Series without times is a plain list.
        return shape.names_file and (has_times(value) or not shape.items)
    return isinstance(value, Result) or is_pandas(value)


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        # A Path is a file even where its name is that of a built-in system, or a number.
        return str(Path(value).absolute())
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, dt.tzinfo):
        return str(value)
    if hasattr(value, "to_pydatetime") or type(value).__name__ == "datetime64":
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value
