"""Several files of a folder, replaced all or none.

No system renames two files at once. So the new files, copies of the old, and a journal of the changes are first put
in a hidden folder. The change holds from the moment that the last new file leaves it; until then it can be undone.
"""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PENDING = ".riskuc-pending"
_JOURNAL = "journal.json"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str | None:
    """None unless it is a plain file."""
    return digest(path.read_bytes()) if path.is_file() and not path.is_symlink() else None


@contextmanager
def settled(folder: Path) -> Iterator[None]:
    """Wait for any other writer of the folder, and undo what a killed one left half done."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            # Some network disks have no locks.
            with suppress(OSError):
                stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX)
        _settle(folder)
        yield


def settle(folder: Path) -> None:
    if (folder / _PENDING).exists():
        with settled(folder):
            pass


def replace_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str]) -> None:
    """Within `settled`: remove the `stale` files, and put the others in place in their order."""
    pending = folder / _PENDING
    removed = [name for name in stale if name not in files]
    try:
        for part in ("old", "new"):
            (pending / part).mkdir(parents=True)
        journal = {}
        for name in (*removed, *files):
            if old := file_digest(folder / name):
                _write(pending / "old" / name, (folder / name).read_bytes())
            if name in files:
                _write(pending / "new" / name, files[name])
            journal[name] = old, digest(files[name]) if name in files else None
        _write(pending / _JOURNAL, json.dumps(journal).encode())
        for name in removed:
            (folder / name).unlink(missing_ok=True)
        for name in files:
            (pending / "new" / name).replace(folder / name)
    finally:
        # What cannot be undone now keeps its journal for the next run.
        with suppress(OSError):
            _settle(folder)


def _settle(folder: Path) -> None:
    """It may itself break off at any point, and be called again."""
    pending = folder / _PENDING
    if not pending.exists():
        return
    for name, old, new in _unfinished(pending):
        # Any other file was never reached, is restored, or has been edited since.
        if old != new and file_digest(folder / name) == new:
            if old is None:
                (folder / name).unlink()
            elif (pending / "old" / name).exists():
                (pending / "old" / name).replace(folder / name)
    (pending / _JOURNAL).unlink(missing_ok=True)
    shutil.rmtree(pending)


def _unfinished(pending: Path) -> list[tuple[str, str | None, str | None]]:
    """The name, and the old and the new digest, of each file of a change that began and did not end."""
    try:
        journal = dict(json.loads((pending / _JOURNAL).read_bytes()))
        changes = [(name, old, new) for name, (old, new) in journal.items() if Path(name).name == name]
        return changes if any((pending / "new").iterdir()) else []
    # Nothing moves before the journal is whole.
    except (FileNotFoundError, ValueError, TypeError):
        return []


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
