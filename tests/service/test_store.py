import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from riskuc.errors import InputError
from riskuc.service.documents import Job
from riskuc.service.storage.database import DATABASE_FILE, Database
from riskuc.service.storage.jobs import JobStore, now
from riskuc.service.storage.uploads import UploadStore
from tests.support.servers import serving

SAMPLE = Path(__file__).parents[1] / "samples" / "jobs-format-1.sql"


def run_sql(folder, script):
    folder.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / DATABASE_FILE)) as connection:
        connection.executescript(script)


def test_a_store_of_format_1_opens_and_its_unfinished_jobs_run(tmp_path):
    run_sql(tmp_path / "data", SAMPLE.read_text())
    with serving(tmp_path, "--workers", 1) as service:
        jobs = {job["label"]: job["id"] for job in service.get("/v1/jobs").json()["jobs"]}
        assert service.job(jobs["cancelled"])["state"] == "cancelled"
        for label in ("done", "running", "queued"):
            assert service.result(jobs[label])["cost"] == pytest.approx(1600)
        assert service.get(f"/v1/jobs/{jobs['done']}/report").status_code == 200
        assert service.get(f"/v1/jobs/{jobs['done']}/progress").json()


@pytest.mark.parametrize(
    ("change", "cause"),
    [("PRAGMA user_version = 2", "upgrade riskuc"), ("PRAGMA application_id = 0", "not a riskuc job store")],
)
def test_a_store_that_is_not_ours_to_read_is_left_alone(tmp_path, change, cause):
    Database(tmp_path).close()
    run_sql(tmp_path, change)
    before = (tmp_path / DATABASE_FILE).read_bytes()
    with pytest.raises(InputError, match=cause):
        Database(tmp_path)
    assert (tmp_path / DATABASE_FILE).read_bytes() == before


def test_a_damaged_store_is_named(tmp_path):
    (tmp_path / DATABASE_FILE).write_text("no database" * 100)
    with pytest.raises(InputError, match="not a database"):
        Database(tmp_path)


def test_a_result_that_arrives_after_a_cancellation_is_dropped(tmp_path):
    with closing(Database(tmp_path)) as database:
        store = JobStore(database, max_queue=5)
        store.add(
            Job(id="a", state="queued", study="solve", label="", system="", created=now()), {}, "", None
        )
        assert store.change("a", ("queued",), state="cancelled")
        assert store.change("a", ("running",), {"result": "{}"}, state="done") is None
        assert (store.get("a").state, store.document("a", "result")) == ("cancelled", None)


def test_an_upload_expires(tmp_path, monkeypatch):
    with closing(Database(tmp_path)) as database:
        uploads = UploadStore(database)
        name = uploads.add("a.csv", b"text").name
        assert uploads.content(name) == b"text"
        monkeypatch.setattr("riskuc.service.storage.uploads.UPLOAD_DAYS", -1)
        assert uploads.add("a.csv", b"text").name == name
        with pytest.raises(InputError, match="no such upload"):
            uploads.content(name)
