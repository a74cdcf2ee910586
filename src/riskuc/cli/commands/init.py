"""riskuc init"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown, suggestion
from riskuc.formats.core.writing import write_atomically
from riskuc.formats.native.builtin import builtin_names, builtin_path

_EXAMPLE = Path(__file__).parents[1] / "example"
_WORKBOOK = "working-day.xlsx"
_WORKBOOK_FLAGS = "--max-cgrr 1e-4 --clearance 2 --gap 0.01"


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an existing folder.")],
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Copy a built-in system instead, such as island or island-week."),
    ] = None,
) -> None:
    """Write an example system, scenario and workbook to edit, overwriting nothing."""
    files, commands = _starter(directory) if example is None else _copy_of(example, directory)
    try:
        taken = sorted(
            name for name in files if (directory / name).exists() or (directory / name).is_symlink()
        )
    except OSError as error:
        raise InputError(f"{directory}: cannot be written: {error.strerror}") from None
    if taken:
        raise InputError(f"{directory} already holds {', '.join(taken)}; choose another folder")
    for name, content in files.items():
        write_atomically(directory / name, content)
    print(f"Wrote {', '.join(sorted(files))} in {directory}. Try:\n")
    for command in commands:
        print(f"  riskuc {command} --out {_argument(directory / 'out') if example is None else 'out'}")


def _starter(directory: Path) -> tuple[dict[str, bytes], list[str]]:
    from riskuc.cli.sample_workbook import sample_workbook

    workbook = sample_workbook(_EXAMPLE / "workbook", f"riskuc solve {_WORKBOOK} {_WORKBOOK_FLAGS} --out out")
    return _files_in(_EXAMPLE) | {_WORKBOOK: workbook}, [
        f"run {_argument(directory / 'scenario.toml')}",
        f"solve {_argument(directory / _WORKBOOK)} {_WORKBOOK_FLAGS}",
    ]


def _copy_of(example: str, directory: Path) -> tuple[dict[str, bytes], list[str]]:
    if (folder := builtin_path(example)) is None:
        raise InputError(
            f"example: there is no built-in system {shown(example)}{suggestion(example, builtin_names())}"
        )
    return _files_in(folder), [f"solve {_argument(directory)} --hours 24 --gap 0.01"]


def _files_in(folder: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def _argument(path: Path) -> str:
    """A bare name could be taken for that of a built-in system, or for a flag."""
    text = str(path)
    return shlex.quote(f"./{text}" if builtin_path(text) or text.startswith("-") else text)
