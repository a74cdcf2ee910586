import subprocess
import sys
from functools import partial

import psutil
import pytest

from riskuc.errors import InputError
from riskuc.execution.allowance import TimedOut
from riskuc.execution.context import Context
from riskuc.execution.pool import MAX_TRIES, Task, open_pool
from riskuc.execution.worker import WorkerDied
from tests.support.parts import await_stop, misbehave
from tests.support.servers import wait_for


def test_a_crash_or_a_hang_costs_only_its_own_task(tmp_path):
    limits = {"crash": None, "crash once": None, "hang": 3, "behave": None}
    tasks = [Task(action, partial(misbehave, (action, tmp_path / action)), s) for action, s in limits.items()]
    with open_pool(2) as pool:
        outcomes = {outcome.task.key: outcome for outcome in pool.run_all(tasks, Context())}

    def tries(action):
        return len((tmp_path / action).read_text().split())

    assert isinstance(outcomes["crash"].error, WorkerDied) and tries("crash") == MAX_TRIES
    assert "signal 9" in str(outcomes["crash"].error)
    assert outcomes["crash once"].value == "crash once" and tries("crash once") == 2
    assert isinstance(outcomes["hang"].error, TimedOut) and outcomes["hang"].task.tries == 1
    assert outcomes["behave"].value == "behave" and tries("behave") == 1


def test_a_cancelled_task_is_killed_and_its_place_is_free_again(tmp_path):
    with open_pool(1) as pool:
        for key, action in (("running", "sleep"), ("waiting", "sleep"), ("wanted", "behave")):
            pool.submit(Task(key, partial(misbehave, (action, tmp_path / key))))
        pid = int(wait_for(lambda: (tmp_path / "running").exists() and (tmp_path / "running").read_text()))
        pool.cancel("waiting")
        pool.cancel("running")
        assert wait_for(pool.next_event).task.key == "wanted"
        assert not len(pool) and not psutil.pid_exists(pid) and not (tmp_path / "waiting").exists()


def test_a_stop_reaches_its_task_even_before_that_starts_and_no_later_one():
    with open_pool(1) as pool:
        for key, seconds in (("running", 60), ("untouched", 0.3), ("waiting", 60)):
            pool.submit(Task(key, partial(await_stop, seconds)))
        pool.stop("waiting")
        pool.stop("running")
        assert [outcome.value for outcome in pool.run_all([], Context())] == [True, False, True]


def test_local_work_imports_no_dask_and_opens_no_port():
    script = """
import sys, psutil
from riskuc.execution.context import Context
from riskuc.execution.cores import available_cores
from riskuc.execution.pool import Task, open_pool
with open_pool(available_cores() and 1) as pool:
    print([outcome.value for outcome in pool.run_all([Task(0, bool)], Context())], end=" ")
    print(psutil.Process().net_connections(), {"dask", "distributed"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[True] [] set()\n"


def test_a_bad_scheduler_address_is_bad_input():
    with pytest.raises(InputError, match="no Dask scheduler answers"), open_pool(1, "nonsense://127.0.0.1"):
        pass
