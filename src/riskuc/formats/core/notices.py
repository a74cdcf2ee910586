"""What a reader assumed or left out. Nothing is passed over in silence."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def notify(notice: str) -> None:
    """Give the notice to the innermost `collected_notices`, or else to the log (standard error)."""
    notices = _collected.get()
    if notices is None:
        logging.getLogger("riskuc").warning("%s", notice)
    elif notice not in notices:
        notices.append(notice)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
