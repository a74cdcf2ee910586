from functools import partial

import psutil
import pytest

from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.execution.pool import MAX_TRIES, Pool, Task
from riskuc.execution.worker import TimedOut, WorkerDied
from tests.support.parts import misbehave


def test_a_crash_or_a_hang_costs_only_its_own_task(tmp_path):
    limits = {"crash": None, "crash once": None, "hang": 3, "behave": None}
    tasks = [Task(action, partial(misbehave, (action, tmp_path / action)), s) for action, s in limits.items()]
    with Pool(2) as pool:
        outcomes = {outcome.key: outcome for outcome in pool.run_all(tasks, Context())}

    def tries(action):
        return len((tmp_path / action).read_text().split())

    assert isinstance(outcomes["crash"].error, WorkerDied) and tries("crash") == MAX_TRIES
    assert "signal 9" in str(outcomes["crash"].error)
    assert outcomes["crash once"].value == "crash once" and tries("crash once") == 2
    assert isinstance(outcomes["hang"].error, TimedOut) and outcomes["hang"].task.tries == 1
    assert outcomes["behave"].value == "behave" and tries("behave") == 1


def test_the_embedded_cluster_listens_on_loopback_alone():
    with Pool(1):
        listening = [c.laddr.ip for c in psutil.Process().net_connections() if c.status == psutil.CONN_LISTEN]
    assert set(listening) == {"127.0.0.1"}


def test_a_bad_scheduler_address_is_bad_input():
    with pytest.raises(InputError, match="no Dask scheduler answers"), Pool(1, "nonsense://127.0.0.1"):
        pass
