"""Files and folders, with every failure to reach them as a plain message."""

import os
import stat
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.limits import MAX_FILE_BYTES
from riskuc.system.base import Value


class InMemory(Value):
    """What stands in place of a file: a DataFrame, a dict of them, or the document of a result."""

    place: str
    value: Any
    # Whether it is JSON that was given inline, and so no table.
    is_document: bool = False

    def __str__(self) -> str:
        return self.place


Source = Path | str | InMemory


def is_folder(path: Path) -> bool:
    """False too for a path that cannot be examined; reading it then says why."""
    return os.path.isdir(path)  # noqa: PTH112


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113


def entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def entry_named(folder: Path, name: str) -> Path | None:
    """The entry with this name, in any letter case if none has it exactly."""
    matches = (
        [entry for entry in entries(folder) if entry.name.lower() == name.lower()]
        if is_folder(folder)
        else []
    )
    return min(matches, key=lambda entry: entry.name != name, default=None)


def read_bytes(path: Path | str) -> bytes:
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder, where a file is expected")
        if status.st_size <= MAX_FILE_BYTES:
            # A pipe states no size, so the read is bounded too.
            with Path(path).open("rb") as file:
                data = file.read(status.st_size + 1 if status.st_size else MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r}: not a file name") from None
    raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
