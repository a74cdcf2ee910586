"""What the user's `customize` function does to the model. It may add anything linear, and take nothing away."""

from collections.abc import Callable
from typing import Any

from pyomo.core import Constraint, Var

from riskuc.errors import InputError


def customize(model: Any, function: Callable[[Any], object]) -> bool:
    """Whether it changed the objective."""
    ours = list(model.component_objects((Var, Constraint)))
    rows = [(row, row.expr) for row in model.component_data_objects(Constraint)]
    bounds = [(each, each.bounds, each.domain) for each in model.component_data_objects(Var)]
    names, objective, cost = [component.name for component in ours], model.cost, model.cost.expr
    function(model)
    changed = [name for name, each in zip(names, ours, strict=True) if model.component(name) is not each]
    changed += [row.name for row, expr in rows if not row.active or row.expr is not expr]
    changed += [v.name for v, _, domain in bounds if domain.isdiscrete() and not v.domain.isdiscrete()]
    if changed:
        raise InputError(
            f"model.{changed[0]}: customize may add to the model, but not change or remove its own rules, "
            "since every schedule is checked against the input; change the input instead"
        )
    # A new bound comes on top of ours: setlb(0) must not free a unit that must run.
    for variable, (lower, upper), _ in bounds:
        if lower is not None and (variable.lb is None or variable.lb < lower):
            variable.lb = lower
        if upper is not None and (variable.ub is None or variable.ub > upper):
            variable.ub = upper
    return model.component("cost") is not objective or not objective.active or objective.expr is not cost
