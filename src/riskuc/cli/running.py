"""Running a study from the command line: progress, Ctrl-C, output and exit status."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from riskuc.cli.console import ExitStatus, print_faults, print_notices, say
from riskuc.cli.progress import progress_display
from riskuc.execution.context import Context
from riskuc.formats.native.own_files import REPORT_FILE, RESULT_FILE, WORKBOOK_FILE
from riskuc.formats.native.results import result_json
from riskuc.report.content import LEAST_BAD, Content
from riskuc.report.outputs import check_writable, save_result
from riskuc.report.render.terminal import print_result
from riskuc.studies.core.registry import run_study
from riskuc.studies.core.result import Result
from riskuc.studies.core.study import Study
from riskuc.studies.operating.result import ScheduleResult

_MOST_SHORTFALLS = 20
COMMAND_STARTED: ContextVar[float] = ContextVar("command_started")

JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print the result as one JSON document.", rich_help_panel="Output")
]
OutFlag = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        help="Write result.json, CSV tables, report.html and, of a schedule, schedule.xlsx there.",
        rich_help_panel="Output",
    ),
]
QuietFlag = Annotated[
    bool, typer.Option("--quiet", "-q", help="Show no progress and no tables.", rich_help_panel="Output")
]


def execute(study: Study, *, as_json: bool, out: Path | None, quiet: bool) -> None:
    """Run one study, show and write its result, and exit with status 3 if it has no answer."""
    with running(out, quiet) as context:
        result = run_study(study, context)
    deliver(result, as_json=as_json, out=out, quiet=quiet)
    if result.failure is not None:
        say(result.failure, "No answer", "bold red")
        raise typer.Exit(ExitStatus.NO_ANSWER)


@contextmanager
def running(out: Path | None, quiet: bool) -> Iterator[Context]:
    """A Context that shows progress. The first Ctrl-C sets its `stop`; the second aborts."""
    check_writable(out)
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        # Not through sys.stderr, which the interrupted code may be in the middle of using.
        os.write(2, b"\nStopping with the best result so far. Press Ctrl-C again to abort.\n")

    earlier_handler = signal.signal(signal.SIGINT, interrupt)
    try:
        with progress_display(quiet) as show:
            yield Context(on_progress=show, stop=stop, started=COMMAND_STARTED.get(time.monotonic()))
    finally:
        signal.signal(signal.SIGINT, earlier_handler)


def deliver(
    result: Result, *, as_json: bool, out: Path | None, quiet: bool, content: Content | None = None
) -> None:
    """Print the result, or `content` in its place, and write it even if the printing fails."""
    try:
        if as_json:
            sys.stdout.buffer.write(result_json(result).encode())
        elif not quiet:
            print_result(result, Console(), content)
        sys.stdout.flush()
        print_notices(result.notices)
        if isinstance(result, ScheduleResult) and result.best_effort:
            _say_least_bad(result, in_full=as_json or quiet)
    finally:
        if out is not None and (names := save_result(result, out)) and not quiet:
            beside = ", ".join(names[name] for name in (WORKBOOK_FILE, RESULT_FILE) if name in names)
            say(f"Wrote {out / names[REPORT_FILE]}, with {beside} and the tables beside it.")


def _say_least_bad(result: ScheduleResult, in_full: bool) -> None:
    """Last, so that it is still on the screen after the tables; with its shortfalls where they were not shown."""
    say(f"{LEAST_BAD}.", "Notice", "bold red")
    if in_full:
        print_faults(result.shortfalls[:_MOST_SHORTFALLS], "Shortfall")
        if (more := len(result.shortfalls) - _MOST_SHORTFALLS) > 0:
            print_faults([f"{more:,} more; the result lists them all."], "Shortfall")
