"""Functions for worker processes to run, which must be able to import them by name."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from riskuc.errors import InputError


def square_and_pid(number):
    return number * number, os.getpid()


def nap(seconds):
    time.sleep(seconds)
    return os.getpid()


def refuse(name):
    raise InputError(f"{name}: first fault", f"{name}: second fault")


def misbehave(order, context=None):
    """Note this process in a file, and then do as told."""
    action, path = order
    with Path(path).open("a") as notes:
        print(os.getpid(), file=notes)
    print("chatter on standard output", flush=True)
    first_try = len(Path(path).read_text().split()) == 1
    if action == "crash" or (action == "crash once" and first_try):
        os.kill(os.getpid(), signal.SIGKILL)
    if action == "hang":
        # One call that never lets go of the interpreter lock.
        sum(range(10**15))
    if action == "sleep":
        time.sleep(600)
    return action


def await_stop(seconds, context):
    return context.stop.wait(seconds)


_kept = []


def keep_memory(mb, context):
    _kept.append(b"x" * (mb * 10**6))
    time.sleep(0.3)
    return os.getpid()


def hoard(taker, pid_file, context):
    """Hold 300 MB or more, and wait to be killed."""
    import numpy as np

    if taker == "python":
        _kept.append(b"x" * 300_000_000)
    if taker == "numpy":
        _kept.append(np.ones(40_000_000))
    if taker == "highs":
        import highspy

        _kept.append(solver := highspy.Highs())
        for _ in range(15):
            solver.addVars(10**6, np.zeros(10**6), np.ones(10**6))
    if taker == "child":
        script = "import time; held = b'x' * 300_000_000; time.sleep(60)"
        pid_file.write_text(str(subprocess.Popen([sys.executable, "-c", script], start_new_session=True).pid))
    if taker == "more than there is":
        np.empty(2**58)
    if taker == "address space":
        _kept.append(np.empty(100_000_000))
    time.sleep(0.3 if taker == "address space" else 60)
    return taker
