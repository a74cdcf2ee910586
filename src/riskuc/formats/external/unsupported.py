"""What a peer's file holds and riskuc cannot express. It is refused, or left out where the user asks for that."""

from riskuc.errors import InputError, some_names
from riskuc.formats.core.limits import MAX_LISTED_FAULTS
from riskuc.formats.core.notices import notify


class Unsupported:
    """A reader `add`s each such part and goes on without it, and at its end calls `settle`."""

    def __init__(self, source: str, skip: bool) -> None:
        self._source, self._skip = source, skip
        self._places: dict[str, dict[str, None]] = {}

    def add(self, what: str, place: str) -> None:
        """`what` names the feature, such as "flexible ramping"; `place` is its key, or its row's name."""
        self._places.setdefault(_printable(what), {})[_printable(place)] = None

    def settle(self) -> None:
        """Raise one error that lists every part, or with `skip` give a notice of each."""
        parts = [f"{what} ({some_names(list(places))})" for what, places in self._places.items()]
        if len(parts) > MAX_LISTED_FAULTS:
            parts[MAX_LISTED_FAULTS:] = [f"{len(parts) - MAX_LISTED_FAULTS} more, which are not listed"]
        if parts and not self._skip:
            raise InputError(
                *(f"{self._source}: riskuc cannot express {part}" for part in parts),
                f"{self._source}: to go on without {'this' if len(parts) == 1 else 'these'}, "
                "add --skip-unsupported (skip_unsupported=True in Python)",
            )
        for part in parts:
            notify(f"Left out, as skip_unsupported asks: {part}.")


def _printable(text: str) -> str:
    return text if text.isprintable() and len(text) <= 200 else repr(text[:200])
