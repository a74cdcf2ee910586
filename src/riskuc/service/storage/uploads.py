"""Files that are sent once for many jobs. A job copies what it reads, so it outlives them."""

import hashlib
import time

from riskuc.errors import InputError
from riskuc.service.documents import Upload
from riskuc.service.limits import MAX_STORED_UPLOAD_BYTES, UPLOAD_DAYS, Refusal
from riskuc.service.storage.database import Database

UPLOAD_PREFIX = "upload:"


class UploadStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, file_name: str, content: bytes) -> Upload:
        """The same file gets the same name again, and a new lease."""
        name = f"{UPLOAD_PREFIX}{hashlib.sha256(content).hexdigest()[:32]}/{file_name}"
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM uploads WHERE expires < ? OR name = ?", (time.time(), name))
            (stored_bytes,) = sql.execute("SELECT total(length(content)) FROM uploads").fetchone()
            if stored_bytes + len(content) > MAX_STORED_UPLOAD_BYTES:
                raise Refusal(
                    413,
                    f"uploads fill their limit of {MAX_STORED_UPLOAD_BYTES / 1e9:g} GB; "
                    "send the file in the job's `files` instead",
                )
            sql.execute(
                "INSERT INTO uploads VALUES (?, ?, ?)", (name, time.time() + UPLOAD_DAYS * 86400, content)
            )
        return Upload(name=name, bytes=len(content))

    def content(self, name: str) -> bytes:
        rows = self._database.read(
            "SELECT content FROM uploads WHERE name = ? AND expires >= ?", name, time.time()
        )
        if not rows:
            raise InputError(f"{name[:200]}: no such upload; each is kept for {UPLOAD_DAYS} days")
        return bytes(rows[0]["content"])
