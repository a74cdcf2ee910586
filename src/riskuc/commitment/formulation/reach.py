"""Reach, min(p_max, output + ramp × response time), as a part that comes with being on and a part that varies.

Upper limits suffice, since more reach never raises a risk.
"""

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables


def add_reach(build: Builder, g: UnitVariables, range_mw: list[float], response_mw: list[float]) -> Series:
    """The varying part, which has `range_mw` in which to move."""
    limited = {t: (0, mw) for t, mw in enumerate(range_mw) if mw > 0 and response_mw[t]}
    reach = dict(zip(limited, build.variables("extra_reach_mw", limited, g.name), strict=True))
    build.require("reach_by_ramp", {t: reach[t] <= g.above[t] for t in reach}, g.name)
    build.require("reach_by_capacity", {t: reach[t] <= range_mw[t] * g.on[t] for t in reach}, g.name)
    return [reach.get(t, g.above[t]) if mw > 0 else build.model.zero for t, mw in enumerate(range_mw)]
