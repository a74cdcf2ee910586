"""What every command says on standard error, and how it ends."""

import logging
from collections.abc import Iterable
from enum import IntEnum

from rich.console import Console

from riskuc.report.render.terminal import as_text


class ExitStatus(IntEnum):
    DONE = 0
    BROKEN = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    FAILED_MEMBERS = 4
    ABORTED = 130


def flag(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"


def say(text: str, label: str = "", style: str = "") -> None:
    """One message on standard error. It is not wrapped, so that a path in it can be copied."""
    prefix = as_text(f"{label}: " if label else "", style)
    Console(stderr=True, soft_wrap=True).print(prefix, as_text(text), sep="")


def print_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        say(notice, "Notice", "yellow")


class NoticeHandler(logging.Handler):
    """Shows the notices that readers and writers give to the log."""

    def emit(self, record: logging.LogRecord) -> None:
        print_notices([record.getMessage()])


def print_faults(faults: Iterable[str], label: str = "Error") -> None:
    for fault in faults:
        say(fault, label, "bold red")
