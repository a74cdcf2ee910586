"""The folder that --out writes: result.json, a CSV file for each table, and report.html."""

import hashlib
import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.core.notices import notify
from riskuc.formats.core.writing import write_atomically, write_csv
from riskuc.formats.native.results import RESULT_FILE, write_result
from riskuc.studies.core.result import Result
from riskuc.studies.core.stored import read_result

REPORT_FILE = "report.html"
# The digests of the tables that we wrote. Any other table in the folder is the user's.
_DIGESTS_FILE = ".riskuc-tables.json"


def check_writable(directory: Path | None) -> None:
    """Raise InputError unless results can go there, or are to go nowhere. Leaves nothing behind."""
    if directory is None:
        return
    with _writing_in(directory):
        nearest = next(p for p in (directory, *directory.absolute().parents) if p.exists() or p.is_symlink())
        if not nearest.is_dir():
            raise NotADirectoryError(f"{nearest} is not a folder")
        for name in (RESULT_FILE, REPORT_FILE):
            if (directory / name).is_dir():
                raise IsADirectoryError(f"{name} is a folder")
        tempfile.TemporaryDirectory(prefix=".riskuc-", dir=nearest).cleanup()


def save_result(result: Result, directory: Path) -> bool:
    """Write the outputs, unless a run without an answer would replace one with an answer."""
    if result.failure is not None and _holds_an_answer(directory):
        notify(f"Nothing is written, so that the earlier result in {directory} stays as it is.")
        return False
    write_outputs(result, directory)
    return True


def _holds_an_answer(directory: Path) -> bool:
    try:
        return read_result(directory).failure is None
    except InputError:
        return (directory / RESULT_FILE).exists()


def write_outputs(result: Result, directory: Path, *, with_report: bool = True) -> None:
    """Write every file aside, then move them all into place."""
    check_writable(directory)
    with _writing_in(directory):
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".riskuc-", dir=directory) as staging:
            _replace_outputs(result, directory, Path(staging), with_report)


def _replace_outputs(result: Result, directory: Path, staging: Path, with_report: bool) -> None:
    ours = _our_tables(directory)
    digests = {}
    for table, rows in result.rows_by_table().items():
        if not rows:
            continue
        name = _free_name(table, directory, ours)
        if name != f"{table}.csv":
            notify(f"{directory / table}.csv is yours and is left alone; the new table is {name}.")
        write_csv(staging / name, rows)
        digests[name] = _digest(staging / name)
    write_atomically(staging / _DIGESTS_FILE, json.dumps(digests, indent=1))
    if with_report:
        from riskuc.report.render.html import render_report

        write_atomically(staging / REPORT_FILE, render_report(result))
    write_result(staging / RESULT_FILE, result)

    # result.json goes last: once it is there, so is all that belongs to it.
    written = sorted((path.name for path in staging.iterdir()), key=lambda name: name == RESULT_FILE)
    for name in written:
        (staging / name).replace(directory / name)
    for stale in {*ours, REPORT_FILE} - set(written):
        (directory / stale).unlink(missing_ok=True)


def _our_tables(directory: Path) -> set[str]:
    """The tables of an earlier result that nobody has changed since."""
    try:
        digests = dict(json.loads((directory / _DIGESTS_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()
    listed = [path for path in directory.glob("*.csv") if path.name in digests and path.is_file()]
    return {path.name for path in listed if _digest(path) == digests[path.name]}


def _free_name(table: str, directory: Path, ours: set[str]) -> str:
    name, copy = f"{table}.csv", 1
    while name not in ours and (directory / name).exists():
        copy += 1
        name = f"{table}-{copy}.csv"
    return name


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@contextmanager
def _writing_in(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{directory}: cannot write results there: {error.strerror or error}") from None
