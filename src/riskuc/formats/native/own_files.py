"""Which files in a folder of results are ours. Any other, and any of ours that was edited, is the user's."""

import json
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from riskuc.formats.core.replacing import digest, file_digest

RESULT_FILE = "result.json"
REPORT_FILE = "report.html"
WORKBOOK_FILE = "schedule.xlsx"
DIGESTS_FILE = ".riskuc-tables.json"

_RESULT_NAME = re.compile(r"result(-\d+)?\.json")
# Release 0.1.0 listed only its tables. Its other two files are known by their form, and by their time.
_UNLISTED_FORMS = {
    RESULT_FILE: re.compile(rb'\{\n "format": 1,\n "study": "\w+",\n.*\n\}\n', re.DOTALL),
    REPORT_FILE: re.compile(
        rb"\s*<!doctype html>\n.* \xc2\xb7 riskuc</title>\n.*\n</body>\n</html>", re.DOTALL
    ),
}
_WRITTEN_WITHIN_S = 60


def digests_json(files: Mapping[str, bytes]) -> bytes:
    return json.dumps({name: digest(content) for name, content in files.items()}, indent=1).encode()


def result_name(folder: Path) -> str:
    """Of the latest result in the folder."""
    try:
        return _listed_result(_digests(folder) or {}) or RESULT_FILE
    except OSError:
        return RESULT_FILE


def own_files(folder: Path) -> set[str]:
    """Those of an earlier result that nobody has changed since."""
    if (digests := _digests(folder)) is None:
        return set()
    listed = [path for path in folder.iterdir() if digests.get(path.name)]
    ours = {path.name for path in listed if file_digest(path) == digests[path.name]}
    if not _listed_result(digests):
        ours |= {name for name in _UNLISTED_FORMS if _is_unlisted_output(folder / name)}
    return ours


def free_name(wanted: str, folder: Path, ours: Collection[str]) -> str:
    """`wanted`, with a number if the user has a file of that name."""
    name, copy = wanted, 1
    while name not in ours and os.path.lexists(folder / name):
        copy += 1
        name = f"{Path(wanted).stem}-{copy}{Path(wanted).suffix}"
    return name


def _digests(folder: Path) -> dict[str, object] | None:
    try:
        digests = json.loads((folder / DIGESTS_FILE).read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return digests if isinstance(digests, dict) else None


def _listed_result(digests: Mapping[str, object]) -> str | None:
    return next(filter(_RESULT_NAME.fullmatch, digests), None)


def _is_unlisted_output(path: Path) -> bool:
    return (
        path.is_file()
        and not path.is_symlink()
        and path.stat().st_mtime < path.with_name(DIGESTS_FILE).stat().st_mtime + _WRITTEN_WITHIN_S
        and _UNLISTED_FORMS[path.name].fullmatch(path.read_bytes()) is not None
    )
