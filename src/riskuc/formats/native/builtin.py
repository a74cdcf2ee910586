"""The systems and scenarios that come with riskuc."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]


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
