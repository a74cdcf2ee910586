"""Supply meets the load exactly, and the units hold the spinning reserve."""

from collections import defaultdict
from typing import Any

from pyomo.core import Expression

from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.network.grid import Grid
from riskuc.system.case import Case


def renewable_pools(case: Case) -> dict[str, list[int]]:
    """Renewables that the model cannot tell apart share one variable."""
    pools = defaultdict(list)
    for index, renewable in enumerate(case.system.renewables):
        kind = "wind" if renewable.kind == "wind" else "other"
        pools[f"{kind} at {renewable.bus}" if case.network else kind].append(index)
    return pools


def add_renewable_pool(build: Builder, case: Case, name: str, members: list[int]) -> Series:
    limits_mw = (mw[members].sum(axis=0).tolist() for mw in (case.renewable_min_mw, case.renewable_max_mw))
    return build.variables("renewable_mw", dict(enumerate(zip(*limits_mw, strict=True))), name)


def add_demand(build: Builder, case: Case) -> list[Series]:
    """Load as variables with equal bounds, buses by periods: their reduced costs give the prices."""
    grid = Grid.of(case.system) if case.network else Grid.single_bus()
    return [
        build.variables("demand_mw", {t: (mw, mw) for t, mw in enumerate(bus_mw)}, bus)
        for bus, bus_mw in zip(grid.bus_names, (grid.load_share * case.load_mw).tolist(), strict=True)
    ]


def add_balance(build: Builder, case: Case, units: list[UnitVariables], residual_mw: list[Any]) -> None:
    """`residual_mw` is the load less renewables and storage."""
    output_mw = {(g.name, t + 1): g.p_min_mw[t] * g.on[t] + g.above[t] for g in units for t in build.periods}
    build.model.output_mw = Expression(build.model.units, build.model.periods, initialize=output_mw)
    build.require(
        "balance", {t: sum(output_mw[g.name, t + 1] for g in units) == residual_mw[t] for t in build.periods}
    )
    reserves = {
        t: sum(g.p_min_mw[t] * g.on[t] + g.ready[t] for g in units) >= residual_mw[t] + reserve_mw
        for t, reserve_mw in enumerate(case.reserve_mw.tolist())
        if reserve_mw
    }
    build.require("spinning_reserve", reserves)
