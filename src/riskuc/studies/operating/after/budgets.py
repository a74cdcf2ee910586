"""What earlier plans spent of the budgets that reach into this horizon."""

import datetime as dt
import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from riskuc.commitment.carry import Past, spent_of
from riskuc.commitment.verify.units import TOLERANCE_MW
from riskuc.errors import some_names
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.state import Spent
from riskuc.system.stretches import Span, spans
from riskuc.system.usage import within


def unknown_use_notices(case: Case) -> Iterator[str]:
    if names := [limit.name for limit in case.system.group_limits if _began_min(limit, case) is not None]:
        yield (
            f"These budgets began before the horizon, and count as unspent: {some_names(names)}. "
            "--after takes what an earlier plan used of them."
        )


def with_use_before(
    limit: GroupLimit, case: Case, past: Past, spent: tuple[Spent, ...], gone_min: int, notices: list[str]
) -> GroupLimit:
    """`spent` is what the earlier plan itself began with, and `gone_min` how much of that plan has gone by."""
    earlier = past.case.axis
    left_h = earlier.hours - gone_min / 60
    if (began_min := _began_min(limit, case)) is not None:
        first_min = gone_min + began_min
        # Only the earlier axis knows of its own clock changes.
        if isinstance(limit.from_, dt.datetime) and earlier.clock_changes:
            with suppress(ValueError):
                first_min = spans(limit, earlier)[0].first_min
    elif not limit.is_budget or limit.from_ not in (None, 1):
        return limit
    elif case.axis.hours <= left_h + 1e-9:
        first_min = -math.inf
        # Its minimum may yet be met in the rest of the earlier plan.
        limit = limit.updated(hours=left_h) if limit.to is None else limit
    else:
        if left_h > 0 or limit.has_dates:
            notices.append(
                f"The budget {limit.name} starts afresh, since this horizon ends later than the earlier plan; "
                "with a time in `from`, what was spent since then counts."
            )
        return limit

    shares = Span(-math.inf, gone_min).shares(earlier) * (Span(first_min, math.inf).shares(earlier) > 0)
    used = past.used(limit, np.ceil(shares) if limit.quantity == "starts" else shares)
    if first_min < 0 and (own := _own(limit, spent)) is not None:
        used += own.used
    elif -math.inf < first_min < 0:
        notices.append(
            f"The budget {limit.name} began before the earlier plan; its use until then is not known."
        )
    if limit.max is not None and used > limit.max * (1 + 1e-9) + TOLERANCE_MW:
        notices.append(
            f"The budget {limit.name} has spent {used:g} of its {limit.max:g}, so no more is used."
        )
    return limit.updated(used_before=used, max=None if limit.max is None else max(limit.max, used))


def _began_min(limit: GroupLimit, case: Case) -> float | None:
    """When a budget began, in minutes from the start, if that was before it."""
    if not (limit.is_budget and isinstance(limit.from_, dt.datetime | dt.time) and within(case, limit)[0]):
        return None
    first_min = spans(limit, case.axis)[0].first_min
    return first_min if first_min < 0 else None


def _own(limit: GroupLimit, spent: tuple[Spent, ...]) -> Spent | None:
    key = spent_of(limit)
    alike = [s for s in spent if (s.name, s.quantity, s.since) == (key.name, key.quantity, key.since)]
    return min(alike, key=lambda each: each.members != key.members, default=None)
