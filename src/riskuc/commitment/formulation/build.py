"""Puts the families together and compiles the model, once for each case."""

from collections.abc import Callable, Collection
from typing import Any, Literal

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import ConcreteModel, Objective, quicksum

from riskuc.commitment.formulation.balance import add_balance, add_demand, add_renewable_pool, renewable_pools
from riskuc.commitment.formulation.layout import Layout, Supply
from riskuc.commitment.formulation.output_limits import add_ready_limits
from riskuc.commitment.formulation.ramps import add_ramps
from riskuc.commitment.formulation.reach import add_margin, add_reach
from riskuc.commitment.formulation.running_cost import add_running_cost
from riskuc.commitment.formulation.start_cost import add_start_cost
from riskuc.commitment.formulation.status import add_status
from riskuc.commitment.formulation.storage import add_storage
from riskuc.commitment.formulation.symmetry import order_identical_units
from riskuc.commitment.formulation.variables import Builder, UnitVariables
from riskuc.commitment.solver.compiler import Compiler
from riskuc.commitment.solver.program import Program
from riskuc.system.case import Case

SupplyKind = Literal["reach", "capacity"]
_UNIT_FAMILIES = (add_status, add_ready_limits, add_ramps, add_running_cost, add_start_cost)


def formulate(
    case: Case, supplies: Collection[SupplyKind] = (), check_time: Callable[[], None] = lambda: None
) -> tuple[Program, Layout]:
    # Hundreds of thousands of small objects, none of them garbage yet.
    with PauseGC():
        model = _Model(case, check_time)
        for kind in supplies:
            model.add_supply(kind)
        return model.compiled()


class _Model:
    def __init__(self, case: Case, check_time: Callable[[], None]) -> None:
        self.case, self.check_time = case, check_time
        self.build = build = Builder(ConcreteModel(), case.periods)
        self.units = [
            UnitVariables.add(build, unit, any(case.system.reserve_mw)) for unit in case.system.units
        ]
        for g in self.units:
            check_time()
            for add_family in _UNIT_FAMILIES:
                add_family(build, g)
            if g.unit.name in case.held_on:
                g.on[0].lb = 1
        order_identical_units(build, case, self.units)

        self.stores = [
            add_storage(build, store, case.conditions.lead_time_min / 60) for store in case.system.storage
        ]
        self.pools = [add_renewable_pool(build, case, members) for members in renewable_pools(case)]
        self.demand = add_demand(build, _demand_mw(case))
        self.net_load_mw = [
            sum(bus[t] for bus in self.demand) - sum(pool[t] for pool in self.pools) for t in build.periods
        ]
        residual_mw = [self.net_load_mw[t] - sum(s.net_mw(t) for s in self.stores) for t in build.periods]
        add_balance(build, case, self.units, residual_mw)

        self.nothing, self.always = build.variable("constant", 0, 0), build.variable("constant", 1, 1)
        self.supplies: dict[str, Any] = {}

    def add_supply(self, kind: SupplyKind) -> None:
        case, build = self.case, self.build
        response_mw = case.response_mw if kind == "reach" else case.p_max_mw
        base_mw = np.minimum(case.p_min_mw + response_mw, case.p_max_mw)
        varying = [
            add_reach(build, g, mw, self.nothing)
            for g, mw in zip(self.units, response_mw.tolist(), strict=True)
        ]
        varying += [store.sustained for store in self.stores]
        supply_mw = [
            sum(mw * g.on[t] for g, mw in zip(self.units, base_mw.tolist(), strict=True))
            + sum(series[t] for series in varying if series[t] is not self.nothing)
            for t in build.periods
        ]
        self.supplies[kind] = (
            base_mw,
            varying,
            add_margin(build, f"{kind}_margin_mw", supply_mw, self.net_load_mw),
        )

    def compiled(self) -> tuple[Program, Layout]:
        case, units, stores = self.case, self.units, self.stores
        self.build.model.cost = Objective(expr=quicksum(self.build.cost_terms))
        compiler = Compiler(self.build.model)

        def columns(table: list[Any]) -> Any:
            return compiler.columns(table, case.periods)

        source_on = columns([g.on for g in units] + [[self.always] * case.periods for _ in stores])
        driver = columns([g.above for g in units] + [store.sustained for store in stores])
        top_mw = np.append(case.p_max_mw, [store.power_mw for store in case.system.storage])
        supplies = {
            kind: Supply(
                source_on,
                columns(varying),
                driver,
                np.append(base_mw, np.zeros(len(stores))),
                top_mw,
                columns([margin])[0],
            )
            for kind, (base_mw, varying, margin) in self.supplies.items()
        }
        layout = Layout(
            case,
            on=source_on[: len(units)],
            above=driver[: len(units)],
            pools=renewable_pools(case),
            pool=columns(self.pools),
            charge=columns([store.charge for store in stores]),
            discharge=columns([store.discharge for store in stores]),
            charging=columns([store.charging for store in stores]),
            demand=columns(self.demand),
            supplies=supplies,
        )
        return compiler.program(self.check_time), layout


def _demand_mw(case: Case) -> Any:
    if not case.network:
        return case.load_mw[None]
    from riskuc.network.grid import Grid

    return Grid.of(case.system).load_share * case.load_mw
