"""Which of the components that `customize` adds leave a case with no schedule."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from pyomo.core import Constraint, Var

from riskuc.commitment.diagnosis.wording import listed
from riskuc.system.case import Case


def custom_cause(case: Case, is_infeasible: Callable[[Case], bool | None]) -> str | None:
    """None unless the case is seen to have a schedule without them. `is_infeasible` is None where time runs out."""
    if case.customize is None or is_infeasible(replace(case, customize=None)) is not False:
        return None
    added: dict[str, None] = {}
    is_infeasible(replace(case, customize=_without(case.customize, (), added)))
    spared: list[str] = []
    for name in list(added) if len(added) > 1 else ():
        if is_infeasible(replace(case, customize=_without(case.customize, [*spared, name], {}))):
            spared.append(name)
    needed = [name for name in added if name not in spared]
    cause = f" The cause: {listed(needed, 20)}." if needed else ""
    return f"the case has a schedule, but none that meets what `customize` adds.{cause}"


def _without(
    function: Callable[[Any], object], spared: Collection[str], added: dict[str, None]
) -> Callable[[Any], None]:
    """The user's function, with these of its changes undone. It notes them all in `added`."""

    def customize(model: Any) -> None:
        ours = set(map(id, model.component_objects(Constraint)))
        bounds = [(each, each.bounds) for each in model.component_data_objects(Var)]
        function(model)
        for rows in list(model.component_objects(Constraint, active=True)):
            if id(rows) not in ours:
                added[name := f"model.{rows.name}"] = None
                if name in spared:
                    rows.deactivate()
        for variable, before in bounds:
            if variable.fixed or variable.bounds != before:
                added[name := f"what it fixes or bounds of model.{variable.parent_component().name}"] = None
                if name in spared:
                    variable.unfix()
                    variable.bounds = before

    return customize
