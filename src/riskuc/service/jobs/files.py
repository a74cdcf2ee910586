"""The only files that a job can name: those sent with it, uploads, and results of jobs. Never the server's own."""

import base64
import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.limits import MAX_UNPACKED_BYTES
from riskuc.formats.core.notices import collected_notices
from riskuc.formats.native.builtin import builtin_names
from riskuc.service.limits import MAX_FILES
from riskuc.service.storage.uploads import UPLOAD_PREFIX
from riskuc.studies.core.study import Study
from riskuc.system.system import System

_NAME_PART = re.compile(r"[^\x00-\x1f\\:/]+")
_DEEPEST = 8
_JOB = re.compile(r"(?:job:)?([0-9a-f]{32})")
_SCRATCH = "riskuc-job-"

# Gives an upload by its name, or a result by its job's id.
ReadStored = Callable[[str], bytes]


@contextmanager
def faults_as_sent() -> Iterator[None]:
    """Also for faults that show only after the reading, in rows that remember their file."""
    try:
        yield
    except InputError as error:
        raise InputError(*as_sent(error.faults)) from None


def as_sent(texts: Iterable[str]) -> list[str]:
    """With each file named as the job did, and not by its place on the server."""
    scratch = re.escape(str(Path(gettempdir()).resolve() / _SCRATCH))
    return [re.sub(scratch + r"\w+[/\\]\d+[/\\]?", "", text) for text in texts]


def read_inputs(study: Study, files: Any, read_stored: ReadStored) -> tuple[Study, list[str]]:
    """The study with its files read, and the readers' notices. Both name each file as the job did."""
    sent = _decoded(files)
    with TemporaryDirectory(prefix=_SCRATCH) as scratch, collected_notices() as notices, faults_as_sent():
        # A reader may look beside the folder that it is given. There it finds only the job's own files.
        root, folders = Path(scratch).resolve(), itertools.count()
        loaded = study.with_inputs(lambda name: _locate(name, root / str(next(folders)), sent, read_stored))
    _require_all_used(study, sent)
    if isinstance(system := getattr(loaded, "system", None), System):
        system = system.model_copy(update={"notices": tuple(as_sent(system.notices))})
        loaded = loaded.model_copy(update={"system": system})
    return loaded, as_sent(notices)


def _locate(name: str, folder: Path, sent: dict[str, bytes], read_stored: ReadStored) -> Path:
    if name.startswith(UPLOAD_PREFIX):
        file_name = name.partition("/")[2]
        return _write(folder, {file_name: read_stored(name)}, file_name)
    if (job := _JOB.fullmatch(name)) and name not in sent:
        return _write(folder, {f"{job[1]}.json": read_stored(job[1])}, f"{job[1]}.json")
    if not any(path == name or path.startswith(f"{name.removesuffix('/')}/") for path in sent):
        raise InputError(
            f"{shown(name)} is not a built-in system ({', '.join(builtin_names())}), an upload, a job's id, "
            "or one of the job's `files`; a job cannot name a path on the server"
        )
    return _write(folder, sent, name)


def _require_all_used(study: Study, sent: dict[str, bytes]) -> None:
    # A folder's files may refer to its neighbours, so all under the same top folder count as used.
    used = {str(getattr(study, key)).partition("/")[0] for key, _ in study.file_fields()}
    if unused := [path for path in sent if path.partition("/")[0] not in used]:
        raise InputError(
            f"files: no setting names {shown(unused[0])}; "
            "name it, or put it in the system's folder, as in grid/load.csv"
        )


def require_plain_name(name: str, place: str) -> None:
    parts = name.split("/")
    plain = all(
        _NAME_PART.fullmatch(part) and part.strip(". ") and len(part.encode()) < 200 for part in parts
    )
    if not plain or len(parts) > _DEEPEST:
        raise InputError(f"{place}: {shown(name)} is not a plain relative name, such as grid/units.csv")


def _decoded(files: Any) -> dict[str, bytes]:
    if not isinstance(files, dict) or len(files) > MAX_FILES:
        raise InputError(f"files: expected an object of at most {MAX_FILES} file names with their contents")
    return {name: _content(name, value) for name, value in files.items()}


def _content(name: str, value: Any) -> bytes:
    require_plain_name(name, "files")
    if isinstance(value, str):
        return value.encode()
    if not isinstance(value, dict) or list(value) != ["base64"] or not isinstance(value["base64"], str):
        raise InputError(f'files: {name}: expected its text, or {{"base64": "…"}}')
    try:
        return base64.b64decode("".join(value["base64"].split()), validate=True)
    except ValueError:
        raise InputError(f"files: {name}: not valid base64") from None


def _write(folder: Path, files: dict[str, bytes], wanted: str) -> Path:
    """The path of the wanted file or folder. A zip archive stands for the folder that it holds."""
    if wanted in files and wanted.lower().endswith(".zip"):
        files, wanted = _unzipped(wanted, files[wanted])
    for name, content in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        except (FileExistsError, NotADirectoryError, IsADirectoryError):
            raise InputError(f"files: {name}: the same name stands for a file and for a folder") from None
    return folder / wanted


def _unzipped(name: str, content: bytes) -> tuple[dict[str, bytes], str]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [
                e for e in archive.infolist() if not e.is_dir() and not e.filename.startswith("__MACOSX/")
            ]
            if not 0 < len(entries) <= MAX_FILES or sum(e.file_size for e in entries) > MAX_UNPACKED_BYTES:
                raise ValueError(
                    f"expected 1 to {MAX_FILES} files, of {MAX_UNPACKED_BYTES / 1e6:g} MB at most"
                )
            # The other methods unpack a whole block at once, whatever size the entry claims.
            if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
                raise ValueError("expected the ordinary compression, deflate")
            files = {entry.filename: archive.open(entry).read(entry.file_size) for entry in entries}
    # Damaged archives raise errors of many kinds.
    except Exception as error:
        raise InputError(f"{name}: cannot be read as a zip archive: {error}") from None
    for path in files:
        require_plain_name(path, name)
    tops = {path.partition("/")[0] if "/" in path else "" for path in files}
    top = name[: -len(".zip")].strip(". ") or "system"
    if len(tops) == 1 and "" not in tops:
        return files, tops.pop()
    return {f"{top}/{path}": data for path, data in files.items()}, top
