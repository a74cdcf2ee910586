"""Puts the families together in a Pyomo model, and compiles it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Objective, Var, quicksum

from riskuc.commitment.formulation.balance import add_balance, add_demand, add_renewable_pool, renewable_pools
from riskuc.commitment.formulation.columns import Columns, SupplyTerms
from riskuc.commitment.formulation.output_limits import add_ready_limits
from riskuc.commitment.formulation.ramps import add_ramps
from riskuc.commitment.formulation.reach import add_reach
from riskuc.commitment.formulation.renewables_alone import add_renewables_alone
from riskuc.commitment.formulation.running_cost import add_running_cost
from riskuc.commitment.formulation.start_cost import add_start_cost
from riskuc.commitment.formulation.status import add_status
from riskuc.commitment.formulation.storage import StorageVariables
from riskuc.commitment.formulation.symmetry import order_twins
from riskuc.commitment.formulation.variables import Builder, Series, UnitVariables
from riskuc.commitment.solver.compiler import Compiler
from riskuc.commitment.solver.program import Program
from riskuc.risk.supply import SupplyKind, response_mw, running_mw, top_mw
from riskuc.system.base import Floats, Ints
from riskuc.system.case import Case

_UNIT_FAMILIES = (add_status, add_ready_limits, add_ramps, add_running_cost, add_start_cost)


@contextmanager
def _without_gc() -> Iterator[None]:
    """A model is hundreds of thousands of small objects, none of them garbage yet."""
    with PauseGC():
        yield


class Formulation:
    """`model` is the case's Pyomo model. Whatever it holds when it is compiled is obeyed, or refused."""

    @_without_gc()
    def __init__(
        self, case: Case, supplies: Collection[SupplyKind] = (), check_time: Callable[[], None] = lambda: None
    ) -> None:
        self._case, self._check_time = case, check_time
        self._build = build = Builder(case)
        self.model = model = build.model
        self._units = [UnitVariables(build, case, index) for index in range(len(case.system.units))]
        for g in self._units:
            check_time()
            for add_family in _UNIT_FAMILIES:
                add_family(build, g)
            if g.name in case.held_on:
                g.on[0].lb = 1

        self._stores = [StorageVariables(build, case, index) for index in range(len(case.system.storage))]
        self._pools = [add_renewable_pool(build, case, *pool) for pool in renewable_pools(case).items()]
        self._demand = add_demand(build, case)
        net_load_mw = [
            sum(bus[t] for bus in self._demand) - sum(pool[t] for pool in self._pools) for t in build.periods
        ]
        stored_mw = [sum(s.charge[t] - s.discharge[t] for s in self._stores) for t in build.periods]
        add_balance(build, case, self._units, [net_load_mw[t] + stored_mw[t] for t in build.periods])

        # So that every source has a column for being on, and for the part of its supply that varies.
        model.zero, model.one = Var(bounds=(0, 0)), Var(bounds=(1, 1))
        self._supplies = {kind: self._add_supply(kind, net_load_mw) for kind in supplies}
        self._alone = [model.zero] * case.periods
        if supplies:
            self._alone = add_renewables_alone(build, case, self._units, net_load_mw)
        model.cost = Objective(expr=quicksum(build.cost_terms))

    def _add_supply(self, kind: SupplyKind, net_load_mw: list[Any]) -> tuple[Floats, list[Series], Series]:
        """By source, the supply that comes with being on and the part that varies; and the margin."""
        case, build, units = self._case, self._build, self._units
        base_mw = running_mw(case, kind, case.p_min_mw)
        tables = (case.p_max_mw - base_mw).tolist(), response_mw(case).tolist()
        varying = [add_reach(build, *unit) for unit in zip(units, *tables, strict=False)]
        varying += [store.sustained for store in self._stores]
        supply_mw = [
            sum(mw * g.on[t] for g, mw in zip(units, base_mw[:, t].tolist(), strict=True))
            + sum(series[t] for series in varying if series[t] is not self.model.zero)
            for t in build.periods
        ]
        margin = build.variables(f"{kind}_margin_mw", dict.fromkeys(build.periods, (None, None)))
        build.require(
            f"{kind}_margin", {t: margin[t] == supply_mw[t] - net_load_mw[t] for t in build.periods}
        )
        return np.pad(base_mw, ((0, len(self._stores)), (0, 0))), varying, margin

    @_without_gc()
    def compile(self, ordering: bool = True) -> tuple[Program, Columns]:
        """Without `ordering`, twins stay unordered, as rows that are yet to come may tell them apart."""
        case, units, stores, compiler = self._case, self._units, self._stores, Compiler(self.model)

        def table(variables: list[Series]) -> Ints:
            numbers = [compiler.column(variable) for series in variables for variable in series]
            return np.array(numbers, dtype=np.int64).reshape(-1, case.periods)

        source_on = table([g.on for g in units] + [[self.model.one] * case.periods for _ in stores])
        driver = table([g.above for g in units] + [store.sustained for store in stores])
        columns = Columns(
            case,
            on=source_on[: len(units)],
            above=driver[: len(units)],
            pools=list(renewable_pools(case).values()),
            pool=table(self._pools),
            charge=table([store.charge for store in stores]),
            discharge=table([store.discharge for store in stores]),
            charging=table([store.charging for store in stores]),
            demand=table(self._demand),
            alone=table([self._alone])[0],
            supplies={
                kind: SupplyTerms(
                    source_on, table(varying), driver, base_mw, top_mw(case), table([margin])[0]
                )
                for kind, (base_mw, varying, margin) in self._supplies.items()
            },
        )
        program = compiler.program(self._check_time)
        if ordering and case.periods == 1:
            owned = [list(map(compiler.column, self._build.owned[g.name])) for g in units]
            columns = replace(columns, twins=order_twins(program, columns, owned))
        return program, columns
