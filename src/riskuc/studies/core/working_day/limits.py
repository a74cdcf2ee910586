"""Group limits, each with the periods of its stretch."""

import datetime as dt
from collections.abc import Iterator, Sequence

from riskuc.studies.core.working_day.placing import Placing
from riskuc.system.group_limit import GroupLimit
from riskuc.system.stretches import Span, daily_stretches, is_daily


def placed_limits(limits: Sequence[GroupLimit], placing: Placing) -> Iterator[GroupLimit]:
    """Without those that lie outside the horizon. A budget for every day becomes one for each."""
    axis = placing.axis
    for limit in limits:
        if not axis.periods and limit.from_ is limit.to is None:
            # The study gives the load later, one period at a time.
            yield limit.updated(hours=axis.step_h)
            continue
        spans = [span for span in placing.spans(limit) if span.touches(axis)]
        if not spans:
            continue
        if not (limit.is_budget and is_daily(limit)):
            yield _within(limit, spans, placing)
            continue
        for span, (first, end) in daily_stretches(limit, axis).items():
            dated = {"from_": first, "to": end} if isinstance(axis.start, dt.datetime) else {}
            yield _within(limit.model_copy(update=dated), [span], placing)


def _within(limit: GroupLimit, spans: list[Span], placing: Placing) -> GroupLimit:
    axis = placing.axis
    within = [float(any(shares)) for shares in zip(*(span.shares(axis) for span in spans), strict=True)]
    periods = sum(span.periods_from_start(axis) for span in spans)
    placing.tell("unfinished", limit, limit.is_budget and periods > sum(within))
    return limit.updated(within=tuple(within), hours=periods * axis.step_h)
