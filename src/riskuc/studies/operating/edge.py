"""How near a schedule is to its limits: each period's load headroom, and the risk beyond the thinnest."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from riskuc.risk.extra_load import round_step
from riskuc.risk.headroom import further_loads
from riskuc.risk.limits import ceiling, meets, verdict
from riskuc.studies.operating.result import Edge, Period, limited_values
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

if TYPE_CHECKING:
    from riskuc.risk.network.headroom import FurtherNetworkLoad

# Shares of the load: a headroom below the first is thin, and a clearance of up to the second is suggested.
THIN_SHARE, _SUGGESTED_SHARE = 0.001, 0.0025
# The risk is also given this far beyond the headroom, and this far short of it.
JUST_MW = 0.001
# The curve goes on for this share of the load beyond the headroom.
_CURVE_SHARE, _CURVE_POINTS = 0.05, 12


def with_headroom(case: Case, schedule: Schedule, periods: tuple[Period, ...]) -> tuple[Period, ...]:
    """None where there is no limit, where a risk is not known, and where no load would break one."""
    if not (limits := _apart_from_the_network(case)):
        return periods
    headrooms_mw = []
    for period, further in zip(periods, further_loads(case, schedule), strict=True):
        met = verdict(limited_values(period, case.axis.step_h), limits)
        unknown_or_broken_mw = math.inf if met is None else 0.0
        own_mw = further.headroom_mw(limits, case.conditions.clearance_mw) if met else unknown_or_broken_mw
        # The period has that of the network limit already.
        headrooms_mw.append(
            own_mw if period.load_headroom_mw is None else min(own_mw, period.load_headroom_mw)
        )
    return tuple(
        period.model_copy(update={"load_headroom_mw": mw if mw < math.inf else None})
        for period, mw in zip(periods, headrooms_mw, strict=True)
    )


def edge_of(case: Case, schedule: Schedule, periods: Sequence[Period]) -> Edge | None:
    """Of the period whose headroom is the least share of its load, among those that meet the limits."""
    shares = [(mw / max(p.load_mw, mw), t, mw) for t, p in enumerate(periods) if (mw := p.load_headroom_mw)]
    if not shares or not (limits := case.limits.by_flag):
        return None
    _, at, headroom_mw = min(shares)
    further, peak_mw = further_loads(case, schedule)[at], max(float(case.load_mw.max()), JUST_MW)
    beyond_mw = headroom_mw + JUST_MW

    @cache
    def on_network() -> "FurtherNetworkLoad":
        from riskuc.studies.operating.network_risk import further_network_loads

        return further_network_loads(case, schedule)[at]

    def index(name: str, extra_mw: float) -> float:
        if name == "max_network_cgrr":
            return on_network().risk(extra_mw, ceiling(name, limits[name]))
        return further.index(name, extra_mw)

    broken = [name for name, limit in limits.items() if not meets(name, index(name, beyond_mw), limit)]
    name = (broken or list(limits))[0]
    spread_mw = np.linspace(
        0, beyond_mw + max(_CURVE_SHARE * periods[at].load_mw, headroom_mw / 2), _CURVE_POINTS
    )
    extra_mw = np.unique(np.append(spread_mw, [max(headroom_mw - JUST_MW, 0), beyond_mw]).round(6)).tolist()
    thin = sum(share < THIN_SHARE for share, _, _ in shares)
    return Edge(
        period=at + 1,
        limit=name,
        beyond=index(name, beyond_mw) if broken else None,
        extra_mw=tuple(extra_mw),
        values=tuple(index(name, mw) for mw in extra_mw),
        thin_periods=thin,
        suggested_clearance_mw=round(round_step(_SUGGESTED_SHARE * peak_mw), 9) if thin else None,
    )


def _apart_from_the_network(case: Case) -> dict[str, float]:
    return {name: limit for name, limit in case.limits.by_flag.items() if name != "max_network_cgrr"}
