"""Faults in plain words: the place, what was found and what is expected."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, TypeVar, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from riskuc.errors import InputError, some_names
from riskuc.formats.core.hints import name_hint
from riskuc.formats.core.limits import MAX_LISTED_FAULTS
from riskuc.system.annotations import alternatives, is_model, item_type

M = TypeVar("M", bound=BaseModel)

# Listing this many would take more memory than the input did.
_HOPELESS = 100_000
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list",
    "list": "a list",
    "dict": "keys and values",
    "model": "keys and values",
    "date": "a date such as 2020-07-06",
}


def shown(value: Any) -> str:
    """A user's value, short enough for a message and with no control character."""
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else a list of them."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    for nearest in get_close_matches(name[:100].lower(), by_lower_case, n=1, cutoff=0.5):
        return f"; did you mean {by_lower_case[nearest]!r}?"
    return _listed(list(by_lower_case.values()))


def _listed(known: Sequence[str]) -> str:
    return f"; known: {some_names(known, 12)}" if known else ""


def raise_faults(faults: Sequence[str]) -> None:
    """Raise all the faults together, if there are any."""
    listed = list(dict.fromkeys(faults))
    if len(listed) > MAX_LISTED_FAULTS + 1:
        listed[MAX_LISTED_FAULTS:] = ["... and more faults, which are not listed"]
    if listed:
        raise InputError(*listed)


@contextmanager
def gathered(faults: list[str]) -> Iterator[None]:
    """Add the faults of the block to a list and go on, so that all can be listed together."""
    try:
        yield
    except InputError as error:
        faults.extend(error.faults)


def validated(model: type[M], values: Any, place: str) -> M:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = validation_faults(error, model, place)
    raise InputError(*faults)


def validation_faults(error: ValidationError, model: type[BaseModel], place: str) -> list[str]:
    """One line for each fault that pydantic found, such as `day.toml, gap: found -1, expected at least 0`."""
    return [
        f"{', '.join(filter(None, (place, key)))}: {cause}".removeprefix(": ")
        for key, cause in causes_by_key(error, model)
    ]


def causes_by_key(error: ValidationError, model: type[BaseModel]) -> list[tuple[str, str]]:
    """The key of each fault, such as `units[2].p_max_mw` (empty for the whole record), and its cause."""
    if error.error_count() > _HOPELESS:
        return [("", f"{error.error_count():,} faults; this is not the form that is expected")]
    located = [
        (*_locate(detail["loc"], model), detail)
        for detail in error.errors(include_url=False)[: 3 * MAX_LISTED_FAULTS]
    ]
    causes: dict[str, list[str]] = {}
    for key, known, detail in located:
        # Every member of a union complains. The one that got furthest is the one that was meant.
        deeper = any(other.startswith((f"{key}.", f"{key}[")) for other, _, _ in located)
        nearer = any(other == key and not _is_mismatch(rival) for other, _, rival in located)
        if not (_is_mismatch(detail) and (deeper or nearer)) and not (
            detail["type"] == "too_short" and deeper
        ):
            causes.setdefault(key, []).append(_cause(detail, known))
    return [(key, found[0]) for key, found in causes.items()][:MAX_LISTED_FAULTS]


def _is_mismatch(detail: ErrorDetails) -> bool:
    return detail["type"].endswith(("_type", "_parsing"))


def _locate(steps: Sequence[int | str], model: type[BaseModel]) -> tuple[str, list[str]]:
    """The key without pydantic's labels of union members, and the names known beside its last step."""
    key, known, kinds = "", [], [model]
    for step in steps:
        models = [kind for kind in kinds if is_model(kind)]
        fields = {name: info for kind in models for name, info in kind.model_fields.items()}
        if len(kinds) > 1 and isinstance(step, str):
            kinds = [kind for kind in kinds if _has_label(kind, step)][:1] or models[:1]
            continue
        known = list(fields)
        if isinstance(step, int):
            key += f"[{step}]"
        elif step != "[key]":
            key += "." + (step if step.isprintable() and len(step) <= 60 else shown(step))
        if step in fields:
            kinds = alternatives(fields[str(step)].annotation)
        else:
            kinds = [item for kind in kinds if (item := item_type(kind))]
    return key.removeprefix("."), known


def _has_label(kind: Any, label: str) -> bool:
    origin = get_origin(kind)
    return label.startswith(origin.__name__) if origin else kind.__name__ in label and "tuple[" not in label


def _cause(detail: ErrorDetails, known: list[str]) -> str:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "missing":
        return "a value is required"
    if kind == "extra_forbidden":
        hint = name_hint(str(detail["loc"][-1]), {name: name for name in known})
        return "unknown key" + (hint or _listed(known))
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_long":
        return f"more entries than the limit of {context['max_length']:,}"
    if kind == "too_short":
        return f"found {context['actual_length']} entries, expected at least {context['min_length']}"
    found = f"found {shown(detail['input'])}"
    for bound in _BOUNDS.keys() & context.keys():
        return f"{found}, expected {_BOUNDS[bound]} {shown(context[bound])}"
    if kind == "literal_error":
        return f"{found}, expected {context['expected']}"
    if kind.endswith(("_type", "_parsing", "_from_float", "_number")) and kind.split("_")[0] in _EXPECTED:
        return f"{found}, expected {_EXPECTED[kind.split('_')[0]]}"
    return f"{found}: {detail['msg'][0].lower()}{detail['msg'][1:]}"
