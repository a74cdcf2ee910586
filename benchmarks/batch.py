"""Batches: the gain from a second worker, the overhead of a member, and memory against the batch's size.

python -m benchmarks.batch [speed] [memory]
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.harness import RISKUC, print_header, print_row, run_riskuc, verdict

HOUR = {"study": "solve", "system": "rts79", "max_cgrr": 1e-3}
# The same path through the batch and the solver, with less search, so that 2,000 members are quick.
LIGHT_HOUR = {"study": "solve", "system": "rbts", "max_cgrr": 1e-2, "compare": [], "price_risk": False}


def scenario(folder, settings, count, low_mw, high_mw):
    loads = [round(low_mw + (high_mw - low_mw) * index / count, 3) for index in range(count)]
    path = folder / f"{settings['system']}-{count}.json"
    path.write_text(json.dumps(settings | {"matrix": {"load": loads}}))
    return path


def run_batch(path, workers):
    run = run_riskuc("run", path, "--workers", workers, "--out", path.with_suffix(f".{workers}"))
    assert run.exit_status == 0, f"exit status {run.exit_status}"
    return run


def speed(folder):
    path = scenario(folder, HOUR, 200, 1400, 2400)
    runs = {workers: run_batch(path, workers) for workers in (1, 2)}
    print_header("200 single hours of rts79 at a CGRR of 1e-3", "Figure", "Measured", "Target", "")
    for workers, run in runs.items():
        # All that is not a study's own run time: starting up, reading, writing, and idle workers.
        solving_s = sum(member["seconds"] for member in run.document["members"])
        overhead_ms = 1000 * (workers * run.seconds - solving_s) / 200
        print_row(f"Wall time with --workers {workers}", f"{run.seconds:.1f} s", "", "")
        print_row("Its overhead a member", f"{overhead_ms:.0f} ms", "under 50 ms", verdict(overhead_ms < 50))
    gain = runs[1].seconds / runs[2].seconds
    print_row("Speed-up", f"{gain:.2f}", "at least 1.7", verdict(gain >= 1.7))
    pairs = zip(*(run.document["members"] for run in runs.values()), strict=True)
    apart = max(abs(one["figures"]["cost"] / two["figures"]["cost"] - 1) for one, two in pairs)
    print_row("Largest difference in cost", f"{apart:.1e}", "the gap, 1e-4", verdict(apart <= 1e-4))


def peak_memory_mb(path):
    """The peak resident memory of the command and its workers together."""
    command = [RISKUC, "run", path, "--workers", "2", "--quiet", "--out", path.with_suffix(".memory")]
    process, peak = psutil.Popen(command, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        time.sleep(0.05)
    assert process.returncode == 0, f"exit status {process.returncode}"
    return peak / 2**20


def memory(folder):
    small, large = (peak_memory_mb(scenario(folder, LIGHT_HOUR, n, 80, 140)) for n in (200, 2000))
    print_header("Peak memory of all processes: single hours of rbts", "Members", "Measured", "Target", "")
    print_row(200, f"{small:.0f} MB", "", "")
    print_row("2,000", f"{large:.0f} MB", "flat: within 10%", verdict(large < 1.1 * small))


if __name__ == "__main__":
    parts = {"speed": speed, "memory": memory}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
