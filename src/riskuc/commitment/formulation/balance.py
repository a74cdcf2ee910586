"""Supply meets the load exactly, and the units hold the spinning reserve."""

from collections import defaultdict
from typing import Any

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.system.base import Floats
from riskuc.system.case import Case


def renewable_pools(case: Case) -> list[list[int]]:
    """Renewables that the model cannot tell apart share one variable."""
    pools = defaultdict(list)
    for index, renewable in enumerate(case.system.renewables):
        pools[renewable.kind == "wind", renewable.bus if case.network else None].append(index)
    return list(pools.values())


def add_renewable_pool(build: Builder, case: Case, members: list[int]) -> Series:
    lows_mw, highs_mw = case.renewable_min_mw[members].sum(axis=0), case.renewable_max_mw[members].sum(axis=0)
    return [
        build.variable("renewable_mw", *limits)
        for limits in zip(lows_mw.tolist(), highs_mw.tolist(), strict=True)
    ]


def add_demand(build: Builder, demand_mw: Floats) -> list[Series]:
    """Load as fixed variables, buses by periods: their reduced costs are the prices."""
    return [[build.variable("demand_mw", mw, mw) for mw in bus_mw] for bus_mw in demand_mw.tolist()]


def add_balance(build: Builder, case: Case, units: list[UnitVariables], residual_mw: list[Any]) -> None:
    """`residual_mw` is the load less renewables and storage."""
    build.require("balance", (sum(g.output_mw(t) for g in units) == residual_mw[t] for t in build.periods))
    for t, reserve_mw in enumerate(case.system.reserve_mw):
        if reserve_mw:
            ready_mw = sum(g.unit.p_min_mw * g.on[t] + g.ready[t] for g in units)
            build.require("spinning_reserve", [ready_mw >= residual_mw[t] + reserve_mw])
