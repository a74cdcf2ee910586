"""Reach, min(p_max, output + ramp × response time), as a part that comes with being on and a part that varies.

Upper limits suffice, since more reach never raises a risk.
"""

from typing import Any

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables


def add_reach(build: Builder, g: UnitVariables, response_mw: float, nothing: Any) -> Series:
    """The varying part. `nothing` is a variable fixed at zero."""
    varying_mw = g.span_mw - response_mw
    if varying_mw <= 0:
        return [nothing for _ in build.periods]
    if response_mw == 0:
        return g.above
    varying = build.hourly("reach_mw", 0, varying_mw)
    build.require("reach_by_ramp", (varying[t] <= g.above[t] for t in build.periods))
    build.require("reach_by_capacity", (varying[t] <= varying_mw * g.on[t] for t in build.periods))
    return varying


def add_margin(build: Builder, name: str, supply_mw: list[Any], net_load_mw: list[Any]) -> Series:
    margin = build.hourly(name, None, None)
    build.require(f"{name}_is", (margin[t] == supply_mw[t] - net_load_mw[t] for t in build.periods))
    return margin
