"""The `matrix` table of a scenario: the settings to vary, each with its values."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion
from riskuc.studies.core.ranges import number_range
from riskuc.studies.core.registry import STUDY_KINDS

_NOT_VARIED = ("format", "study", "workers", "scheduler")


def read_matrix(table: Any, settings: Mapping[str, Any], place: str) -> dict[str, list[Any]]:
    """The shape is checked here. A value that its setting refuses fails only the members that have it."""
    if not isinstance(table, dict) or not table:
        raise InputError(f"{place}: matrix: expected a table of lists, such as load = [1800, 2000]")
    matrix = {}
    faults: list[str] = []
    for key, values in table.items():
        with gathered(faults):
            _require_setting(key, str(settings.get("study", "solve")), f"{place}: matrix")
            matrix[key] = _values(values, f"{place}: matrix: {key}")
    raise_faults(faults)
    return matrix


def value_label(value: Any) -> str:
    if isinstance(value, list):
        return "+".join(map(value_label, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _require_setting(key: str, kind: str, place: str) -> None:
    if key in _NOT_VARIED:
        raise InputError(f"{place}: {key} cannot vary; set it above [matrix]")
    # An unknown kind of study is reported with the other settings.
    if kind in STUDY_KINDS and key not in (known := STUDY_KINDS[kind].study_type.model_fields):
        raise InputError(f"{place}: {key!r} is not a setting of {kind}{suggestion(key, known)}")


def _values(values: Any, place: str) -> list[Any]:
    if isinstance(values, str) and values.count(":") == 2:
        return list(number_range(values, place))
    if not isinstance(values, list) or not values:
        raise InputError(
            f'{place}: expected a list of values or "A:B:STEP", but found {shown(values)}; '
            "a setting that does not vary goes above [matrix]"
        )
    label, count = Counter(map(value_label, values)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: {label[:40]} stands {count} times")
    return values
