"""Settings to a Study: the one way in for flags, scenario files, HTTP bodies and Python keywords."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion, validated
from riskuc.formats.core.files import InMemory
from riskuc.formats.native.builtin import builtin_path, system_path
from riskuc.formats.native.results import require_known_format
from riskuc.studies.core.fields import FieldShape
from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.studies.core.study import Study

_OUTPUT_FLAGS = ("out", "json", "quiet")


def parse_study(settings: Mapping[str, Any], place: str, folder: Path | None = None) -> Study:
    """Validate the settings and report all faults together. File names are taken relative to `folder`."""
    require_known_format(settings, place)
    study_type = _study_type(settings.get("study", "solve"), place)
    values = {key: value for key, value in settings.items() if key not in _OUTPUT_FLAGS}
    inline = {
        key: InMemory(place=key, value=value, is_document=True)
        for key, value in values.items()
        if key in study_type.model_fields and _needs_reader(key, value)
    }
    values |= {key: key for key in inline}
    faults = [
        f"{place}, {key}: not a setting of the study; on the command line, give --{key}"
        for key in _OUTPUT_FLAGS
        if key in settings
    ]
    for key, info in study_type.model_fields.items():
        if key in values:
            try:
                values[key] = _typed(values[key], FieldShape.of(info))
            except ValueError as error:
                faults.append(f"{place}, {key}: {error}")
                if not info.is_required():
                    del values[key]
    with gathered(faults):
        study = validated(study_type, values, place)
    raise_faults(faults)
    study = study.model_copy(update=inline)
    return study if folder is None else _relative_to(study, folder)


def _needs_reader(key: str, value: Any) -> bool:
    """A whole result, or a system with tables of series, means inline what its file would."""
    if not isinstance(value, Mapping):
        return False
    if key == "system":
        from riskuc.formats.native.system_document import timed_tables

        return bool(timed_tables(value))
    return key in ("schedule", "after") and "study" in value


def _study_type(kind: Any, place: str) -> type[Study]:
    if isinstance(kind, str) and kind in STUDY_KINDS:
        return STUDY_KINDS[kind].study_type
    raise InputError(f"{place}, study: there is no study {shown(kind)}{suggestion(str(kind), STUDY_KINDS)}")


def _typed(value: Any, shape: FieldShape) -> Any:
    listed = value if isinstance(value, list | tuple) else [value]
    # pydantic would take true for 1.
    if not shape.is_switch and any(isinstance(item, bool) for item in listed):
        raise ValueError("found true or false, but this setting is not a switch")
    if isinstance(value, str):
        if shape.names_file and not value.strip():
            raise ValueError("the name is empty")
        return shape.from_text(value)
    if datetime.datetime in shape.alone and isinstance(value, datetime.date | int | float):
        return shape.from_text(str(value))
    if isinstance(value, int | float) and shape.items and not shape.takes_number:
        return listed
    return value


def _relative_to(study: Study, folder: Path) -> Study:
    paths = {}
    for key, _ in study.file_fields():
        if not isinstance(name := getattr(study, key), str):
            continue
        if not (key == "system" and builtin_path(name)):
            paths[key] = str(folder.absolute() / name)
        elif (path := system_path(name, folder.absolute().joinpath)) != system_path(name, Path):
            paths[key] = str(path)
    if written := getattr(study, "write_model", None):
        paths["write_model"] = str(folder.absolute() / written)
    return study.model_copy(update=paths)
