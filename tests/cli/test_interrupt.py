"""Ctrl-C and the end of the process, with a study whose timing the test controls."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import sys, threading, time
import riskuc.cli.running
from tests.support.results import schedule_result

def study(_, context):
    threading.Thread(target=time.sleep, args=(600,), name="riskuc-solver-1").start()
    print("running", file=sys.stderr, flush=True)
    while not (context.stop.is_set() and {heeds_stop}):
        time.sleep(0.01)
    return schedule_result()

riskuc.cli.running.run_study = study
riskuc.cli.main()
"""


@pytest.fixture
def start(tmp_path):
    processes = []

    def started(heeds_stop):
        program = PROGRAM.format(heeds_stop=heeds_stop)
        command = [sys.executable, "-c", program, "solve", "rts79", "--json", "--out", tmp_path / "out"]
        process = subprocess.Popen(
            command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        processes.append(process)
        assert process.stderr.readline() == "running\n"
        return process

    yield started
    for process in processes:
        process.kill()


def test_the_first_ctrl_c_delivers_the_best_result_without_waiting_for_the_solver(start, tmp_path):
    process = start(heeds_stop=True)
    process.send_signal(signal.SIGINT)
    stdout, _ = process.communicate(timeout=60)
    assert process.returncode == 0
    assert json.loads(stdout) == json.loads((tmp_path / "out" / "result.json").read_bytes())


def test_the_second_ctrl_c_aborts(start, tmp_path):
    process = start(heeds_stop=False)
    process.send_signal(signal.SIGINT)
    assert any("again to abort" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    stdout, stderr = process.communicate(timeout=60)
    assert (process.returncode, stdout) == (130, "")
    assert "Traceback" not in stderr
    assert not (tmp_path / "out").exists()
