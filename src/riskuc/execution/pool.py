"""Tasks in, outcomes out: the one way that sweeps, batches and the service use workers."""

import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, Self

from riskuc.errors import RiskucError
from riskuc.execution.context import Context, Progress
from riskuc.execution.worker import WorkerDied, close_idle_workers, start_workers

if TYPE_CHECKING:
    from distributed import Future

# How often a task may lose its worker before that is held against the task.
MAX_TRIES = 3
_POLL_SECONDS = 0.1
_RECOUNT_SECONDS = 2.0


class ClusterLost(RiskucError):
    """The scheduler is gone, through no fault of any task."""


@dataclass(frozen=True)
class Task:
    key: Any
    call: Callable[[Context], Any]
    # Its worker is killed after this long.
    seconds: float | None = None
    reports_progress: bool = False
    tries: int = 1


@dataclass(frozen=True)
class Outcome:
    task: Task
    value: Any = None
    error: BaseException | None = None

    @property
    def key(self) -> Any:
        return self.task.key


@dataclass(frozen=True)
class Update:
    key: Any
    progress: Progress


def available_cores() -> int:
    """Within the affinity mask and the container's quota."""
    from dask.system import cpu_count

    return int(cpu_count())


class Pool:
    """So many local worker processes, or the cluster at `scheduler`. Only `wake` is for other threads."""

    def __init__(self, workers: int, scheduler: str | None = None, preload: Sequence[str] = ()) -> None:
        self._scheduler, self._preload = scheduler, preload
        self._slots, self._counted = workers, -_RECOUNT_SECONDS
        self._topic = f"riskuc-{uuid.uuid4().hex}"
        self._running: dict[str, tuple[Task, Future[bytes]]] = {}
        # A task's Dask key, with its progress or, once it has ended, None.
        self._events: SimpleQueue[tuple[str, dict[str, Any] | None]] = SimpleQueue()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if not self._scheduler:
                # First, so that their imports overlap with ours of Dask.
                stack.callback(close_idle_workers)
                start_workers(self._slots, self._preload)
            from riskuc.execution.cluster import embedded_client, remote_client

            address = self._scheduler
            self._client = remote_client(address, stack) if address else embedded_client(self._slots, stack)
            self._client.subscribe_topic(self._topic, self._on_progress)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __len__(self) -> int:
        return len(self._running)

    @property
    def slots(self) -> int:
        """How many tasks can run at once. A cluster's workers come and go."""
        if self._scheduler and time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._require_cluster()
            try:
                self._slots = sum(self._client.nthreads().values())
            except OSError:
                raise self._lost() from None
            self._counted = time.monotonic()
        return self._slots

    def submit(self, task: Task) -> None:
        from riskuc.execution.cluster import run_task

        self._require_cluster()
        name = f"riskuc-{uuid.uuid4().hex}"
        topic = self._topic if task.reports_progress else None
        future = self._client.submit(run_task, pickle.dumps(task.call), task.seconds, topic, key=name)
        self._running[name] = task, future
        future.add_done_callback(lambda _: self._events.put((name, None)))

    def cancel(self, key: Any) -> None:
        """Kill the task's worker. The task has no outcome."""
        for name in [name for name, (task, _) in self._running.items() if task.key == key]:
            self._running.pop(name)[1].release()

    def wake(self) -> None:
        """End the wait of `next_event`."""
        self._events.put(("", None))

    def next_event(self, timeout: float = _POLL_SECONDS) -> Outcome | Update | None:
        try:
            name, progress = self._events.get(timeout=timeout)
        except Empty:
            self._require_cluster()
            return None
        if name not in self._running:
            return None
        if progress is not None:
            return Update(self._running[name][0].key, Progress(**progress))
        return self._outcome(*self._running.pop(name))

    def run_all(self, tasks: Iterable[Task], context: Context) -> Iterator[Outcome]:
        """Outcomes as they come. Tasks are drawn only a little ahead, so memory stays flat."""
        waiting, more = iter(tasks), True
        while (more or self._running) and not context.stop.is_set():
            if more and len(self) < 2 * max(1, self.slots):
                if more := (task := next(waiting, None)) is not None:
                    self.submit(task)
            elif isinstance(event := self.next_event(), Outcome):
                if isinstance(event.error, WorkerDied) and event.task.tries < MAX_TRIES:
                    self.submit(replace(event.task, tries=event.task.tries + 1))
                else:
                    yield event
            elif not self.slots:
                context.on_progress(Progress(stage="waiting for a worker to join the cluster"))

    def _outcome(self, task: Task, future: "Future[bytes]") -> Outcome:
        from distributed import CancelledError, KilledWorker

        try:
            if future.status == "lost":
                raise WorkerDied("its Dask worker died")
            return Outcome(task, *pickle.loads(future.result()))
        except KilledWorker:
            return Outcome(task, error=WorkerDied("its Dask worker died"))
        except (CancelledError, OSError):
            raise self._lost() from None
        except Exception as error:
            return Outcome(task, error=error)
        finally:
            future.release()

    def _on_progress(self, event: tuple[float, dict[str, Any]]) -> None:
        self._events.put((event[1]["key"], event[1]["progress"]))

    def _require_cluster(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> ClusterLost:
        return ClusterLost(f"lost the Dask scheduler at {self._scheduler or 'this process'}")
