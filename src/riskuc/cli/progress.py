"""Progress on standard error: one live line in a terminal, an occasional plain line in a log."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from riskuc.cli.console import say
from riskuc.execution.context import Progress
from riskuc.report import numbers
from riskuc.report.render.terminal import as_text

_LOG_EVERY_S = 2.0
_FIGURES = (
    ("cost", "cost", numbers.money),
    ("lower_bound", "bound", numbers.money),
    ("gap", "gap", numbers.gap),
)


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


class ProgressText:
    """Puts each step into words, with the time left where steps are counted."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        # (seconds, parts done) over the later half of the run, since parts differ widely in cost.
        self._recent: deque[tuple[float, int]] = deque()

    def __call__(self, step: Progress) -> str:
        known = [f"{name} {show(x)}" for key, name, show in _FIGURES if (x := getattr(step, key)) is not None]
        cuts = [numbers.count(step.cuts, "cut")] if step.cuts else []
        return "  ".join([step.stage, *self._count(step), *known, *cuts])

    def _count(self, step: Progress) -> Iterator[str]:
        if step.done is None:
            return
        yield f"{step.done:,} of {step.total:,}" if step.total else f"{step.done:,}"
        now_s, recent = time.monotonic() - self.began, self._recent
        if recent and step.done < recent[-1][1]:
            recent.clear()
        recent.append((now_s, step.done))
        while len(recent) > 2 and recent[1][0] < now_s / 2:
            recent.popleft()
        then_s, done_then = recent[0]
        if step.total and done_then + 1 < step.done < step.total:
            seconds_each = (now_s - then_s) / (step.done - done_then)
            yield f"about {_duration(seconds_each * (step.total - step.done))} left"


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"


@contextmanager
def _live_line(console: Console) -> Iterator[Callable[[Progress], None]]:
    import rich.progress as bars

    narrate = ProgressText()
    columns = (
        bars.SpinnerColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as line:
        task = line.add_task("working", total=None)
        yield lambda step: line.update(task, description=as_text(narrate(step)).plain)


def _log_lines() -> Callable[[Progress], None]:
    narrate = ProgressText()
    began = last_shown = narrate.began

    def show(step: Progress) -> None:
        nonlocal last_shown
        now, words = time.monotonic(), narrate(step)
        # Ever rarer, so that a long run leaves a short log.
        if now - last_shown >= max(_LOG_EVERY_S, (now - began) / 10):
            last_shown = now
            say(f"{now - began:6.1f} s  {words}")

    return show
