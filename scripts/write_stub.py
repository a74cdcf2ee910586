"""Writes src/riskuc/__init__.pyi from the fields of the studies, for editors and type checkers."""

import datetime as dt
import inspect
import textwrap
from pathlib import Path
from typing import Literal, get_args, get_origin

import riskuc
from riskuc.api import STUDY_OF_FUNCTION
from riskuc.studies.core.fields import FieldShape
from riskuc.studies.core.registry import STUDY_KINDS

STUB = Path(riskuc.__file__).with_suffix(".pyi")
HEAD = """\
# Written by `make stubs` from the fields of the studies. Do not edit.
# fmt: off
# ruff: noqa: E501, I001, RUF022
import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from riskuc.api import FileName, SystemLike, TableLike
"""
ALIASES = "_Numbers: TypeAlias = float | Sequence[float] | np.ndarray[Any, Any] | pd.Series | str"
SIMPLE = {bool: "bool", int: "int", float: "float", str: "str", dt.date: "dt.date | str"}
SIMPLE |= {dt.datetime: "dt.datetime", dt.time: "dt.time | str"}


def type_text(kind):
    """None for a model, which stands for the data of a file."""
    return f"Literal{list(get_args(kind))}" if get_origin(kind) is Literal else SIMPLE.get(kind)


def keyword(key, info):
    shape = FieldShape.of(info)
    kinds = [type_text(kind) for kind in shape.alone if kind is not int or float not in shape.alone]
    if float in shape.items or int in shape.items:
        kinds = ["_Numbers"]
    elif shape.items:
        kinds += [f"Sequence[{type_text(item) or 'Any'}]" for item in shape.items] + ["str"]
    if shape.names_file:
        kinds = [kind for kind in kinds if kind != "str"] + ["TableLike"]
    kinds += ["FileName"] * (key == "write_model") + ["dt.tzinfo"] * (key == "timezone")
    # An earlier result stands for its result.json.
    kinds += ["Result"] * (key in ("schedule", "baseline", "after")) + ["None"] * (info.default is None)
    default = repr(info.default) if len(repr(info.default)) < 30 else "..."
    return f"{key}: {' | '.join(dict.fromkeys(filter(None, kinds)))} = {default}"


def function(name, kind):
    first = next(iter(inspect.signature(getattr(riskuc, name)).parameters))
    parts = [f"{first}: {'System' if first == 'system' else 'Table'}Like", "*", "out: FileName | None = None"]
    parts += ["customize: Callable[[Any], object] | None = None"] * (name == "solve")
    parts += [keyword(key, info) for key, info in kind.settings.items() if key != first]
    lines = [""]
    for part in parts:
        if len(lines[-1] + part) > 104:
            lines.append("")
        lines[-1] += f"{part}, "
    body = "\n".join(f"    {line.rstrip()}" for line in lines)
    summary = getattr(riskuc, name).__doc__.splitlines()[0]
    return f'def {name}(\n{body}\n) -> {kind.result_type.__name__}:\n    """{summary}"""\n'


def stub_text():
    kinds = {name: STUDY_KINDS[kind] for name, kind in STUDY_OF_FUNCTION.items()}
    # Some editors take a name as exported only in this form.
    others = [f"{name} as {name}" for name in riskuc.__all__ if name not in kinds]
    results = sorted({(kind.result_type.__module__, kind.result_type.__name__) for kind in kinds.values()})
    imports = [f"from riskuc.api import {', '.join(name for name in others if 'Error' not in name)}"]
    imports += [f"from riskuc.errors import {', '.join(name for name in others if 'Error' in name)}"]
    imports += [f"from {module} import {name}" for module, name in results]
    names = textwrap.fill(f"__all__ = {riskuc.__all__}", 110, subsequent_indent="    ")
    functions = [function(name, kind) for name, kind in kinds.items()]
    return "\n".join([HEAD + "\n".join(imports), "", names, "__version__: str", ALIASES, "", *functions])


if __name__ == "__main__":
    STUB.write_text(stub_text(), encoding="utf-8")
