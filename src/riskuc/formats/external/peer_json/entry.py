"""One object of a peer's JSON. Each fault names its key, and the keys that were not asked for are known."""

from collections.abc import Callable, Collection, Iterator
from difflib import get_close_matches
from typing import Any, Self

import numpy as np
from pydantic import BaseModel

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion, validated
from riskuc.formats.core.limits import MAX_LISTED_FAULTS, MAX_RECORDS
from riskuc.formats.external.peer_json.case import PeerCase
from riskuc.system.base import Floats

# Larger numbers, such as 1e100, are written for no limit.
ENDLESS = 1e30


class Entry:
    """A null stands for an absent key. A key without a default is required."""

    def __init__(self, case: PeerCase, values: Any, path: str = "", name: str = "") -> None:
        self.case, self.path, self.name = case, path, name
        if not isinstance(values, dict):
            raise InputError(f"{self.place}: found {shown(values)}, expected keys and values")
        self._values: dict[str, Any] = values
        self._asked: set[str] = set()

    @property
    def place(self) -> str:
        return f"{self.case.place}, {self.path}" if self.path else self.case.place

    def path_of(self, key: str) -> str:
        return f"{self.path}.".lstrip(".") + (key if key.isprintable() and len(key) <= 60 else shown(key))

    def fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.case.place}, {self.path_of(key)}: {cause}")

    def unsupported(self, what: str, key: str = "") -> None:
        self.case.unsupported.add(what, self.path_of(key) if key else self.path)

    def get(self, key: str, default: Any = None) -> Any:
        self._asked.add(key)
        value = self._values.get(key)
        return default if value is None else value

    def has(self, key: str) -> bool:
        return self.get(key) is not None

    def value(self, key: str, default: Any = None) -> Any:
        if (value := self.get(key, default)) is None:
            near = get_close_matches(key, self._values.keys() - self._asked, n=1, cutoff=0.85)
            raise self.fault(key, "a value is required" + "".join(f"; is it {shown(n)}?" for n in near))
        return value

    def as_number(self, key: str, value: Any, least: float = -np.inf, most: float = np.inf) -> float:
        if not isinstance(value, int | float) or value != value:
            raise self.fault(key, f"found {shown(value)}, expected a number")
        if not least <= value <= most:
            bound = f"at least {least:g}" if value < least else f"at most {most:g}"
            raise self.fault(key, f"found {shown(value)}, expected {bound}")
        return float(min(max(value, -ENDLESS), ENDLESS))

    def number(self, key: str, default: float | None = None, least: float = -np.inf) -> float:
        return self.as_number(key, self.value(key, default), least)

    def stated_periods(self, key: str, value: Any) -> list[Any] | None:
        """The values of a series, as the format writes one; None for a constant."""
        return value if isinstance(value, list) else None

    def each_period(self, key: str, value: Any) -> list[Any]:
        """A value for each period, or a single one for all."""
        self.case.count_series()
        if (values := self.stated_periods(key, value)) is None:
            return [value]
        if len(values) != self.case.periods:
            raise self.fault(
                key, f"found {len(values)} values, expected {self.case.periods}, one for each step"
            )
        return values

    def as_series(self, key: str, value: Any, least: float = -np.inf, most: float = np.inf) -> Floats:
        values = self.each_period(key, value)
        keys = [key] if len(values) == 1 else [f"{key}[{at}]" for at in range(len(values))]
        numbers = [self.as_number(at, each, least, most) for at, each in zip(keys, values, strict=True)]
        return np.full(self.case.periods, numbers, dtype=float)

    def series(
        self, key: str, default: float | None = None, least: float = -np.inf, most: float = np.inf
    ) -> Floats:
        return self.as_series(key, self.value(key, default), least, most)

    def states(self, key: str) -> Floats:
        """By period, 1 for true, 0 for false and NaN for null."""
        values = self.each_period(key, self.get(key))
        for value in values:
            if value not in (True, False, None):
                raise self.fault(key, f"found {shown(value)}, expected true, false or null")
        return np.full(self.case.periods, np.array(values, dtype=float))

    def items(self, key: str, default: list[Any] | None = None) -> list[Any]:
        if not isinstance(value := self.value(key, default), list):
            raise self.fault(key, f"found {shown(value)}, expected a list")
        return value

    def as_name(self, key: str, value: Any, known: Collection[str]) -> str:
        if not isinstance(value, str | int):
            raise self.fault(key, f"found {shown(value)}, expected a name")
        if str(value) not in known:
            raise self.fault(key, f"{shown(value)} is not known{suggestion(str(value), known)}")
        return str(value)

    def choice(self, key: str, options: Collection[str], default: str | None = None) -> str:
        value = self.value(key, default)
        return self.as_name(key, value.lower() if isinstance(value, str) else value, options)

    def bus(self, key: str) -> str:
        return self.as_name(key, self.value(key), self.case.load_mw)

    def child(self, key: str, default: dict[str, Any] | None = None) -> Self:
        return type(self)(self.case, self.value(key, default), self.path_of(key), key)

    def read_each(self, key: str, read: Callable[[Self], object]) -> None:
        """Of the named objects under a key. A fault in one does not hide those of the next."""
        section, faults = self.child(key, {}), self.case.faults
        if len(section._values) > MAX_RECORDS:
            raise self.fault(key, f"more entries than the limit of {MAX_RECORDS:,}")
        for name in section._values:
            with gathered(faults):
                entry = section.child(name)
                read(entry)
                entry.finish()
            if len(faults) > MAX_LISTED_FAULTS + 1:
                raise_faults(faults)

    def names(self, key: str) -> Collection[str]:
        """Of the objects under a key."""
        return self.child(key, {})._values.keys()

    def pass_over(self, *keys: str) -> None:
        """These keys, or with none all, need no word: they change nothing, or their object is left out."""
        self._asked.update(keys or self._values)

    def unread(self) -> Iterator[tuple[str, str]]:
        """Each key that was not asked for, and a hint where it looks like one that was."""
        for key, value in self._values.items():
            if key not in self._asked and value is not None:
                near = get_close_matches(key[:100], self._asked - self._values.keys(), n=1, cutoff=0.85)
                yield key, "".join(f", perhaps meant as {name!r}" for name in near)

    def finish(self) -> None:
        for key, hint in self.unread():
            self.unsupported(f"the unknown key {shown(key)}{hint}", key)

    def add(self, table: str, model: type[BaseModel], **fields: Any) -> None:
        """A record of the system. An array stands for a series, or for a constant if it is flat."""
        always = getattr(model, "always_series", ())
        for field, value in fields.items():
            if isinstance(value, np.ndarray):
                values = value[:1] if value.min() == value.max() else value
                fields[field] = values.tolist() if len(values) > 1 or field in always else float(values[0])
        self.case.records[table].append(validated(model, fields, self.place))
