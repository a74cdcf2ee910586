"""Worker processes, as the thread that drives one sees them.

A study never runs in that thread, be it ours or a Dask worker's. A thread cannot be interrupted, two solves in
one process hang, and a crash would cost every task there. A child process is killed at no cost to any other.
"""

import math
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

OnProgress = Callable[[dict[str, Any]], None]


class WorkerDied(RiskucError):
    """The process ended without an answer. Another try may succeed."""


class TimedOut(RiskucError):
    """The process was killed because its time was up."""


def error_text(error: BaseException) -> str:
    """Our own errors speak for themselves; any other needs its type."""
    return str(error) if isinstance(error, RiskucError) else f"{type(error).__name__}: {error}"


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
        self._killed = False

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def ask(self, call: bytes, on_progress: OnProgress) -> bytes:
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
            code = self._process.returncode
            cause = f"signal {-code}: {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
            raise WorkerDied(f"its worker process died ({cause})") from None
        return bytes(reply[1])

    def kill(self) -> None:
        self._killed = True
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            elif self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:
            pass


class Workers:
    """For any thread. An idle worker keeps its imports for the next call, and a dead one is replaced."""

    def __init__(self, count: int = 0, preload: Sequence[str] = ()) -> None:
        self._idle = deque(Worker(preload) for _ in range(count))

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def run(
        self, call: bytes, seconds: float | None, unwanted: Callable[[], bool], on_progress: OnProgress
    ) -> bytes:
        """The pickled pair of value and error. The worker is killed after `seconds`, or once `unwanted()`."""
        try:
            worker = self._borrow()
        except OSError as error:
            return pickle.dumps((None, WorkerDied(f"no worker process could be started ({error})")))
        finished, deadline = threading.Event(), time.monotonic() + (seconds or math.inf)

        def watch() -> None:
            while not finished.wait(_WATCH_SECONDS):
                if unwanted() or time.monotonic() > deadline:
                    worker.kill()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            return worker.ask(call, on_progress)
        except WorkerDied as death:
            late = time.monotonic() > deadline
            cause = TimedOut(f"stopped after {seconds:g} s without a result") if late else death
            return pickle.dumps((None, cause))
        finally:
            finished.set()
            watcher.join()
            self._idle.append(worker)

    def _borrow(self) -> Worker:
        with suppress(IndexError):
            while not (worker := self._idle.popleft()).alive:
                worker.close()
            return worker
        return Worker()
