"""How quickly the service answers while both workers solve and 1,000 jobs wait."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median, quantiles

from benchmarks.harness import print_header, print_row, verdict
from tests.support.servers import LONG_JOB, QUICK_JOB, serving

QUEUED = 1000
REQUESTS = 400
TARGET_MS = 100


def timed_ms(request):
    started = time.perf_counter()
    request().raise_for_status()
    return 1000 * (time.perf_counter() - started)


def print_times(name, times_ms, judged=True):
    slow_ms = quantiles(times_ms, n=20)[-1]
    target = (f"under {TARGET_MS} ms", verdict(slow_ms < TARGET_MS)) if judged else ("", "")
    print_row(name, f"{median(times_ms):.1f} ms", f"{slow_ms:.1f} ms", *target)


def main():
    with tempfile.TemporaryDirectory() as folder, serving(folder, "--workers", 2) as service:
        running = [service.submit(LONG_JOB) for _ in range(2)]
        for job_id in running:
            service.under_way(job_id)
        submissions = [timed_ms(lambda: service.post("/v1/jobs", json=QUICK_JOB)) for _ in range(QUEUED)]
        queued = [job["id"] for job in service.get("/v1/jobs?state=queued&limit=1000").json()["jobs"]]
        choose = random.Random(0).choice
        requests = {
            "A queued job": lambda: service.get(f"/v1/jobs/{choose(queued)}"),
            "A running job": lambda: service.get(f"/v1/jobs/{choose(running)}"),
            "A page of 50 jobs": lambda: service.get("/v1/jobs"),
            "/healthz": lambda: service.get("/healthz"),
        }
        title = f"The service with two busy workers and {QUEUED:,} queued jobs"
        print_header(title, "Request", "Median", "95th percentile", "Target", "")
        for name, request in requests.items():
            print_times(name, [timed_ms(request) for _ in range(REQUESTS)])
        with ThreadPoolExecutor(8) as clients:
            times_ms = list(clients.map(timed_ms, [requests["A queued job"]] * REQUESTS))
        print_times("A queued job, 8 clients at once", times_ms)
        print_times("Submitting a job", submissions, judged=False)
        health = service.get("/healthz").json()
        assert (health["running"], health["queued"]) == (2, QUEUED), f"the load did not hold: {health}"


if __name__ == "__main__":
    main()
