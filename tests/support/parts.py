"""Functions for worker processes to run, which must be able to import them by name."""

import os
import signal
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
