"""Everything that touches Dask: the embedded cluster, the connection to another, and the task they run."""

import logging
from contextlib import ExitStack
from typing import Any

import dask.config
from distributed import Client, Scheduler, SpecCluster, Worker, get_worker
from distributed.comm import inproc

from riskuc.errors import InputError
from riskuc.execution.worker import run_in_worker

_CONNECT_SECONDS = 10

_EMBEDDED_CONFIG = {
    # Dask always opens an HTTP port for a scheduler and for a worker. These serve nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Its self-monitoring would take time from the studies, and its histories grow with the batch.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.low-level-log-length": 10,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.work-stealing": False,
    # The worker shares this process, so silence means a suspended machine and not a death.
    "distributed.scheduler.worker-ttl": None,
    "distributed.scheduler.idle-timeout": None,
    "distributed.comm.require-encryption": False,
}


def embedded_client(slots: int, stack: ExitStack) -> Client:
    """A scheduler and a worker inside this process, with a thread to drive each worker process.

    They talk through memory: a Dask port would run code for any user of the machine.
    """
    # Dask would otherwise look for an outward route, only to put its address in a name.
    inproc.global_manager._ip = inproc.global_manager._ip or "127.0.0.1"
    # An address without a host, which is Dask's default, would listen on every interface.
    private = {"protocol": "inproc://", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with dask.config.set(_EMBEDDED_CONFIG):
        cluster = SpecCluster(
            scheduler={"cls": Scheduler, "options": private},
            workers={0: {"cls": Worker, "options": {**private, "nthreads": slots, "memory_limit": 0}}},
            silence_logs=logging.CRITICAL,
        )
        stack.enter_context(cluster)
        client: Client = stack.enter_context(Client(cluster, set_as_default=False))
    return client


def remote_client(address: str, stack: ExitStack) -> Client:
    try:
        client: Client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler: no Dask scheduler answers at {address!r} ({error}); "
            "expected an address such as tcp://host:8786"
        ) from None
    return client


def run_task(call: bytes, seconds: float | None, topic: str | None) -> bytes:
    """On a Dask worker. Progress goes to the subscribers of `topic`, under the task's key."""
    worker = get_worker()
    key = worker.get_current_task()

    def unwanted() -> bool:
        # Dask marks the task, and lets it run on, when its future is cancelled or its client has died.
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")

    def publish(progress: dict[str, Any]) -> None:
        if topic:
            worker.log_event(topic, {"key": key, "progress": progress})

    return run_in_worker(call, seconds, unwanted, publish)
