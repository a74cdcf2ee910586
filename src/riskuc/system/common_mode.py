"""One event that takes out several units or lines."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from riskuc.system.base import Bools, Hours, Name, RatePerYear
from riskuc.system.series import Varying

_MEMBERS = {"units": "a unit", "storage": "a store", "renewables": "a renewable", "lines": "a line"}
_NO_MEMBERS = {
    "standby": "a stand-by resource, not a unit with a start_time_min",
    "fast_reserve": "a fast reserve",
    "bids": "a bid",
    "buses": "a bus",
}


class CommonMode(Varying):
    """It comes on top of its members' own outages, and is independent of them."""

    never_series: ClassVar[tuple[str, ...]] = ("repair_h",)

    name: Name
    # Units, groups of units, stores, renewables, wind farms and lines.
    members: Annotated[tuple[Name, ...], Field(min_length=1)]
    failure_rate_per_yr: RatePerYear
    repair_h: Hours | None = None


def mode_faults(mode: CommonMode, tables: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong with its members, among a system's tables."""
    meanings: dict[str, list[str]] = {}
    for table, kind in (_MEMBERS | _NO_MEMBERS).items():
        for record in tables.get(table, ()):
            meanings.setdefault(record.name, []).append(kind)
    # A wind farm stands for the renewable of its name.
    for farm in tables.get("wind_farms", ()):
        if "a renewable" not in meanings.get(farm.name, ()):
            meanings.setdefault(farm.name, []).append("a wind farm")
    # A unit may bear the name of its own group.
    units = tables.get("units", ())
    for group in {unit.group for unit in units} - {None, *(u.name for u in units if u.name == u.group)}:
        meanings.setdefault(group, []).append("a group")
    for name in dict.fromkeys(mode.members):
        kinds = [kind for kind in meanings.get(name, ()) if kind not in _NO_MEMBERS.values()]
        if len(kinds) > 1:
            yield f"the member {name!r} is both {kinds[0]} and {kinds[1]}; rename one"
        elif name not in meanings:
            hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, meanings, n=1))
            hint = "; put ; between names" if "," in name else hint
            yield f"the member {name!r} is no unit, group, store, renewable or line{hint}"
        elif not kinds:
            yield f"the member {name!r} is {meanings[name][0]}, and no mode can take that out"


def taken_out(modes: Sequence[CommonMode], records: Sequence[Any]) -> Bools:
    """Modes by records, which may be resources or lines."""
    named = [
        [r.name in mode.members or getattr(r, "group", None) in mode.members for r in records]
        for mode in modes
    ]
    return np.array(named, dtype=bool).reshape(len(modes), len(records))
