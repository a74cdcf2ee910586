"""Tasks in, outcomes out: the one way that sweeps, batches and the service use workers."""

import pickle
import threading
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from riskuc.errors import RiskucError
from riskuc.execution.allowance import Allowance
from riskuc.execution.context import Context, Progress
from riskuc.execution.worker import WorkerDied, Workers

# How often a task may lose its worker before that is held against the task.
MAX_TRIES = 3
_POLL_SECONDS = 0.1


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
    # And once it holds more than this, with its children.
    memory_mb: float | None = None

    @property
    def allowance(self) -> Allowance:
        return Allowance(self.seconds, self.memory_mb)


@dataclass(frozen=True)
class Outcome:
    task: Task
    value: Any = None
    error: BaseException | None = None


@dataclass(frozen=True)
class ProgressReport:
    task: Task
    progress: Progress


class Pool(ABC):
    """Only `wake` is for other threads."""

    def __init__(self) -> None:
        self._running: dict[str, Task] = {}
        # A task's name, with its progress or, once it has ended, the way to its pickled answer.
        self._events: SimpleQueue[tuple[str, dict[str, Any] | Callable[[], bytes]]] = SimpleQueue()

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many tasks can run at once. Raises ClusterLost where none ever will."""

    @abstractmethod
    def close(self) -> None:
        """Kill what still runs."""

    @abstractmethod
    def _start(self, name: str, task: Task) -> None: ...

    @abstractmethod
    def _stop(self, name: str) -> None: ...

    def _drop(self, name: str) -> None:
        del self._running[name]

    def __len__(self) -> int:
        return len(self._running)

    def submit(self, task: Task) -> None:
        self._running[name := f"riskuc-{uuid.uuid4().hex}"] = task
        self._start(name, task)

    def cancel(self, key: Any) -> None:
        """Kill the task's worker. The task has no outcome."""
        for name in self._names(key):
            self._drop(name)

    def stop(self, key: Any) -> None:
        """Set the `stop` of the task's Context. Its outcome comes as usual."""
        for name in self._names(key):
            self._stop(name)

    def _names(self, key: Any) -> list[str]:
        return [name for name, task in self._running.items() if task.key == key]

    def wake(self) -> None:
        """End the wait of `next_event`."""
        self._events.put(("", {}))

    def next_event(self, timeout: float = _POLL_SECONDS) -> Outcome | ProgressReport | None:
        try:
            name, news = self._events.get(timeout=timeout)
            task = self._running[name]
        except (Empty, KeyError):
            return None
        if isinstance(news, dict):
            return ProgressReport(task, Progress(**news))
        try:
            return Outcome(task, *pickle.loads(news()))
        except ClusterLost:
            raise
        except Exception as error:
            return Outcome(task, error=error)
        finally:
            self._drop(name)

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


class LocalPool(Pool):
    """So many worker processes, with a thread to drive each."""

    def __init__(self, count: int, preload: Sequence[str]) -> None:
        super().__init__()
        self._workers = Workers(count, preload)
        self._waiting: SimpleQueue[tuple[str, bytes, Task, threading.Event] | None] = SimpleQueue()
        self._stops: dict[str, threading.Event] = {}
        # Daemons, unlike an executor's threads, so that Python never waits for a task as it exits.
        self._threads = [threading.Thread(target=self._drive, daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    @property
    def slots(self) -> int:
        return len(self._threads)

    def close(self) -> None:
        self._running.clear()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()
        self._workers.close()

    def _start(self, name: str, task: Task) -> None:
        self._stops[name] = threading.Event()
        self._waiting.put((name, pickle.dumps(task.call), task, self._stops[name]))

    def _stop(self, name: str) -> None:
        self._stops[name].set()

    def _drop(self, name: str) -> None:
        super()._drop(name)
        del self._stops[name]

    def _drive(self) -> None:
        while waiting := self._waiting.get():
            self._run(*waiting)

    def _run(self, name: str, call: bytes, task: Task, stop: threading.Event) -> None:
        def publish(progress: dict[str, Any]) -> None:
            if task.reports_progress:
                self._events.put((name, progress))

        if name in self._running:
            answer = self._workers.run(call, task.allowance, lambda: name not in self._running, stop, publish)
            self._events.put((name, partial(bytes, answer)))


def open_pool(workers: int, scheduler: str | None = None, preload: Sequence[str] = ()) -> "closing[Pool]":
    """So many local worker processes, which import `preload` at once; or else the cluster at `scheduler`."""
    if not scheduler:
        return closing(LocalPool(workers, preload))
    from riskuc.execution.cluster import ClusterPool

    return closing(ClusterPool(scheduler))
