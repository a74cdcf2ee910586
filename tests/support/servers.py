"""Real processes for tests and benchmarks: the service and a Dask cluster, all on loopback."""

import json
import re
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil

QUICK_JOB = {"study": "solve", "system": "rts79", "load": 1995, "max_cgrr": 1e-3}
# No search closes a gap of 0 over this day in the time that a test takes.
LONG_JOB = {"study": "solve", "system": "rts79-day", "max_cgrr": 1e-3, "gap": 0, "time_limit": 600}


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.05)
    return value


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def worker_processes(pid):
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.Error):
            if "riskuc.execution.worker_main" in child.cmdline():
                found.append(child)
    return found


@contextmanager
def started(module, *arguments, **options):
    """A Python module as a process, which is killed at the end with all that it has started."""
    process = subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            for member in [
                psutil.Process(process.pid),
                *psutil.Process(process.pid).children(recursive=True),
            ]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.communicate()


class Service(httpx.Client):
    def __init__(self, process, log):
        self.process, self.log = process, log
        found = wait_for(lambda: re.search(r"Serving (\S+)", log.read_text()) or process.poll() is not None)
        assert found is not True, log.read_text()
        super().__init__(base_url=found[1], timeout=60, trust_env=False)

    def submit(self, job, **options):
        response = self.post("/v1/jobs", json=job, **options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").json()

    def ended(self, job_id):
        return wait_for(lambda: (job := self.job(job_id))["state"] not in ("queued", "running") and job)

    def result(self, job_id):
        assert (job := self.ended(job_id))["state"] == "done", job
        return self.get(f"/v1/jobs/{job_id}/result").json()

    def under_way(self, job_id):
        """Wait until a worker has reported a step of the job."""
        job = wait_for(lambda: ((job := self.job(job_id))["progress"] or job["finished"]) and job)
        assert job["state"] == "running", job
        return job["progress"]

    def workers(self):
        return worker_processes(self.process.pid)


@contextmanager
def serving(folder, *flags):
    """A service whose store is in `folder`/data."""
    log = Path(folder) / "service.log"
    with ExitStack() as stack:
        output = stack.enter_context(log.open("w"))
        arguments = ("serve", "--port", 0, "--data", Path(folder) / "data", *flags)
        process = stack.enter_context(started("riskuc", *arguments, stdout=output, stderr=output))
        yield stack.enter_context(Service(process, log))


@contextmanager
def dask_cluster(folder, workers=2):
    """`dask scheduler` and `dask worker`s, in a folder of their own. Gives the address and the processes."""
    folder.mkdir()
    private = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    quiet = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    card = folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = started("dask", "scheduler", *private, "--port", 0, "--scheduler-file", card, **quiet)
        processes = [stack.enter_context(scheduler)]
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for _ in range(workers):
            flags = ("--nthreads", 1, "--no-nanny", "--local-directory", folder)
            processes.append(
                stack.enter_context(started("dask", "worker", address, *private, *flags, **quiet))
            )
        yield address, processes
