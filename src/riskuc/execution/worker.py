"""Worker processes, as the thread that drives one sees them.

A study never runs in that thread, be it ours or a Dask worker's. A thread cannot be interrupted, two solves in
one process hang, and a crash would cost every task there. A child process is killed at no cost to any other.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from riskuc.errors import RiskucError
from riskuc.execution.allowance import Allowance, Meter

_WATCH_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

OnProgress = Callable[[dict[str, Any]], None]


class WorkerDied(RiskucError):
    """The process ended without an answer. Another try may succeed."""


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
        self.pid = self._process.pid
        self._killed = self._can_stop = False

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
            self._can_stop = True
            while (reply := pickle.load(replies))[0] == "progress":
                on_progress(reply[1])
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            code = self._process.returncode
            cause = f"signal {-code}: {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
            raise WorkerDied(f"its worker process died ({cause})") from None
        finally:
            self._can_stop = False
        return bytes(reply[1])

    def stop(self) -> None:
        """Ask the call under way to end with what it has. While the call is still being sent, this does nothing."""
        if self._can_stop and (requests := self._process.stdin):
            self._can_stop = False
            # The pipe of a worker that has just died is broken or closed.
            with suppress(OSError, ValueError):
                pickle.dump(None, requests)
                requests.flush()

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
        self,
        call: bytes,
        allowance: Allowance,
        unwanted: Callable[[], bool],
        stop: threading.Event,
        on_progress: OnProgress,
    ) -> bytes:
        """The pickled pair of value and error.

        The worker is killed beyond its allowance, or once `unwanted()`. `stop` is passed on to the call's Context.
        """
        try:
            worker = self._borrow()
        except OSError as error:
            return pickle.dumps((None, WorkerDied(f"no worker process could be started ({error})")))
        finished, meter = threading.Event(), Meter(allowance, worker.pid)

        def watch() -> None:
            while not finished.wait(_WATCH_SECONDS):
                if unwanted() or meter.exceeded():
                    worker.kill()
                    return
                if stop.is_set():
                    worker.stop()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            return worker.ask(call, on_progress)
        except WorkerDied as death:
            return pickle.dumps((None, meter.excess or death))
        finally:
            finished.set()
            watcher.join()
            if worker.alive and meter.crowds_next_call():
                worker.close()
            self._idle.append(worker)

    def _borrow(self) -> Worker:
        with suppress(IndexError):
            while not (worker := self._idle.popleft()).alive:
                worker.close()
            return worker
        return Worker()
