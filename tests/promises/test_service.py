"""The service keeps its routes, and carries on with the job store of a release."""

import sqlite3
from contextlib import closing

import pytest

from tests.promises import surface
from tests.promises.samples import (
    RELEASES,
    changed_figures,
    columns,
    job_body,
    lost,
    lost_entries,
    read_json,
    scenarios,
)
from tests.support.servers import serving


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def service(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    (folder / "data").mkdir()
    with closing(sqlite3.connect(folder / "data" / "jobs.sqlite")) as store:
        store.executescript((release / "jobs.sql").read_text("utf-8"))
    with serving(folder, "--workers", 1) as running:
        yield running


@pytest.mark.parametrize("part", ["routes", "scenario_keys"])
def test_every_route_and_scenario_key_remains(release, service, part):
    new = getattr(surface, part)(service.get("/openapi.json").json())
    assert lost_entries(read_json(release / "surface.json")[part], new) == []


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_the_pages_remain(service, path):
    assert service.get(path).status_code == 200


def test_finished_jobs_come_back_whole(release, service):
    listed = {job["id"]: job for job in service.get("/v1/jobs").json()["jobs"]}
    for name, old in read_json(release / "jobs.json")["finished"].items():
        job_id = old["job"]["id"]
        url = f"/v1/jobs/{job_id}"
        assert lost(old["job"], service.job(job_id), name) == []
        assert lost(old["job"], listed[job_id], name) == []
        assert lost(old["result"], service.result(job_id), name) == []
        assert lost(old["progress"], service.get(f"{url}/progress").json(), name) == []
        tables = {table: columns(service.get(f"{url}/tables/{table}.csv").text) for table in old["tables"]}
        assert lost_entries(old["tables"], tables) == []
        assert service.get(f"{url}/report").status_code == 200
        assert service.submit(job_body(scenarios(release)[name]), headers={"Idempotency-Key": name}) == job_id


def test_queued_jobs_run_and_give_the_stored_figures(release, service):
    queued = read_json(release / "jobs.json")["queued"]
    changes = [changed_figures(release, name, service.result(job_id)) for name, job_id in queued.items()]
    assert changes == [[]] * len(queued)


@pytest.mark.parametrize("name", ["solve-full", "solve-gmlc", "assess-inline", "adequacy-inline"])
def test_a_request_of_the_release_gives_the_stored_figures(release, service, name):
    result = service.result(service.submit(job_body(scenarios(release)[name])))
    assert changed_figures(release, name, result) == []
