"""Which resources a reserve product or a group limit names."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from riskuc.system.base import Bools
from riskuc.system.group_limit import OF_ANY_RESOURCE, GroupLimit
from riskuc.system.renewable import Renewable
from riskuc.system.reserve import Reserve
from riskuc.system.storage import Storage
from riskuc.system.unit import Unit

Rule = Reserve | GroupLimit


def members_of(rule: Rule, resources: Sequence[Any]) -> Bools:
    """For each of these resources, whether the rule counts it."""
    named = set(rule.members)
    if named:
        return np.array([_is_named(r, named) and not _unfit(rule, r) for r in resources], dtype=bool)
    of_kind = Unit if isinstance(rule, GroupLimit) else object
    return np.array([isinstance(r, of_kind) and not _unfit(rule, r) for r in resources], dtype=bool)


def member_faults(rule: Rule, resources: Sequence[Any]) -> Iterator[str]:
    by_name = {resource.name: resource for resource in resources}
    groups = {resource.group for resource in resources if isinstance(resource, Unit) and resource.group}
    for name in dict.fromkeys(rule.members):
        if name in by_name and (cause := _unfit(rule, by_name[name])):
            yield f"the member {name!r} {cause}"
        elif name in by_name and name in groups and getattr(by_name[name], "group", None) != name:
            yield f"the member {name!r} is both a name and a group; rename one"
        elif name not in by_name and name not in groups:
            near = get_close_matches(name, [*by_name, *groups], n=1)
            hint = "".join(f"; did you mean {n!r}?" for n in near)
            if "," in name or name.lower() == "all":
                hint = "; put ; between names, or leave it blank for all"
            yield f"the member {name!r} is no name or group{hint}"


def _is_named(resource: Any, named: set[str]) -> bool:
    return resource.name in named or getattr(resource, "group", None) in named


def _unfit(rule: Rule, resource: Any) -> str:
    """Why the rule cannot count it; empty where it can."""
    if isinstance(resource, Unit):
        return ""
    if isinstance(rule, GroupLimit):
        if hasattr(resource, "arrives_min"):
            return "is a stand-by resource, which is not scheduled"
        return "" if rule.quantity in OF_ANY_RESOURCE else f"is no unit, and so has no {rule.quantity}"
    if isinstance(resource, Renewable):
        return "needs a ramp_mw_per_min to give reserve" if resource.ramp_mw_per_min is None else ""
    return "" if isinstance(resource, Storage) else "is no unit, store or renewable"
