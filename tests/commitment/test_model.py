"""The Pyomo model as a user reads and extends it, its compiler, and criteria as plug-ins."""

import sys

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

from riskuc.commitment import criteria
from riskuc.commitment.criteria.discovery import formulate
from riskuc.commitment.formulation.build import Formulation
from riskuc.commitment.solver.highs import MilpRequest, solve_milp
from riskuc.errors import InputError
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.fleets import solved


def twins(*load_mw):
    fields = {"p_max_mw": 100, "p_min_mw": 10, "cost_fixed": 50, "cost_linear": 10}
    risk = {"failure_rate_per_yr": 5, "ramp_mw_per_min": 10}
    return Case(System(units=[Unit(name=name, **fields, **risk) for name in "ABC"], load_mw=load_mw))


def solve_with(change, *load_mw):
    """The cost, each unit's first output, and the ordered twins."""
    formulation = Formulation(twins(*load_mw))
    change(formulation.model)
    program, columns = formulation.compile()
    found = solve_milp(program, MilpRequest(30, 0))
    output_mw = None if found.values is None else columns.schedule(found.values).output_mw[:, 0].tolist()
    return found.objective, output_mw, columns.twins


def adding(**components):
    def change(model):
        for name, make in components.items():
            model.add_component(name, make(model))

    return change


def row(expression):
    return lambda model: pyo.Constraint(expr=expression(model))


def test_components_are_indexed_by_name_and_period_and_read_like_their_equations():
    model = Formulation(twins(50, 60)).model
    for family in (model.on, model.start, model.stop, model.output_mw, model.above_min_mw, model.min_up):
        assert list(family) == [(name, period) for name in "ABC" for period in (1, 2)]
    assert list(model.balance) == [1, 2]
    assert str(model.switching["B", 2].expr) == "on[B,2] - on[B,1]  ==  start[B,2] - stop[B,2]"
    with pytest.raises(KeyError):
        model.above_min_mw["D", 1]


@pytest.mark.parametrize(
    ("change", "output_mw", "ordered"),
    [
        (adding(), [80, 0, 0], [(0, 1), (1, 2)]),
        (adding(idle=row(lambda m: m.on["A", 1] == 0)), [0, 80, 0], [(1, 2)]),
        (adding(idle=row(lambda m: m.on["A", 1] + m.on["B", 1] <= 0)), [0, 0, 80], [(0, 1)]),
        (adding(few=row(lambda m: sum(m.on[:, 1]) <= 2)), [80, 0, 0], [(0, 1), (1, 2)]),
        (lambda m: m.on["C", 1].fix(1), [0, 0, 80], [(0, 1)]),
        (lambda m: m.cost.set_value(m.cost.expr - m.output_mw["B", 1]), [0, 80, 0], [(0, 2)]),
    ],
)
def test_twins_are_ordered_only_where_the_program_treats_them_alike(change, output_mw, ordered):
    assert solve_with(change, 80)[1:] == (output_mw, ordered)


def test_blocks_params_fixed_variables_and_constants_are_obeyed_and_what_is_deactivated_is_not():
    def change(model):
        model.most_mw, model.share = pyo.Param(initialize=120, mutable=True), pyo.Var()
        model.most_mw = 80
        model.share.fix(0.5)
        model.fuel, model.unused = pyo.Block(), pyo.Block()
        model.fuel.cap = pyo.Constraint(
            model.units, rule=lambda _, name: model.output_mw[name, 1] <= model.share * model.most_mw
        )
        model.holds = pyo.Constraint(expr=model.share <= 1)
        model.unused.curved = pyo.Constraint(expr=model.on["A", 1] ** 2 >= 2)
        model.never, model.other = pyo.Constraint(expr=model.on["A", 1] >= 2), pyo.Objective(expr=1)
        for component in (model.unused, model.never, model.other):
            component.deactivate()
        model.cost.set_value(model.cost.expr + 7)

    cost, output_mw, _ = solve_with(change, 120, 10)
    assert (cost, output_mw) == (pytest.approx(150 + 1200 + 150 + 7), [40, 40, 40])


@pytest.mark.parametrize(
    "change",
    [
        adding(two=lambda _: pyo.Param(initialize=2, mutable=True), false=row(lambda m: m.two <= 1)),
        adding(false=row(lambda _: pyo.Constraint.Infeasible)),
        lambda m: m.above_min_mw["A", 1].fix(-1, skip_validation=True),
    ],
)
def test_a_constant_that_breaks_its_limit_leaves_no_solution(change):
    assert solve_with(change, 80)[1] is None


def foreign_variable():
    other = pyo.ConcreteModel()
    other.x = pyo.Var()
    return other.x


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (row(lambda m: m.on["A", 1] * m.on["B", 1] <= 0), "not linear"),
        (row(lambda m: pyo.exp(m.output_mw["A", 1]) <= 9), "not linear"),
        (row(lambda m: foreign_variable() <= m.on["A", 1]), "not part of the model"),
        (row(lambda m: (m.on["A", 1], m.on["B", 1], 1)), "variable lower bound"),
        (lambda m: pyo.SOSConstraint(var=m.above_min_mw, sos=1), "SOSConstraint"),
        (lambda _: pyo.BooleanVar(), "BooleanVar"),
        (lambda m: Disjunction(expr=[[m.on["A", 1] == 0], [m.on["B", 1] == 0]]), "Disjunct"),
        (lambda m: pyo.Objective(expr=m.on["A", 1]), "second objective"),
        (lambda _: pyo.Var(domain=pyo.RangeSet(0, 10, 2)), "not an interval"),
        (lambda _: pyo.Var(domain=pyo.RangeSet(0.5, 2.5)), "not an interval"),
    ],
)
def test_what_cannot_be_translated_is_refused_by_name(make, cause):
    with pytest.raises(InputError, match=f"(?s)model.mine.*{cause}"):
        solve_with(adding(mine=make), 80)


def test_an_objective_that_maximises_is_refused():
    with pytest.raises(InputError, match=r"model\.cost: it maximises"):
        solve_with(lambda model: model.cost.set_sense(pyo.maximize), 80)


NEW_CRITERION = """
from riskuc.commitment.criteria.criterion import Criterion


class SpareWithoutA(Criterion):
    supply = "capacity"

    @classmethod
    def applies(cls, case, method):
        return case.load_mw[0] > 50

    def __init__(self, program, columns, gap):
        program.add_row({columns.supplies["capacity"].margin[0]: 1.0}, lower=90)
        program.add_row({columns.on[0, 0]: 1.0}, upper=0)
"""


def test_a_new_criterion_is_one_file(tmp_path, monkeypatch):
    (tmp_path / "spare.py").write_text(NEW_CRITERION)
    monkeypatch.setattr(criteria, "__path__", [str(tmp_path), *criteria.__path__])
    try:
        assert solved(twins(80)).schedule.on[:, 0].tolist() == [False, True, True]
        assert solved(twins(40)).schedule.on[:, 0].tolist() == [True, False, False]
        limited = Case(twins(80).system, limits=Limits(max_ucr=0.1, max_cgrr=0.1, voll_per_mwh=1))
        names = [type(criterion).__name__ for criterion in formulate(limited, "optimal", 0)[2]]
        assert names == ["Curvature", "Cgrr", "Ucr", "SpareWithoutA", "UnservedEnergy"]
    finally:
        sys.modules.pop(f"{criteria.__name__}.spare", None)
