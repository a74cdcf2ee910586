"""The systems and scenarios that come with riskuc."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from riskuc.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]
# Any other name may be that of a user's folder, which release 0.1 read.
_RESERVED_NAMES = ("rbts", "rts79", "rts79-day")


def _data_dir(name: str) -> Path:
    """A wheel holds the folder inside the package; a checkout holds it at its top."""
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1] / name


def scenarios_dir() -> Path:
    return _data_dir("scenarios")


def builtin_names() -> tuple[str, ...]:
    return tuple(sorted(units.parent.name for units in _data_dir("models").glob("*/units.csv")))


def builtin_path(name: str) -> Path | None:
    """The folder of a built-in system, or None if the name is not one."""
    return _data_dir("models") / name if name in builtin_names() else None


def system_path(name: str, locate: Callable[[str], Path]) -> Path:
    """Where the system of this name is. `locate` gives the place of a user's file, or raises InputError."""
    builtin = builtin_path(name)
    if builtin is not None and name not in _RESERVED_NAMES:
        with suppress(InputError):
            if os.path.isfile(own := locate(name)) or any(own.glob("[Uu]nits.*")):  # noqa: PTH113
                return own
    return builtin or locate(name)
