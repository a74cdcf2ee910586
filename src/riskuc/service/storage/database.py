"""The SQLite file in the data folder: its format, its lock, and its transactions."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from riskuc.errors import InputError

DATABASE_FILE = "jobs.sqlite"
FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"RKUC")

# What is large stands apart from `jobs`, which every status request reads.
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    idempotency_key TEXT UNIQUE,
    request_sha256 TEXT NOT NULL,
    job TEXT NOT NULL
);
CREATE INDEX jobs_by_state ON jobs (state, number);
CREATE TABLE documents (
    job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    deflated BLOB NOT NULL,
    PRIMARY KEY (job_id, kind)
);
CREATE TABLE uploads (name TEXT PRIMARY KEY, expires REAL NOT NULL, content BLOB NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Database:
    """For any thread. Reading has a connection of its own, so it never waits for a write."""

    def __init__(self, folder: Path) -> None:
        with ExitStack() as stack:
            try:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                _lock(stack.enter_context(closing(_connect(folder / "lock", wait_s=2))), folder)
                self._writer = stack.enter_context(closing(_connect(folder / DATABASE_FILE)))
                _prepare(self._writer, folder / DATABASE_FILE)
                self._reader = stack.enter_context(closing(_connect(folder / DATABASE_FILE)))
            except (OSError, sqlite3.Error) as error:
                raise InputError(f"{folder}: cannot keep the job store there: {error}") from None
            self.close = stack.pop_all().close
        self._write_lock, self._read_lock = threading.Lock(), threading.Lock()

    def read(self, query: str, *parameters: object) -> list[sqlite3.Row]:
        with self._read_lock:
            return self._reader.execute(query, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All of it is on the disk when the block ends, or none of it."""
        with self._write_lock, self._writer:
            self._writer.execute("BEGIN IMMEDIATE")
            yield self._writer


def _connect(path: Path, wait_s: float = 30) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=wait_s, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    return connection


def _lock(connection: sqlite3.Connection, folder: Path) -> None:
    """SQLite's own file lock, which the system releases however the process ends."""
    try:
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        raise InputError(f"{folder}: another riskuc service is using it; give another --data") from None


def _prepare(connection: sqlite3.Connection, path: Path) -> None:
    def first(query: str) -> int:
        return int(connection.execute(query).fetchone()[0])

    if not first("SELECT count(*) FROM sqlite_master"):
        connection.executescript(_SCHEMA)
    if first("PRAGMA application_id") != _APPLICATION_ID:
        raise InputError(f"{path}: not a riskuc job store; give another --data")
    if (found := first("PRAGMA user_version")) > FORMAT:
        raise InputError(
            f"{path}: format {found} is newer than this release of riskuc, "
            f"which reads format {FORMAT}; upgrade riskuc"
        )
    connection.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
    )
