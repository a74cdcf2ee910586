"""Worker processes, as the Dask task that drives one sees them.

A study never runs in the Dask worker itself. Dask cannot interrupt a task, two solves in the threads of one
process hang, and a crash would be held against every task on that worker. So each task borrows a child
process, which can be killed at no cost to any other.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from riskuc.errors import RiskucError

_WATCH_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerDied(RiskucError):
    """The process ended without an answer. Another try may succeed."""


class TimedOut(RiskucError):
    """The process was killed because its time was up."""


class Worker:
    """Started as a module, so that the user's own script is never imported again, nor the process forked."""

    def __init__(self, preload: Sequence[str] = ()) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "riskuc.execution.worker_main", *preload],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C then reaches the parent alone, which decides what ends.
            start_new_session=True,
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, call: bytes, on_progress: Callable[[dict[str, Any]], None]) -> bytes:
        """Send a pickled call, and wait for its pickled answer."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None, "both are pipes"
        try:
            pickle.dump(call, requests)
            requests.flush()
            while (reply := pickle.load(replies))[0] == "progress":
                on_progress(reply[1])
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            raise WorkerDied(f"its worker process died ({_cause(self._process.returncode)})") from None
        return bytes(reply[1])

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            elif self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:
            pass


def _cause(status: int) -> str:
    return f"signal {-status}: {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"


# Idle workers keep their imports for the next task.
_idle: deque[Worker] = deque()


def start_workers(count: int, preload: Sequence[str]) -> None:
    _idle.extend(Worker(preload) for _ in range(count))


def close_idle_workers() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()


def _borrow() -> Worker:
    with suppress(IndexError):
        while not (worker := _idle.popleft()).alive:
            worker.close()
        return worker
    return Worker()


def run_in_worker(
    call: bytes,
    seconds: float | None,
    unwanted: Callable[[], bool],
    on_progress: Callable[[dict[str, Any]], None],
) -> bytes:
    """The pickled pair of value and error. The worker is killed after `seconds`, or once `unwanted()`."""
    worker, finished, killed = _borrow(), threading.Event(), threading.Event()
    deadline = time.monotonic() + (float("inf") if seconds is None else seconds)

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            if unwanted() or time.monotonic() > deadline:
                killed.set()
                worker.kill()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        answer = worker.ask(call, on_progress)
    except WorkerDied as death:
        late = time.monotonic() > deadline
        return pickle.dumps(
            (None, TimedOut(f"stopped after {seconds:g} s without a result") if late else death)
        )
    finally:
        finished.set()
        watcher.join()
    if killed.is_set():
        worker.close()
    else:
        _idle.append(worker)
    return answer
