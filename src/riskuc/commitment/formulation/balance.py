"""Supply meets the load, and the units hold the spinning reserve."""

from collections import defaultdict
from itertools import compress
from typing import Any

from riskuc.commitment.formulation.output import Outputs
from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.network.grid import Grid
from riskuc.system.case import Case
from riskuc.system.members import members_of


def renewable_pools(case: Case) -> dict[str, list[int]]:
    """Renewables that the model cannot tell apart share one variable."""
    system, pools = case.system, defaultdict(list)
    apart = ~case.is_firm | case.of("renewables", "cost_linear").any(axis=1) | (case.customize is not None)
    apart |= bool(case.resolution_mw)
    for limit in system.group_limits:
        apart |= members_of(limit, system.renewables)
    names = {renewable.name for renewable in compress(system.renewables, apart)}
    for index, renewable in enumerate(system.renewables):
        name = ("wind" if renewable.kind == "wind" else "other") + f" at {renewable.bus}" * case.network
        while name in names:
            name = f"other {name}"
        pools[renewable.name if apart[index] else name].append(index)
    return pools


def add_renewable_pool(build: Builder, case: Case, name: str, members: list[int]) -> Series:
    limits_mw = (mw[members].sum(axis=0).tolist() for mw in (case.renewable_min_mw, case.renewable_max_mw))
    used = build.variables("renewable_mw", dict(enumerate(zip(*limits_mw, strict=True))), name)
    costs = case.of("renewables", "cost_linear")[members[0]].tolist()
    build.cost_terms += [build.step_h * cost * mw for cost, mw in zip(costs, used, strict=True) if cost]
    return used


def add_bid(build: Builder, case: Case, index: int) -> Series:
    served = build.up_to("bid_mw", case.of("bids", "max_mw")[index].tolist(), case.system.bids[index].name)
    prices = case.of("bids", "price_per_mwh")[index].tolist()
    build.cost_terms += [-build.step_h * price * mw for price, mw in zip(prices, served, strict=True)]
    return served


def add_demand(build: Builder, case: Case) -> list[Series]:
    """Load as variables with equal bounds, buses by periods: their reduced costs give the prices."""
    grid = Grid.of(case.system) if case.network else Grid.single_bus()
    return [
        build.variables("demand_mw", {t: (mw, mw) for t, mw in enumerate(bus_mw)}, bus)
        for bus, bus_mw in zip(grid.bus_names, (grid.load_share * case.load_mw).tolist(), strict=True)
    ]


def add_mismatch(build: Builder, case: Case) -> Series:
    """Under a resolution, what the set-points total beyond the load. The risk is still that of the load."""
    half_mw = case.resolution_mw / 2
    return (
        build.variables("mismatch_mw", dict.fromkeys(build.periods, (-half_mw, half_mw))) if half_mw else []
    )


def add_balance(
    build: Builder, case: Case, units: list[UnitVariables], residual_mw: list[Any], awarded_mw: list[Any]
) -> None:
    """`residual_mw` is load and bids, less renewables and storage. Products take `awarded_mw` of the units' reserve."""
    output_mw = {(g.name, t + 1): g.p_min_mw[t] * g.on[t] + g.above[t] for g in units for t in build.periods}
    build.model.output_mw = Outputs(build.model.units, build.model.periods, initialize=output_mw)
    build.require(
        "balance", {t: sum(output_mw[g.name, t + 1] for g in units) == residual_mw[t] for t in build.periods}
    )
    reserves = {
        t: sum(g.p_min_mw[t] * g.on[t] + g.ready[t] for g in units)
        >= residual_mw[t] + reserve_mw + awarded_mw[t]
        for t, reserve_mw in enumerate(case.reserve_mw.tolist())
        if reserve_mw
    }
    build.require("spinning_reserve", reserves)
