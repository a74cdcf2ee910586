"""Finds the criteria in this folder, and builds the program for those that a case and a method call for."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules

from riskuc.commitment import criteria
from riskuc.commitment.criteria.criterion import Criterion
from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program
from riskuc.system.case import Case
from riskuc.system.criteria import Method


def formulate(
    case: Case, method: Method, gap: float, check_time: Callable[[], None] = lambda: None, named: bool = False
) -> tuple[Program, Columns, list[Criterion]]:
    kinds = called_for(case, method)
    formulation = Formulation(case, dict.fromkeys(c.supply for c in kinds if c.supply), check_time)
    program, columns = formulation.compile(all(kind.treats_twins_alike for kind in kinds), named)
    return program, columns, [kind(program, columns, gap) for kind in kinds]


def called_for(case: Case, method: Method) -> list[type[Criterion]]:
    return [kind for kind in _every_criterion() if kind.applies(case, method)]


def _every_criterion() -> list[type[Criterion]]:
    """By the name of the file and then as they stand in it, but those that need a supply last."""
    names = sorted(f"{criteria.__name__}.{module.name}" for module in iter_modules(criteria.__path__))
    found = [
        member
        for name in names
        for member in vars(import_module(name)).values()
        if isinstance(member, type) and issubclass(member, Criterion) and member.__module__ == name
    ]
    return sorted(found, key=lambda kind: kind.supply is not None)
