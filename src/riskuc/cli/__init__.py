"""The command line."""

import gc
import os
import sys
import threading
import time
from collections.abc import Sequence
from typing import NoReturn


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Taken before the imports, since a time limit covers the whole run.
    started = time.monotonic()
    # Before NumPy loads: on small matrices and busy cores, its threads are many times slower than one.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imports make many objects and no garbage; not searching them shortens the start and the exit.
    gc.disable()
    from riskuc.cli.app import run_command

    gc.freeze()
    gc.enable()
    status = run_command(sys.argv[1:] if arguments is None else arguments, started)
    try:
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.stderr.flush()
    if any(thread.name.startswith("riskuc-solver") and not thread.daemon for thread in threading.enumerate()):
        # A solver that was told to stop may take long to notice, and Python would wait for it.
        os._exit(status)
    sys.exit(status)
