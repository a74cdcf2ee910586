"""Puts the families together in a Pyomo model, and compiles it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Objective, Var, quicksum

from riskuc.commitment.formulation.balance import add_balance, add_demand, add_mismatch
from riskuc.commitment.formulation.columns import Columns, Placed, SupplyTerms
from riskuc.commitment.formulation.custom import customize
from riskuc.commitment.formulation.group_limits import add_group_limit
from riskuc.commitment.formulation.renewables_alone import add_renewables_alone
from riskuc.commitment.formulation.reserves import Reserves
from riskuc.commitment.formulation.resources import Resources
from riskuc.commitment.formulation.slacks import Slacks
from riskuc.commitment.formulation.standing_by import StandingBy
from riskuc.commitment.formulation.supply import Supply
from riskuc.commitment.formulation.symmetry import order_twins
from riskuc.commitment.formulation.variables import Builder, Series
from riskuc.commitment.solver.compiler import Compiler
from riskuc.commitment.solver.program import Program
from riskuc.risk.supply import SupplyKind, top_mw
from riskuc.system.base import Ints
from riskuc.system.case import Case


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
        self._resources = resources = Resources(build, case, check_time)
        self._demand = add_demand(build, case)
        self._mismatch = add_mismatch(build, case)
        self._slacks = slacks = Slacks(build, case, self._demand)
        # So that every source has a column for being on, and for the part of its supply that varies.
        model.zero, model.one = Var(bounds=(0, 0)), Var(bounds=(1, 1))
        standing = [add_group_limit(build, case, resources, n) for n in range(len(case.system.group_limits))]
        self._standing_by: StandingBy | None = None
        self._reserves: Reserves | None = None
        if supplies or case.system.reserves or case.reserve_mw.any():
            self._standing_by = StandingBy(build, case, resources, standing)
        if self._standing_by and (case.system.reserves or self._standing_by.allowance):
            self._reserves = Reserves(build, case, resources, self._standing_by)

        load_mw = [sum(bus[t] for bus in self._demand) for t in build.periods]
        residual_mw = [
            load_mw[t]
            + slacks.imbalance_mw[t]
            + sum(self._mismatch[t : t + 1])
            - sum(pool[t] for pool in resources.pools)
            + sum(s.charge[t] - s.discharge[t] for s in resources.stores)
            + sum(bid[t] for bid in resources.bids)
            for t in build.periods
        ]
        awarded_mw = self._reserves.from_ready_mw if self._reserves else [0] * case.periods
        add_balance(build, case, resources.units, residual_mw, awarded_mw)

        self._supplies: dict[SupplyKind, Supply] = {}
        self._alone = [model.zero] * case.periods
        if supplies and self._standing_by:
            net_mw = [load_mw[t] - sum(pool[t] for pool in resources.firm_pools) for t in build.periods]
            self._supplies = {
                k: Supply(build, case, k, resources, self._standing_by, net_mw) for k in supplies
            }
            self._alone = add_renewables_alone(build, case, resources.units, net_mw)
        if case.elastic:
            slacks.ease_requirements(resources, standing)
        model.cost = Objective(expr=quicksum(build.cost_terms))
        self._has_custom_cost = case.customize is not None and customize(model, case.customize)

    @_without_gc()
    def compile(self, ordering: bool = True, named: bool = False) -> tuple[Program, Columns]:
        """Without `ordering`, twins stay unordered, as rows that are yet to come may tell them apart."""
        case, compiler = self._case, Compiler(self.model)
        program = compiler.program(self._check_time, named)
        columns = self._columns(compiler)
        if self._has_custom_cost:
            columns = replace(columns, custom_objective=(program.cost, program.offset))
        if ordering and case.periods == 1:
            owned = [list(map(compiler.column, self._build.owned[g.name])) for g in self._resources.units]
            columns = replace(columns, twins=order_twins(program, columns, owned))
        return program, columns

    def _columns(self, compiler: Compiler) -> Columns:
        case, resources, by, reserves = self._case, self._resources, self._standing_by, self._reserves

        def table(variables: list[Series]) -> Ints:
            numbers = [compiler.column(variable) for series in variables for variable in series]
            return np.array(numbers, dtype=np.int64).reshape(-1, case.periods)

        def placed(rows: list[tuple[int, Series]]) -> Placed:
            return Placed(
                np.array([row for row, _ in rows], dtype=np.int64), table([each for _, each in rows])
            )

        def terms(supply: Supply) -> SupplyTerms:
            on, base_mw, varying, driver = map(list, zip(*supply.sources, strict=True))
            limits_mw = np.array(base_mw), top_mw(case, supply.kind)
            ends = table([supply.margin])[0], table(supply.wind)
            return SupplyTerms(table(on), table(varying), table(driver), *limits_mw, *ends)

        count = len(case.system.scheduled)
        return Columns(
            case,
            on=table([g.on for g in resources.units]),
            above=table([g.above for g in resources.units]),
            pools=resources.pool_members,
            pool=table(resources.pools),
            firm_pool=table(resources.firm_pools),
            charge=table([store.charge for store in resources.stores]),
            discharge=table([store.discharge for store in resources.stores]),
            charging=table([store.charging for store in resources.stores]),
            bid=table(resources.bids),
            demand=table(self._demand),
            mismatch=table([self._mismatch]).ravel(),
            alone=table([self._alone])[0],
            requirement=table(reserves.requirement if reserves else []),
            award=placed([(p * count + row, each) for p, row, each in reserves.awards] if reserves else []),
            allowance=placed(list(by.allowance.items()) if by else []),
            idle_allowance=placed(list(by.idle_allowance.items()) if by else []),
            thresholds=[(compiler.column(b), compiler.column(v), at) for b, v, at in self._build.thresholds],
            supplies={kind: terms(supply) for kind, supply in self._supplies.items()},
            slacks={k: np.array([*map(compiler.column, v)]) for k, v in self._slacks.of_kind.items() if v},
        )
