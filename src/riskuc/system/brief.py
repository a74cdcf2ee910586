"""A record of any size as text that fits on a screen."""

import textwrap
from collections.abc import Iterable
from itertools import islice
from typing import Any

from pydantic import BaseModel

from riskuc.system.estimate import Estimate

_WIDTH, _MOST_LINES, _MOST_ITEMS = 100, 20, 8


def brief(name: str, fields: Iterable[tuple[str, Any]]) -> str:
    """Single values come first. Then each collection has up to two lines, for as long as there is room."""
    given = {key: value for key, value in fields if value not in (None, "", (), {})}
    large = [key for key, value in given.items() if isinstance(value, tuple | dict | BaseModel)]
    lines = _wrapped(", ".join(f"{key}={_text(given[key])}" for key in given if key not in large), 8)
    while large and len(lines) < _MOST_LINES - 5:
        key = large.pop(0)
        lines += _wrapped(f"{key}={_text(given[key])}", 2, hanging=True)
    return "\n".join([f"{name}(", *lines, *_wrapped(f"also {', '.join(large)}" if large else "", 2), ")"])


def _wrapped(text: str, most_lines: int, hanging: bool = False) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, "  ", "    " if hanging else "  ", break_on_hyphens=False)
    wrapper.max_lines, wrapper.placeholder = most_lines, " ..."
    return wrapper.wrap(text)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, Estimate):
        return f"{value.mean:.4g}" + (f"±{value.stderr:.2g}" if value.stderr else "")
    if isinstance(value, BaseModel):
        return f"({', '.join(f'{key}={_text(item)}' for key, item in value if item not in (None, ()))})"
    if not isinstance(value, tuple | dict):
        return textwrap.shorten(
            repr(value) if isinstance(value, str) else str(value), 300, placeholder=" ..."
        )
    if isinstance(value, dict):
        items = [f"{key}: {_text(item)}" for key, item in islice(value.items(), _MOST_ITEMS)]
        return f"{{{', '.join(items)}{f', ... {len(value)} in all' * (len(value) > _MOST_ITEMS)}}}"
    if value and isinstance(value[0], BaseModel):
        spans = ((key, _span([getattr(row, key) for row in value])) for key in type(value[0]).model_fields)
        return f"<{len(value)} × {type(value[0]).__name__}: {', '.join(f'{k} {s}' for k, s in spans if s)}>"
    return (
        f"({', '.join(map(_text, value))})" if len(value) <= 4 else f"<{len(value)} values: {_span(value)}>"
    )


def _span(values: Iterable[Any]) -> str:
    """Numbers from the least to the greatest. Of texts all that differ, or else the first and the last."""
    known = list(dict.fromkeys(value for value in values if isinstance(value, float | int | str)))
    if not any(known):
        return ""
    if not isinstance(known[0], float | int) or isinstance(known[0], bool):
        return "/".join(map(str, known)) if len(known) <= 4 else f"{known[0]} to {known[-1]}"
    return " to ".join(dict.fromkeys(map(_text, (min(known), max(known)))))
