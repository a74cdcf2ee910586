"""Everything that touches Dask: a pool on the cluster at an address, and the task that it runs there."""

import pickle
import threading
import time
import uuid
from contextlib import suppress
from functools import partial
from typing import Any

from distributed import CancelledError, Client, Future, KilledWorker, get_worker

from riskuc.errors import InputError
from riskuc.execution.allowance import Allowance
from riskuc.execution.pool import ClusterLost, Pool, Task
from riskuc.execution.worker import WorkerDied, Workers

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2.0
_REPEAT_STOP_SECONDS = 1.0
# Those of this process, where it is a Dask worker.
_workers = Workers()
_stops: dict[object, threading.Event] = {}


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"scheduler: no Dask scheduler answers at {address!r} ({error}); "
                "expected an address such as tcp://host:8786"
            ) from None
        self._lost = partial(ClusterLost, f"lost the Dask scheduler at {address}")
        self._slots, self._counted = 0, -_RECOUNT_SECONDS
        self._futures: dict[str, Future[bytes]] = {}
        self._topic = f"riskuc-{uuid.uuid4().hex}"
        self._client.subscribe_topic(self._topic, lambda event: self._events.put(event[1]))

    def close(self) -> None:
        self._client.close()

    @property
    def slots(self) -> int:
        """A cluster's workers come and go."""
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            try:
                self._slots, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except OSError:
                raise self._lost() from None
        return self._slots

    def _start(self, name: str, task: Task) -> None:
        if self._client.status != "running":
            raise self._lost()
        topic = self._topic if task.reports_progress else None
        future = self._client.submit(_run_task, pickle.dumps(task.call), task.allowance, topic, key=name)
        self._futures[name] = future
        future.add_done_callback(lambda _: self._events.put((name, partial(self._answer, future))))

    def _stop(self, name: str) -> None:
        def repeat() -> None:
            # The task may not have reached a worker yet, and a worker that is gone is slow to say so.
            while name in self._running and self._client.status == "running":
                with suppress(Exception):
                    self._client.run(_stop_task, name, on_error="ignore")
                time.sleep(_REPEAT_STOP_SECONDS)

        threading.Thread(target=repeat, daemon=True).start()

    def _drop(self, name: str) -> None:
        super()._drop(name)
        self._futures.pop(name).release()

    def _answer(self, future: "Future[bytes]") -> bytes:
        try:
            if future.status != "lost":
                return future.result()
        except KilledWorker:
            pass
        except (CancelledError, OSError):
            raise self._lost() from None
        raise WorkerDied("its Dask worker died")


def _run_task(call: bytes, allowance: Allowance, topic: str | None) -> bytes:
    """On a Dask worker. Progress goes to the subscribers of `topic`, under the task's key."""
    worker = get_worker()
    key = worker.get_current_task()

    def unwanted() -> bool:
        # Dask marks the task, and lets it run on, when its future is cancelled or its client has died.
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")

    def publish(progress: dict[str, Any]) -> None:
        if topic:
            worker.log_event(topic, (key, progress))

    try:
        return _workers.run(call, allowance, unwanted, _stops.setdefault(key, threading.Event()), publish)
    finally:
        _stops.pop(key, None)


def _stop_task(key: str) -> None:
    """On every Dask worker."""
    if stop := _stops.get(key):
        stop.set()
