"""Timing of whole processes, and the tables that benchmarks print."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

RISKUC = str(Path(sys.executable).with_name("riskuc"))


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    exit_status: int
    stdout: str

    @property
    def document(self):
        return json.loads(self.stdout)


def run_process(*command):
    """Wall time from start to exit, and the peak resident memory of the largest process."""
    with tempfile.TemporaryFile("w+") as stdout:
        started = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=stdout, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, process.returncode, stdout.read())


def run_riskuc(*arguments):
    return run_process(RISKUC, *arguments, "--json")


def median_seconds(function, repeats=5):
    def once():
        started = time.perf_counter()
        function()
        return time.perf_counter() - started

    return median(once() for _ in range(repeats))


def print_header(title, *columns):
    print(f"\n### {title}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells):
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def verdict(met):
    return "met" if met else "MISSED"
