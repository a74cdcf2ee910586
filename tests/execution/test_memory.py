from functools import partial

import psutil
import pytest

from riskuc.execution.allowance import OutOfMemory
from riskuc.execution.context import Context
from riskuc.execution.memory import quota_bytes
from riskuc.execution.pool import Task, open_pool
from tests.support.parts import hoard, keep_memory
from tests.support.servers import is_running, wait_for


def test_whatever_takes_the_memory_its_task_fails_alone_and_at_the_first_try(tmp_path):
    takers = ("python", "numpy", "highs", "child", "more than there is", "address space")
    tasks = [Task(taker, partial(hoard, taker, tmp_path / "pid"), 60, memory_mb=200) for taker in takers]
    with open_pool(2) as pool:
        outcomes = {outcome.task.key: outcome for outcome in pool.run_all(tasks, Context())}
    assert outcomes.pop("address space").value == "address space"
    for taker, outcome in outcomes.items():
        assert isinstance(outcome.error, OutOfMemory) and outcome.task.tries == 1, outcome
        assert ("limit of 200 MB" in str(outcome.error)) == (taker != "more than there is")
    child = int((tmp_path / "pid").read_text())
    wait_for(lambda: not psutil.pid_exists(child) or not is_running(psutil.Process(child)), 10)


def test_memory_that_a_task_leaves_behind_does_not_count_against_the_next():
    tasks = [Task(index, partial(keep_memory, mb), memory_mb=300) for index, mb in enumerate((0, 180, 180))]
    with open_pool(1) as pool:
        first, second, third = pool.run_all(tasks, Context())
    assert third.error is None and first.value == second.value != third.value


@pytest.mark.parametrize(
    ("groups", "name", "text", "found"),
    [
        ("0::/a", "memory.max", "2000", [2000]),
        ("0::/", "memory.max", "max", []),
        ("5:memory:/x", "memory/x/memory.limit_in_bytes", "3000", [3000]),
    ],
)
def test_the_limit_of_a_container(tmp_path, groups, name, text, found):
    for path, content in {"proc/self/cgroup": groups, f"sys/fs/cgroup/{name}": text}.items():
        (tmp_path / path).parent.mkdir(parents=True)
        (tmp_path / path).write_text(content + "\n")
    assert list(quota_bytes(tmp_path)) == found
