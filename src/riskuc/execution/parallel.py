"""Parts of a study, side by side: in this process, in local worker processes, or on a Dask cluster."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Protocol, TypeVar

from riskuc.execution.context import Context
from riskuc.execution.cores import available_cores
from riskuc.execution.pool import Task, open_pool

T = TypeVar("T")
R = TypeVar("R")

# Starting workers takes about this long, so they must save more.
_START_SECONDS = 1.5

_part_context: ContextVar[Context] = ContextVar("part_context")


class Placement(Protocol):
    """Where work may run: on so many local processes, or on the cluster at an address."""

    @property
    def workers(self) -> int | None: ...

    @property
    def scheduler(self) -> str | None: ...


def part_context() -> Context:
    """For a function under `parallel_map` that runs a study itself: one core, and the caller's stop."""
    return replace(_part_context.get(Context(cores=1)), started=time.monotonic())


def parallel_map(
    function: Callable[[T], R],
    items: Iterable[T],
    study: Placement,
    context: Context,
    seconds_each: float | None = None,
) -> Iterator[tuple[int, R]]:
    """Each item's index and result, as they finish. After `context.stop` the rest are left out.

    `function` is defined at the top of a module, or is a `partial` of such a one; what it raises is raised
    here. Unless the study asks for workers or a scheduler, work starts in this process, and moves to
    workers once that would save time: by `seconds_each` if it is given, or else by the items so far.
    """
    work = list(items)
    workers = min(study.workers or available_cores(), context.cores or len(work), len(work))
    scheduler = None if context.cores == 1 else study.scheduler

    def worth_workers(seconds: list[float]) -> bool:
        left = len(work) - len(seconds)
        if scheduler or workers < 2 or left < 2:
            return bool(scheduler)
        each = _typical(seconds) if seconds_each is None else seconds_each
        return bool(study.workers) or each * left * (1 - 1 / min(workers, left)) > _START_SECONDS

    done = yield from _run_here(function, work, context, until=worth_workers)
    if done == len(work) or context.stop.is_set():
        return
    tasks = (Task(index, partial(_apply, function, work[index])) for index in range(done, len(work)))
    module = getattr(function, "func", function).__module__
    with open_pool(min(workers, len(work) - done), scheduler, preload=(module,)) as pool:
        for outcome in pool.run_all(tasks, context):
            if outcome.error is not None:
                raise outcome.error
            yield outcome.task.key, outcome.value


def _run_here(
    function: Callable[[T], R], work: list[T], context: Context, until: Callable[[list[float]], bool]
) -> Generator[tuple[int, R], None, int]:
    seconds: list[float] = []
    for index, item in enumerate(work):
        if context.stop.is_set() or until(seconds):
            break
        started = time.monotonic()
        result = _apply(function, item, Context(stop=context.stop, cores=1))
        seconds.append(time.monotonic() - started)
        yield index, result
    return len(seconds)


def _typical(seconds: list[float]) -> float:
    """Of the latest items. The first also paid for imports, so it counts only beyond what they can take."""
    if len(seconds) < 2:
        return max(0.0, sum(seconds) - _START_SECONDS)
    latest = seconds[max(1, len(seconds) - 20) :]
    return sum(latest) / len(latest)


def _apply(function: Callable[[T], R], item: T, context: Context) -> R:
    token = _part_context.set(context)
    try:
        return function(item)
    finally:
        _part_context.reset(token)
