"""Scenario files: the settings of a study, in TOML or JSON."""

import tomllib
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.formats.core.faults import shown, suggestion
from riskuc.formats.core.text import read_text
from riskuc.formats.native.builtin import scenarios_dir

# What to say where the line at fault holds one of these characters.
_TOML_HINTS = {
    "“”‘’": 'use straight quotes (")',
    "\u00a0": "replace the no-break space by a plain one",
    "\\": "write a path with / or in 'single quotes'",
    ",": "a list goes in [square brackets], and a number takes a decimal point and no other separator",
}


def shipped_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(scenarios_dir().glob("*.toml"))}


def find_scenario(name: str | Path) -> Path:
    """The file of that name, or else the shipped scenario."""
    path, shipped = Path(name), shipped_scenarios()
    if path.is_file():
        return path
    if str(name) in shipped:
        return shipped[str(name)]
    if path.exists() or path.name != str(name) or path.suffix:
        return path
    raise InputError(f"{name}: no such file, and not a shipped scenario{suggestion(str(name), shipped)}")


def read_scenario(path: Path) -> dict[str, Any]:
    text = read_text(path)
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    settings = parse_json(text, str(path)) if is_json else _parse_toml(text, path)
    if not isinstance(settings, dict) or not settings:
        raise InputError(f"{path}: expected settings such as study, system and load, but found none")
    return settings


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint(str(error), text)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: nested too deeply, or a number has too many digits") from None


def _hint(message: str, text: str) -> str:
    number = message.rpartition("at line ")[2].partition(",")[0]
    line = text.split("\n")[int(number) - 1].strip() if number.isdecimal() else ""
    if not line:
        return ""
    hints = [hint for characters, hint in _TOML_HINTS.items() if set(characters) & set(line)]
    if "overwrite" in message:
        hints = ["this key is given twice"]
    return f": {shown(line)}; {hints[0] if hints else 'expected key = value, with text in quotes'}"
