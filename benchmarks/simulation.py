"""Speed and memory of `riskuc simulate`. `--long` runs 60,000 years beside 6,000; `--days` only the days."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.harness import RISKUC, print_header, print_row, run_riskuc, verdict
from riskuc.validation.figure import published_data
from riskuc.validation.schedule_simulation import case_study

MOST_MB = 1024


def measure(*arguments):
    """Wall seconds, and the peak of the resident memory summed over the command and its workers."""
    started, peak_mb = time.perf_counter(), 0.0
    process = psutil.Popen([RISKUC, *map(str, arguments), "--json", "--quiet"], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak_mb = max(peak_mb, sum(member.memory_info().rss for member in family) / 2**20)
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"riskuc {arguments[0]} ended with status {process.returncode}")
    return time.perf_counter() - started, peak_mb


def row(case, most_seconds, *arguments):
    seconds, peak_mb = measure(*arguments)
    met = seconds <= most_seconds and peak_mb < MOST_MB
    print_row(case, f"{seconds:.1f}", f"{peak_mb:.0f}", f"{most_seconds} s, 1 GB", verdict(met))
    return seconds, peak_mb


def days(folder):
    schedule, scenario = folder / "day.json", folder / "ding.json"
    schedule.write_text(run_riskuc("solve", "rts79", "--method", "n-1-eld").stdout)
    row(
        "100,000 days of rts79's n-1-eld schedule",
        60,
        "simulate",
        "rts79",
        "--schedule",
        schedule,
        "--trials",
        100_000,
    )
    data = published_data("schedule_simulation")
    scenario.write_text(case_study(data, data["cases"][2], trials=100_000).model_dump_json(exclude_none=True))
    row("100,000 days of Ding et al., case 3", 60, "run", scenario)


def years(long):
    seconds, peak_mb = row("6,000 years of rts79", 30, "simulate", "rts79", "--years", 6000)
    if long:
        more_seconds, more_mb = measure("simulate", "rts79", "--years", 60_000)
        met = more_seconds <= 11 * seconds and more_mb <= 1.25 * peak_mb
        figures = (
            f"{more_seconds:.1f} ({more_seconds / seconds:.1f}×)",
            f"{more_mb:.0f} ({more_mb / peak_mb:.2f}×)",
        )
        print_row("60,000 years of rts79", *figures, "11× the time, 1.25× the memory", verdict(met))


if __name__ == "__main__":
    print_header("Simulation", "Case", "Seconds", "MB, all processes", "Target", "")
    if "--long" not in sys.argv:
        with tempfile.TemporaryDirectory() as name:
            days(Path(name))
    if "--days" not in sys.argv:
        years("--long" in sys.argv)
