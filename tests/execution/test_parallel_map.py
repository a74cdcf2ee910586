import os
import subprocess
import sys
import threading

import psutil
import pytest

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.execution.parallel import parallel_map, part_context
from riskuc.studies.core.study import ParallelStudy
from tests.support import parts
from tests.support.servers import wait_for, worker_processes

DEFAULT, TWO = ParallelStudy(study="test"), ParallelStudy(study="test", workers=2)


def test_workers_give_every_result_once_and_then_end():
    results = sorted(parallel_map(parts.square_and_pid, range(30), TWO, Context()))
    assert [(index, square) for index, (square, _) in results] == [(n, n * n) for n in range(30)]
    assert os.getpid() not in {pid for _, (_, pid) in results}
    assert not worker_processes(os.getpid())


@pytest.mark.parametrize(
    ("study", "cores"),
    [(DEFAULT, None), (TWO, 1), (ParallelStudy(study="test", scheduler="never used"), 1)],
    ids=["small work", "nested", "nested with a scheduler"],
)
def test_runs_in_this_process(study, cores):
    results = list(parallel_map(parts.square_and_pid, range(5), study, Context(cores=cores)))
    assert results == [(n, (n * n, os.getpid())) for n in range(5)]


def test_work_moves_to_workers_once_it_proves_long(monkeypatch):
    monkeypatch.setattr("riskuc.execution.parallel.available_cores", lambda: 2)
    pids = dict(parallel_map(parts.nap, [0, 0.3] + [0] * 30, DEFAULT, Context()))
    assert sorted(pids) == list(range(32))
    assert pids[0] == pids[1] == os.getpid() != pids[31]


def test_a_part_sees_one_core_and_the_callers_stop():
    def part(number):
        if number == 1:
            part_context().stop.set()
        return part_context().cores

    assert list(parallel_map(part, range(5), DEFAULT, Context())) == [(0, 1), (1, 1)]


def test_an_error_in_a_worker_arrives_as_itself():
    with pytest.raises(InputError) as caught:
        list(parallel_map(parts.refuse, ["a", "a"], TWO, Context()))
    assert caught.value.faults == ("a: first fault", "a: second fault")


def test_stop_kills_the_parts_that_are_running(tmp_path):
    context, notes = Context(), tmp_path / "pids"
    threading.Thread(target=lambda: wait_for(notes.exists) and context.stop.set()).start()
    assert list(parallel_map(parts.misbehave, [("sleep", notes)] * 9, TWO, context)) == []
    assert not any(psutil.pid_exists(int(pid)) for pid in notes.read_text().split())


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from riskuc.execution.parallel import parallel_map\n"
        "from riskuc.execution.context import Context\n"
        "from riskuc.studies.core.study import ParallelStudy\n"
        "print('start')\n"
        "print(sorted(parallel_map(abs, [-1, -2, -3], ParallelStudy(study='x', workers=2), Context())))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stdout, done.stderr) == (0, "start\n[(0, 1), (1, 2), (2, 3)]\n", "")
