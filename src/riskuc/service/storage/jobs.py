"""Jobs and their documents. A state changes only from the state that the caller expects."""

import datetime
import sqlite3
import zlib
from collections.abc import Mapping
from typing import Any, Literal

from riskuc.errors import InputError
from riskuc.service.documents import Job, JobPage, State
from riskuc.service.limits import Refusal
from riskuc.service.storage.database import Database

# As JSON: the study with its data, its InputNotes, its steps, and its result. Then the text of `write_model`.
DocumentKind = Literal["study", "origin", "progress", "result", "model"]
Documents = Mapping[DocumentKind, str]


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


class JobStore:
    def __init__(self, database: Database, max_queue: int) -> None:
        self._database, self._max_queue = database, max_queue

    def add(self, job: Job, documents: Documents, request_sha256: str, key: str | None) -> Job:
        """The stored job, which is an earlier one if that has the same idempotency key."""
        with self._database.transaction() as sql:
            if earlier := self.earlier(key, request_sha256):
                return earlier
            self.require_room()
            sql.execute(
                "INSERT INTO jobs (id, state, idempotency_key, request_sha256, job) VALUES (?, ?, ?, ?, ?)",
                (job.id, job.state, key, request_sha256, job.model_dump_json()),
            )
            _write_documents(sql, job.id, documents)
        return job

    def earlier(self, key: str | None, request_sha256: str) -> Job | None:
        rows = self._database.read("SELECT job, request_sha256 FROM jobs WHERE idempotency_key = ?", key)
        if rows and rows[0]["request_sha256"] != request_sha256:
            raise Refusal(
                409, f"the Idempotency-Key is that of job {_job(rows[0]).id}, which had another body"
            )
        return _job(rows[0]) if rows else None

    def require_room(self) -> None:
        if self.count("queued") >= self._max_queue:
            cause = f"the queue is full, at its limit of {self._max_queue:,} jobs; try again later"
            raise Refusal(429, cause, {"Retry-After": "10"})

    def get(self, job_id: str) -> Job:
        if rows := self._database.read("SELECT job FROM jobs WHERE id = ?", job_id):
            return _job(rows[0])
        raise Refusal(404, f"there is no job {job_id[:40]!r}")

    def document(self, job_id: str, kind: DocumentKind) -> str | None:
        rows = self._database.read(
            "SELECT deflated FROM documents WHERE job_id = ? AND kind = ?", job_id, kind
        )
        return zlib.decompress(rows[0]["deflated"]).decode() if rows else None

    def earlier_result(self, job_id: str) -> bytes:
        """For a job that builds on it."""
        try:
            state = self.get(job_id).state
        except Refusal as refusal:
            raise InputError(str(refusal)) from None
        if state != "done" or not (document := self.document(job_id, "result")):
            raise InputError(f"job {job_id} has no result; its state is {state}")
        return document.encode()

    def count(self, state: State | None) -> int:
        where, parameters = _in_state(state)
        return int(self._database.read(f"SELECT count(*) FROM jobs WHERE {where}", *parameters)[0][0])

    def page(self, state: State | None, limit: int, before: int | None) -> JobPage:
        """By a cursor, so that jobs which arrive meanwhile do not shift the pages."""
        where, parameters = _in_state(state)
        query = f"SELECT number, job FROM jobs WHERE {where} AND number < ? ORDER BY number DESC LIMIT ?"
        rows = self._database.read(query, *parameters, before or 2**62, limit + 1)
        cursor = rows[limit - 1]["number"] if len(rows) > limit else None
        return JobPage(jobs=[_job(row) for row in rows[:limit]], total=self.count(state), next=cursor)

    def oldest(self, state: State) -> Job | None:
        rows = self._database.read("SELECT job FROM jobs WHERE state = ? ORDER BY number LIMIT 1", state)
        return _job(rows[0]) if rows else None

    def change(
        self, job_id: str, expected: tuple[State, ...], documents: Documents | None = None, **update: Any
    ) -> Job | None:
        """The changed job; or None, and no change, if it is not in an expected state."""
        with self._database.transaction() as sql:
            row = sql.execute("SELECT state, job FROM jobs WHERE id = ?", (job_id,)).fetchone()
            if row is None or row["state"] not in expected:
                return None
            job = _job(row).model_copy(update=update)
            sql.execute(
                "UPDATE jobs SET state = ?, job = ? WHERE id = ?", (job.state, job.model_dump_json(), job_id)
            )
            _write_documents(sql, job_id, documents or {})
        return job

    def requeue_running(self) -> None:
        """They keep their place, at the head of the queue."""
        while job := self.oldest("running"):
            self.change(job.id, ("running",), state="queued", started=None, stopped=False)

    def forget(self, job_id: str) -> None:
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM jobs WHERE id = ?", (job_id,))


def _job(row: sqlite3.Row) -> Job:
    return Job.model_validate_json(row["job"])


def _in_state(state: State | None) -> tuple[str, tuple[str, ...]]:
    return ("state = ?", (state,)) if state else ("TRUE", ())


def _write_documents(sql: sqlite3.Connection, job_id: str, documents: Documents) -> None:
    rows = [(job_id, kind, zlib.compress(text.encode(), 1)) for kind, text in documents.items()]
    sql.executemany("INSERT OR REPLACE INTO documents VALUES (?, ?, ?)", rows)
