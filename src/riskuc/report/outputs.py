"""The folder that --out writes: result.json, a CSV file for each table, report.html and schedule.xlsx."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.core.notices import notify
from riskuc.formats.core.replacing import replace_files, settle, settled
from riskuc.formats.core.writing import csv_text
from riskuc.formats.native.own_files import (
    DIGESTS_FILE,
    REPORT_FILE,
    RESULT_FILE,
    WORKBOOK_FILE,
    digests_json,
    free_name,
    own_files,
    result_name,
)
from riskuc.formats.native.results import result_json
from riskuc.studies.core.result import Result
from riskuc.studies.core.stored import read_result
from riskuc.studies.operating.result import ScheduleResult

# A list, since a folder's name may well have a dot: run-0.5, v1.2, case.old.
_FILE_ENDINGS = (
    ".csv",
    ".htm",
    ".html",
    ".json",
    ".ods",
    ".pdf",
    ".tsv",
    ".txt",
    ".xls",
    ".xlsm",
    ".xlsx",
    ".zip",
)
_NOUNS = {RESULT_FILE: "result", REPORT_FILE: "report", WORKBOOK_FILE: "workbook"}


def check_writable(directory: Path | None) -> None:
    """Raise InputError unless results can go there, or are to go nowhere. Leaves nothing behind."""
    if directory is None:
        return
    with _writing_in(directory):
        nearest = next(p for p in (directory, *directory.absolute().parents) if p.exists() or p.is_symlink())
        if not nearest.is_dir():
            raise NotADirectoryError(f"{nearest} is not a folder")
        if nearest != directory and directory.suffix.lower() in _FILE_ENDINGS:
            raise InputError(
                f"{directory}: this names a file, but results are a folder of files; "
                f"give a name such as {directory.with_suffix('')}, or make the folder first"
            )
        for name in (RESULT_FILE, REPORT_FILE):
            if (directory / name).is_dir():
                raise IsADirectoryError(f"{name} is a folder")
        tempfile.TemporaryFile(prefix=".riskuc-", dir=nearest).close()
        settle(directory)


def save_result(result: Result, directory: Path) -> dict[str, str]:
    """As `write_outputs`, unless a run without an answer would replace one with an answer."""
    check_writable(directory)
    if result.failure is not None and _holds_an_answer(directory):
        notify(f"Nothing is written, so that the earlier result in {directory} stays as it is.")
        return {}
    return write_outputs(result, directory)


def _holds_an_answer(directory: Path) -> bool:
    try:
        return read_result(directory).failure is None
    except InputError:
        # Ours but unreadable, as that of a later release may be.
        with _writing_in(directory):
            return result_name(directory) in own_files(directory)


def write_outputs(
    result: Result, directory: Path, further: Mapping[str, str] | None = None, *, with_report: bool = True
) -> dict[str, str]:
    """Replace our earlier files, all or none. Gives the name that each file got, by its usual name."""
    contents = {
        name: content.encode(errors="backslashreplace") if isinstance(content, str) else content
        for name, content in (*(further or {}).items(), *_contents(result, with_report))
    }
    with _writing_in(directory):
        directory.mkdir(parents=True, exist_ok=True)
        with settled(directory):
            ours = own_files(directory)
            names = {usual: free_name(usual, directory, ours) for usual in contents}
            files = {names[usual]: content for usual, content in contents.items()}
            replace_files(directory, {DIGESTS_FILE: digests_json(files), **files}, stale=sorted(ours))
    for usual, name in names.items():
        if name != usual:
            noun = _NOUNS.get(usual, "table" if usual.endswith(".csv") else "file")
            notify(f"{directory / usual} is yours and is left alone; the new {noun} is {name}.")
    return names


def _contents(result: Result, with_report: bool) -> Iterator[tuple[str, str | bytes]]:
    for table, rows in result.rows_by_table().items():
        if rows:
            yield f"{table}.csv", csv_text(rows)
    if with_report:
        from riskuc.report.render.html import render_report

        yield REPORT_FILE, render_report(result)
    # Without reports, as in a batch, a single period gets none: it would take much of a member's time.
    if isinstance(result, ScheduleResult) and len(result.periods) > (0 if with_report else 1):
        from riskuc.report.render.workbook import render_workbook

        yield WORKBOOK_FILE, render_workbook(result)
    # Last: once it is there, so is all that belongs to it.
    yield RESULT_FILE, result_json(result)


@contextmanager
def _writing_in(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        file = Path(str(error.filename2 or error.filename))
        if isinstance(error, PermissionError) and file.parent == directory and file.suffix:
            cause = f"{file.name}: {cause}; if a program has it open, close it and try again"
        raise InputError(f"{directory}: cannot write results there: {cause}") from None
