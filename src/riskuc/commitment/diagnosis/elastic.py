"""A case's model in which every requirement of a period has a slack, and the exact loop that solves it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Constraint, ConstraintList, NonNegativeReals, Var

from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.criteria.discovery import called_for
from riskuc.commitment.diagnosis.rules import (
    ALWAYS,
    AT_THE_LOAD,
    BUDGET_MAX,
    BUDGET_MIN,
    GROUP_MAX,
    GROUP_MIN,
    LIMIT,
    LOAD,
    NO_SURPLUS,
    PRODUCT,
    RESERVE,
    Rule,
)
from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.formulation.slacks import ease
from riskuc.commitment.search.state import Budget
from riskuc.commitment.solver.compiler import Compiler
from riskuc.commitment.solver.highs import MilpRequest, Options, solve_milp
from riskuc.commitment.solver.program import Program, Terms
from riskuc.errors import OutOfTime
from riskuc.risk.supply import top_mw
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# A binary's own tolerance, times a unit's size, must stay below the clearance.
_OPTIONS: Options = {"mip_feasibility_tolerance": 1e-8}


def check_time(budget: Budget) -> None:
    if budget.seconds_left == 0:
        raise OutOfTime


class ElasticModel:
    """`slack` gives each rule's columns: MW unserved or in surplus by bus, of reserve, or of margin that cannot
    fail; MWh short of a store's end state; and what a group limit is missed by. `program` has the case's
    costs, and none on a slack.

    Its cuts hold whatever the slacks are, so they stay from one solve to the next. Rules count their periods
    from `first`, the case's place in a longer horizon.
    """

    def __init__(self, case: Case, method: Method, budget: Budget, first: int = 0) -> None:
        kinds = called_for(case, method)
        supplies = dict.fromkeys(kind.supply for kind in kinds if kind.supply)
        formulation = Formulation(case, supplies, partial(check_time, budget))
        variables = _add_slacks(formulation.model, case) | _ease_group_limits(formulation.model, case)
        self.program, self.columns = formulation.compile(all(kind.treats_twins_alike for kind in kinds))
        column, self.first = Compiler(formulation.model).column, first
        self.slack = {
            rule._replace(period=rule.period + first * (rule.period != ALWAYS)): list(map(column, each))
            for rule, each in variables.items()
        }
        # More than all outages and shocks together can take.
        self._ample_mw = (
            2 * (top_mw(case).sum(axis=0) + case.wind_mw)
            + 4 * (case.load_mw + case.conditions.clearance_mw)
            + 1
        )
        self.criteria: dict[str, Criterion] = {}
        for kind in kinds:
            name = (kind.name or method) if kind.supply else kind.__name__
            self.criteria[name] = self._eased(kind, name)

    def _eased(self, kind: type[Criterion], name: str) -> Criterion:
        """The criterion sees a margin of its own: the true one and its slack."""
        program, columns = self.program, self.columns
        if kind.supply:
            supply = columns.supplies[kind.supply]
            slack, margin = (program.add_columns(len(supply.margin), np.inf) for _ in range(2))
            program.lower[margin] = -np.inf
            for t, true in enumerate(supply.margin.tolist()):
                program.add_row({margin[t]: 1.0, true: -1.0, slack[t]: -1.0}, 0.0, 0.0)
                self.slack[Rule(LIMIT, name, self.first + t)] = [slack[t]]
            columns = replace(
                columns,
                supplies={kind.supply: replace(supply, margin=np.array(margin), true_margin=supply.margin)},
            )
        return kind(program, columns, 1.0)

    def solve(
        self,
        held: Collection[Rule],
        cost: Terms,
        gap: float,
        budget: Budget,
        change: Callable[[Program], None] = lambda _: None,
    ) -> Floats | None:
        """A point that meets the rules `held` and minimises `cost`, or None where there is none.

        `change` may add columns, rows and bounds for this solve alone.
        """
        program = self.program
        while True:
            check_time(budget)
            trial = self._holding(held, cost)
            change(trial)
            request = MilpRequest(
                budget.seconds_left, gap, options=_OPTIONS, on_bound=lambda _: budget.seconds_left == 0
            )
            solution = solve_milp(trial, request)
            if solution.status == "infeasible":
                return None
            if solution.status != "solved" or solution.values is None:
                raise OutOfTime
            values, rows = solution.values[: program.column_count], program.row_count
            for criterion in self.criteria.values():
                criterion.cut(program, values, np.inf)
            if program.row_count == rows:
                for criterion in self.criteria.values():
                    criterion.exclude(program, values)
            if program.row_count == rows and not sum(
                c.complete(program, values) for c in self.criteria.values()
            ):
                return values
            for criterion in self.criteria.values():
                criterion.anticipate(program, values)

    def _holding(self, held: Collection[Rule], cost: Mapping[int, float]) -> Program:
        trial = self.program.fork()
        trial.cost, trial.offset = np.zeros(trial.column_count), 0.0
        trial.cost[list(cost)] = list(cost.values())
        # A reserve or a limit is one at the period's load.
        firm = {*held, *(Rule(LOAD, "", rule.period) for rule in held if rule.kind in AT_THE_LOAD)}
        fixed = {column: 0.0 for rule in firm for column in self.slack.get(rule, ())}
        for rule, [column, *_] in self.slack.items():
            if rule.kind == LIMIT and rule not in firm and column not in cost:
                fixed[column] = self._ample_mw[rule.period - self.first]
        trial.fix(np.array(list(fixed), dtype=np.int64), np.array(list(fixed.values())))
        return trial


def _add_slacks(model: Any, case: Case) -> dict[Rule, list[Any]]:
    demand, periods = model.demand_mw, model.periods
    load_mw = {index: variable.lb for index, variable in demand.items()}
    model.unserved_mw = Var(list(demand), bounds=lambda _, *index: (0, max(load_mw[index], 0)))
    model.surplus_mw = Var(list(demand), domain=NonNegativeReals)
    model.eased_demand = Constraint(
        list(demand), rule=lambda m, *at: demand[at] == load_mw[at] - m.unserved_mw[at] + m.surplus_mw[at]
    )
    slack: dict[Rule, list[Any]] = {}
    for (bus, t), variable in demand.items():
        variable.bounds = None, None
        slack.setdefault(Rule(LOAD, "", t - 1), []).append(model.unserved_mw[bus, t])
        slack.setdefault(Rule(NO_SURPLUS, "", t - 1), []).append(model.surplus_mw[bus, t])
    for t, row in (model.component("no_net_load") or {}).items():
        ease(row, sum(slack[Rule(NO_SURPLUS, "", t - 1)]))

    model.reserve_short_mw = Var(periods, domain=NonNegativeReals)
    for t, row in (model.component("spinning_reserve") or {}).items():
        ease(row, model.reserve_short_mw[t])
        slack[Rule(RESERVE, "", t - 1)] = [model.reserve_short_mw[t]]

    required = model.component("reserve_requirement_mw") or {}
    required_mw = {index: variable.ub for index, variable in required.items()}
    model.product_short_mw = Var(list(required), domain=NonNegativeReals)
    model.eased_product = Constraint(
        list(required), rule=lambda m, *at: required[at] + m.product_short_mw[at] == required_mw[at]
    )
    for (name, t), variable in required.items():
        variable.lb = 0
        slack[Rule(PRODUCT, name, t - 1)] = [model.product_short_mw[name, t]]

    final_mwh = {store.name: store.least_final_mwh for store in case.system.storage if store.least_final_mwh}
    model.final_short_mwh = Var(list(final_mwh), domain=NonNegativeReals)
    model.final_level = Constraint(
        list(final_mwh), rule=lambda m, s: m.level_mwh[s, case.periods] + m.final_short_mwh[s] >= final_mwh[s]
    )
    min_mwh = {store.name: store.at(case.periods - 1).min_mwh for store in case.system.storage}
    for name in final_mwh:
        model.level_mwh[name, case.periods].lb = min_mwh[name]
        slack[Rule("final_mwh", name, case.periods - 1)] = [model.final_short_mwh[name]]
    return slack


def _ease_group_limits(model: Any, case: Case) -> dict[Rule, list[Any]]:
    limits = case.system.group_limits
    model.over, model.under = (Var(range(len(limits)), domain=NonNegativeReals) for _ in range(2))
    model.eased_group = ConstraintList()
    for (_, row, _), used in (model.component("group_use") or {}).items():
        if used.lb is not None:
            model.eased_group.add(used + model.under[row - 1] >= used.lb)
        if used.ub is not None:
            model.eased_group.add(used - model.over[row - 1] <= used.ub)
        used.bounds = None, None
    for (_, row, _), within in (model.component("reserve_within_limit") or {}).items():
        ease(within, model.over[row - 1])
    slack = {}
    for n, limit in enumerate(limits):
        slack[Rule(BUDGET_MAX if limit.is_budget else GROUP_MAX, str(n))] = [model.over[n]]
        least = Rule(BUDGET_MIN, str(n), case.periods - 1) if limit.is_budget else Rule(GROUP_MIN, str(n))
        slack[least] = [model.under[n]]
    return slack
