"""A worker process: it takes pickled calls on standard input, and answers on standard output."""

import os
import pickle
import signal
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import BinaryIO

from riskuc.errors import RiskucError
from riskuc.execution.allowance import OutOfMemory
from riskuc.execution.context import Context, Progress


def main(preload: list[str]) -> None:
    # The pipes move off the standard descriptors, which a solver may use too.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    calls: SimpleQueue[tuple[bytes, threading.Event]] = SimpleQueue()
    threading.Thread(target=_receive, args=(requests, calls), daemon=True).start()
    for module in preload:
        # A head start only: the call that needs the module reports its fault.
        with suppress(Exception):
            import_module(module)

    def send(kind: str, body: object) -> None:
        replies.write(pickle.dumps((kind, body)))
        replies.flush()

    def report(progress: Progress) -> None:
        send("progress", progress.model_dump())

    with suppress(BrokenPipeError):
        while True:
            call, stop = calls.get()
            send("answer", _answer(call, Context(on_progress=report, stop=stop, cores=1)))
    _end()


def _receive(requests: BinaryIO, calls: SimpleQueue[tuple[bytes, threading.Event]]) -> None:
    """A request is a call, or None to stop the latest call."""
    stop = threading.Event()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            if (call := pickle.load(requests)) is None:
                stop.set()
            else:
                calls.put((call, stop := threading.Event()))
    _end()


def _end() -> None:
    """The parent is gone, however it died. A solver that runs as a program of its own ends too."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _answer(call: bytes, context: Context) -> bytes:
    """The pickled pair of value and error."""
    try:
        return pickle.dumps((pickle.loads(call)(context), None))
    except MemoryError:
        return pickle.dumps((None, OutOfMemory("it asked for more memory than the machine would give")))
    except Exception as error:
        if not isinstance(error, RiskucError):
            error.add_note("In the worker:\n" + traceback.format_exc())
        return pickle.dumps((None, _portable(error)))


def _portable(error: Exception) -> Exception:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError("".join(traceback.format_exception(error)))
    return error


if __name__ == "__main__":
    main(sys.argv[1:])
