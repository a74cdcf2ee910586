"""Real processes, really killed."""

import psutil
import pytest

from riskuc.execution.context import Context
from riskuc.execution.pool import MAX_TRIES
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.registry import run_study
from tests.support.command import UNITS_CSV, riskuc
from tests.support.servers import (
    LONG_JOB,
    QUICK_JOB,
    dask_cluster,
    is_running,
    serving,
    wait_for,
    worker_processes,
)

# Long enough to be caught in the middle.
SWEEP = {
    "study": "sweep",
    "system": "rts79",
    "loads": "1700:2100:50",
    "max_cgrr": 1e-3,
    "methods": ["optimal"],
}
# It has no time limit of its own.
ENDLESS = {
    "study": "assess",
    "system": "u.csv",
    "files": {"u.csv": UNITS_CSV},
    "check": True,
    "samples": 10**9,
}


@pytest.fixture(scope="module")
def serial_costs():
    rows = run_study(parse_study(SWEEP, "test"), Context(cores=1)).rows
    return pytest.approx([row.cost for row in rows], rel=1e-4)


def costs(result):
    return [row["cost"] for row in result["rows"]]


def test_jobs_outlive_the_service_and_then_a_worker(tmp_path, serial_costs):
    key = {"Idempotency-Key": "once"}
    with serving(tmp_path, "--workers", 1) as service:
        running, queued = service.submit(SWEEP, headers=key), service.submit(QUICK_JOB)
        service.under_way(running)
        (worker,) = service.workers()
        service.process.kill()
        wait_for(lambda: not is_running(worker), 20)

    with serving(tmp_path, "--workers", 1) as service:
        assert service.submit(SWEEP, headers=key) == running
        service.under_way(running)
        service.workers()[0].kill()
        assert costs(service.result(running)) == serial_costs
        assert service.job(running)["worker_deaths"] == 1
        assert service.result(queued)["status"] == "optimal"

        processes = [psutil.Process(service.process.pid), *service.workers()]
        sockets = [c for process in processes for c in process.net_connections()]
        assert {c.laddr.ip for c in sockets} == {"127.0.0.1"}
        unfinished = service.submit(LONG_JOB)
        service.under_way(unfinished)
        service.process.terminate()
        assert service.process.wait(30) == 0
        assert not any(map(is_running, processes))
        assert service.log.read_text().count("\n") == 1


def test_a_job_that_keeps_killing_its_worker_fails_alone(service):
    doomed, innocent = service.submit(LONG_JOB), service.submit(QUICK_JOB)
    for deaths in range(MAX_TRIES):
        wait_for(lambda: (job := service.job(doomed))["worker_deaths"] == deaths and job["started"])  # noqa: B023
        wait_for(service.workers)[0].kill()
    job = service.ended(doomed)
    assert job["state"] == "failed" and "signal 9" in job["error"] and "3 tries" in job["error"]
    assert service.get(f"/v1/jobs/{doomed}/result").status_code == 409
    assert service.result(innocent)["status"] == "optimal"


def test_cancelling_stops_the_solver(service):
    running, queued, last = (service.submit(job) for job in (LONG_JOB, LONG_JOB, QUICK_JOB))
    assert service.under_way(running)["stage"]
    (worker,) = service.workers()
    for job_id in (queued, running, running):
        assert service.delete(f"/v1/jobs/{job_id}").json()["state"] == "cancelled"
    wait_for(lambda: not is_running(worker), 10)
    assert service.result(last)["status"] == "optimal"
    assert service.job(queued)["started"] is None
    assert service.job(running)["state"] == "cancelled"
    assert service.get(f"/v1/jobs/{running}/progress").json()


def assert_a_stop_keeps_the_schedule(service):
    running, queued = service.submit(LONG_JOB), service.submit(QUICK_JOB)
    seen = wait_for(lambda: (service.job(running)["progress"] or {}).get("cost"))
    assert service.post(f"/v1/jobs/{queued}/stop").status_code == 409
    for _ in range(2):
        answer = service.post(f"/v1/jobs/{running}/stop")
        assert answer.status_code == 202 and answer.json()["stopped"]
    result = service.result(running)
    assert result["status"] == "feasible" and result["cost"] <= seen * (1 + 1e-9)
    assert max(period["cgrr"] for period in result["periods"]) <= LONG_JOB["max_cgrr"]
    assert service.get(f"/v1/jobs/{running}/tables/schedule.csv").status_code == 200
    assert service.result(queued)["status"] == "optimal"
    assert service.post(f"/v1/jobs/{queued}/stop").status_code == 409


def test_stopping_keeps_the_best_safe_schedule(service):
    assert_a_stop_keeps_the_schedule(service)
    assert service.post("/v1/jobs/none/stop").status_code == 404


def test_a_job_beyond_its_memory_fails_alone(tmp_path):
    units = [{"name": f"U{n}", "p_max_mw": 100 + n, "p_min_mw": 20} for n in range(400)]
    large = {"study": "solve", "system": {"units": units}, "load": [30_000 + hour for hour in range(400)]}
    with serving(tmp_path, "--workers", 1, "--max-memory-mb", 250) as service:
        assert service.get("/v1/about").json()["limits"]["max_memory_mb"] == 250
        doomed, innocent = service.submit(large), service.submit(QUICK_JOB)
        job = service.ended(doomed)
        assert (job["state"], job["worker_deaths"]) == ("failed", 0)
        assert "limit of 250 MB" in job["error"] and "--max-memory-mb" in job["error"]
        assert service.result(innocent)["status"] == "optimal"


def test_limits_on_the_queue_and_on_run_time(tmp_path, capsys):
    with serving(tmp_path, "--workers", 1, "--max-queue", 1, "--max-run-time", 2) as service:
        first = service.submit(ENDLESS)
        wait_for(lambda: service.job(first)["started"])
        service.submit(ENDLESS)
        refusal = service.post("/v1/jobs", json=QUICK_JOB)
        assert refusal.status_code == 429 and refusal.headers["Retry-After"]
        job = service.ended(first)
        assert job["state"] == "failed" and "after 2 s" in job["error"]

        same_data = riskuc(capsys, "serve", "--port", 0, "--data", tmp_path / "data")
        assert same_data.status == 2 and "another riskuc service" in same_data.stderr
        same_port = riskuc(capsys, "serve", "--port", service.base_url.port, "--data", tmp_path / "other")
        assert same_port.status == 2 and "cannot listen" in same_port.stderr


def test_on_a_separate_cluster(tmp_path):
    with (
        dask_cluster(tmp_path / "elsewhere", workers=1) as (address, (scheduler, dask_worker)),
        serving(tmp_path, "--scheduler", address) as service,
    ):
        assert_a_stop_keeps_the_schedule(service)
        cancelled = service.submit(LONG_JOB)
        service.under_way(cancelled)
        (worker,) = worker_processes(dask_worker.pid)
        service.delete(f"/v1/jobs/{cancelled}")
        wait_for(lambda: not is_running(worker), 10)

        stranded = service.submit(LONG_JOB)
        wait_for(lambda: service.job(stranded)["started"])
        scheduler.kill()
        wait_for(lambda: service.job(stranded)["state"] == "queued")
        assert service.get("/healthz").json()["status"] == "no workers"
