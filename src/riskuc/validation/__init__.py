"""Published figures beside ours. Each source is a module with `figures(long)`."""

import time
from collections.abc import Sequence
from importlib import import_module
from typing import Any, Literal

from riskuc.errors import InputError
from riskuc.execution.context import Context, Progress
from riskuc.studies.core.result import Result
from riskuc.validation.figure import Figure

SOURCES = ("response_risk", "operating_states", "adequacy", "schedule_simulation", "bulk_simulation")


class ReproduceResult(Result):
    study: Literal["reproduce"] = "reproduce"
    figures: tuple[Figure, ...]

    @property
    def failed(self) -> tuple[Figure, ...]:
        """The figures that we miss for no known reason, or by more than their reason allows."""
        return tuple(figure for figure in self.figures if figure.verdict == "failed")

    def rows_by_table(self) -> dict[str, list[dict[str, Any]]]:
        return {"figures": [figure.model_dump() for figure in self.figures]}


def reproduce(
    long: bool = False, only: Sequence[str] = (), context: Context | None = None
) -> ReproduceResult:
    """`only` picks sources by name; `long` adds the figures that take minutes."""
    context = context or Context()
    wanted = [name.replace("-", "_") for name in only] or SOURCES
    if unknown := [name for name in wanted if name not in SOURCES]:
        raise InputError(
            *(f"only: found {name!r}, expected some of {', '.join(SOURCES)}" for name in unknown)
        )
    sources = [name for name in SOURCES if name in wanted]
    figures: list[Figure] = []
    for done, name in enumerate(sources):
        seconds = time.monotonic() - context.started
        context.on_progress(Progress(stage=name, seconds=seconds, done=done, total=len(sources)))
        remaining = import_module(f"{__name__}.{name}").figures(long)
        while not context.stop.is_set() and (figure := next(remaining, None)) is not None:
            figures.append(figure)
    notices = ("Stopped early: later figures are missing.",) if context.stop.is_set() else ()
    seconds = round(time.monotonic() - context.started, 3)
    return ReproduceResult(figures=tuple(figures), notices=notices, seconds=seconds)
