"""Progress on standard error: one live line in a terminal, an occasional plain line in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from riskuc.cli.console import say
from riskuc.report import numbers
from riskuc.studies.study import Progress

_LOG_EVERY_S = 2.0


@contextmanager
def progress_display(quiet: bool) -> Iterator[Callable[[Progress], None]]:
    console = Console(stderr=True)
    if quiet:
        yield lambda _: None
    elif console.is_interactive:
        with _live_line(console) as show:
            yield show
    else:
        yield _log_lines()


def describe(step: Progress, elapsed_s: float) -> str:
    parts = [step.stage]
    if step.done is not None:
        parts.append(f"{step.done:,}" + (f" of {step.total:,}" if step.total else ""))
        if step.total and 0 < step.done < step.total:
            parts.append(f"about {_duration(elapsed_s * (step.total / step.done - 1))} left")
    if step.cost is not None:
        parts.append(f"cost {numbers.money(step.cost)}")
    if step.lower_bound is not None:
        parts.append(f"bound {numbers.money(step.lower_bound)}")
    if step.gap is not None:
        parts.append(f"gap {numbers.gap(step.gap)}")
    if step.cuts:
        parts.append(numbers.count(step.cuts, "cut"))
    return "  ".join(parts)


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"


@contextmanager
def _live_line(console: Console) -> Iterator[Callable[[Progress], None]]:
    import rich.progress as bars

    from riskuc.report.terminal import as_text

    began = time.monotonic()
    columns = (
        bars.SpinnerColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as line:
        task = line.add_task("working", total=None)
        yield lambda step: line.update(
            task, description=as_text(describe(step, time.monotonic() - began)).plain
        )


def _log_lines() -> Callable[[Progress], None]:
    began = last_shown = time.monotonic()

    def show(step: Progress) -> None:
        nonlocal last_shown
        now = time.monotonic()
        # Ever rarer, so that a long run leaves a short log.
        if now - last_shown >= max(_LOG_EVERY_S, (now - began) / 10):
            last_shown = now
            say(f"{now - began:6.1f} s  {describe(step, now - began)}")

    return show
