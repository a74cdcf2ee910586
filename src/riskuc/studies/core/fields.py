"""What a field of a Study accepts, and how typed text becomes its value."""

import datetime
import re
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from riskuc.formats.times.stamps import parse_date, parse_moment
from riskuc.studies.core.study import FromFile
from riskuc.system.annotations import alternatives
from riskuc.system.base import WHOLE_STAYS_WHOLE

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE)
# 1,995 and 12,050 are hardly two hours; 80,120 and 1995,5 may be.
_SURELY_ONE_NUMBER = re.compile(r"[1-9],\d{3}(\.\d+)?|\d{1,3},0\d\d(\.\d+)?")
_PERHAPS_ONE_NUMBER = re.compile(r"\d\d,\d{3}(\.\d+)?|\d{3,},\d\d?|0,\d+")


@dataclass(frozen=True)
class FieldShape:
    """The types that a field takes alone, and those that it takes as the items of a list."""

    alone: tuple[Any, ...]
    items: tuple[Any, ...]
    names_file: bool

    @classmethod
    def of(cls, info: FieldInfo) -> "FieldShape":
        marks = [*info.metadata, *(mark for option in get_args(info.annotation) for mark in get_args(option))]
        options = alternatives(info.annotation) + [int] * (WHOLE_STAYS_WHOLE in marks)
        lists = [option for option in options if get_origin(option) in (tuple, list)]
        return cls(
            alone=tuple(option for option in options if option not in lists),
            items=tuple(item for option in lists for item in alternatives(get_args(option)[0])),
            names_file=any(isinstance(mark, FromFile) for mark in info.metadata),
        )

    @property
    def is_switch(self) -> bool:
        return self.alone == (bool,)

    @property
    def takes_number(self) -> bool:
        return float in self.alone or int in self.alone

    @property
    def choices(self) -> list[str]:
        literals = [option for option in (*self.alone, *self.items) if get_origin(option) is Literal]
        return [str(choice) for literal in literals for choice in get_args(literal)]

    def from_text(self, text: str) -> Any:
        """A date, number or list where the text is one and the field takes it; else the text itself."""
        if datetime.date in self.alone:
            return parse_date(text)
        if datetime.datetime in self.alone:
            return parse_moment(text)
        parts = [part.strip() for part in text.split(",")]
        numeric = all(_NUMBER.fullmatch(part) for part in parts)
        if numeric and len(parts) == 1 and self.takes_number:
            return int(text) if float not in self.alone and text.isdecimal() else float(text)
        if not self.items or (str in self.alone and not numeric):
            return text
        if float in self.items and _SURELY_ONE_NUMBER.fullmatch(text.strip()):
            raise ValueError(
                f"{text} could be one number or a list of two; write {''.join(parts)} for one, "
                f"or {parts[0]}.0,{parts[1]} for two"
            )
        return parts if text.strip() else []

    def doubt(self, text: str) -> str | None:
        """What to tell a user whose list of two might have been meant as one number."""
        if float not in self.items or not _PERHAPS_ONE_NUMBER.fullmatch(text):
            return None
        first, second = text.split(",")
        return f"{text} is read as two values, {first} and {second}; a single number takes no comma."
