"""JSON documents, within the stated limits and with no key lost."""

import json
import re
from collections import Counter
from itertools import accumulate
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.limits import MAX_CELLS, MAX_NESTING
from riskuc.formats.core.text import read_text

_NOT_STRUCTURE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)


def read_json(path: Path | str) -> Any:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, place: str) -> Any:
    if sum(map(text.count, ",[{")) > MAX_CELLS or text.count('"') > 4 * MAX_CELLS:
        raise InputError(f"{place}: more values than the limit of {MAX_CELLS:,}")
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in _NOT_STRUCTURE.sub("", text))
    if any(depth > MAX_NESTING for depth in depths):
        raise InputError(f"{place}: nested deeper than the limit of {MAX_NESTING} levels")

    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
            raise InputError(f"{place}: the key {shown(key)} stands twice in one object; keep one")
        return mapping

    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except ValueError:
        raise InputError(f"{place}: a number has too many digits") from None
