"""riskuc init"""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from riskuc.errors import InputError
from riskuc.formats.core.writing import write_atomically


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an existing folder.")],
) -> None:
    """Write an example system and scenario to edit, overwriting nothing."""
    examples = {file.name: file.read_text("utf-8") for file in (files("riskuc.cli") / "example").iterdir()}
    try:
        taken = sorted(
            name for name in examples if (directory / name).exists() or (directory / name).is_symlink()
        )
    except OSError as error:
        raise InputError(f"{directory}: cannot be written: {error.strerror}") from None
    if taken:
        raise InputError(f"{directory} already holds {', '.join(taken)}; choose another folder")
    for name, text in examples.items():
        write_atomically(directory / name, text)
    scenario, out = (shlex.quote(str(directory / name)) for name in ("scenario.toml", "out"))
    print(f"Wrote {', '.join(sorted(examples))} in {directory}. Try:\n\n  riskuc run {scenario} --out {out}")
