"""`customize=` and --write-model."""

import shutil
import subprocess

import highspy
import pyomo.environ as pyo
import pytest
from pytest import approx

import riskuc
from riskuc.commitment.search import strategy
from tests.support.day import outputs, solved, system, unit

TWINS = [unit(name, 100, 10, cost_fixed=50) for name in ("Steam 1", "Steam 2")]
DAY = system([80, 150], *TWINS, unit("GT", 100, 50))


def test_a_rule_binds_and_shows_in_the_price():
    def cap(model):
        model.cap = pyo.Constraint(
            model.periods, rule=lambda m, t: sum(m.output_mw[g["name"], t] for g in TWINS) <= 120
        )

    result = solved(DAY, customize=cap)
    assert (result.cost, [p.price_per_mwh for p in result.periods]) == (approx(850 + 1300 + 1500), [10, 50])


@pytest.mark.parametrize(
    ("name", "method", "mw", "cost"),
    [("GT", "fix", 30, 550 + 1500), ("GT", "setlb", 10, 750 + 500), ("Steam 1", "setub", 50, 550 + 1500)],
)
def test_an_output_can_be_fixed_or_bounded_like_a_variable(name, method, mw, cost):
    hour = system([80], TWINS[0], unit("GT", 100, 50))
    result = solved(hour, customize=lambda model: getattr(model.output_mw[name, 1], method)(mw))
    assert (result.periods[0].output_mw[name], result.cost) == approx((mw, cost))


def test_twins_are_not_ordered_against_the_rule():
    result = solved(
        system([80], *TWINS), customize=lambda model: model.on["Steam 1", 1].fix(0), max_cgrr=2e-3
    )
    assert result.periods[0].output_mw == {"Steam 2": 80}


def test_added_variables_and_costs_reach_the_cost_and_the_bound():
    def crew(model):
        model.crew = pyo.Var(within=pyo.Binary)
        model.needs = pyo.Constraint(expr=model.on["Steam 1", 2] + model.on["Steam 2", 2] <= 1 + model.crew)
        model.cost.expr += 700 * model.crew + 3

    result = solved(DAY, customize=crew, compare=["n-1"])
    assert (result.cost, result.custom_cost, result.lower_bound) == approx((3153, 703, 3153))
    assert result.baselines[0].cost == approx(3153)


@pytest.mark.parametrize(("workers", "step"), [(1, 60), (2, 60), (2, 30)])
def test_every_heuristic_respects_the_rule(workers, step, monkeypatch):
    monkeypatch.setattr(strategy, "SMALL_UNIT_PERIODS", 0)
    monkeypatch.setattr(strategy, "_LARGE_UNIT_PERIODS", 0)

    def never_both(model):
        model.apart = pyo.Constraint(
            model.periods, rule=lambda m, t: m.on["Steam 1", t] + m.on["Steam 2", t] <= 1
        )

    result = solved(DAY, customize=never_both, workers=workers, step=step, max_cgrr=3e-3)
    assert result.cost == approx(850 + 1050 + 2500)
    assert all(step.cost is None or step.cost >= result.cost - 1e-6 for step in result.history)


def test_a_new_bound_does_not_free_a_unit_that_must_run():
    day = system([80], TWINS[0], unit("GT", 100, 50, p_min_mw=10, must_run=True))
    assert outputs(solved(day, customize=lambda model: model.on["GT", 1].setlb(0)), "GT") == [10]


def product(model):
    model.odd = pyo.Constraint(expr=model.output_mw["GT", 1] * model.output_mw["GT", 2] <= 4)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"customize": product}, "model.odd: it is not linear"),
        (
            {"customize": lambda model: model.balance[2].deactivate()},
            r"model.balance\[2\]: customize may add",
        ),
        ({"customize": lambda model: model.del_component("min_up")}, "model.min_up: customize may add"),
        ({"customize": "rule"}, "expected a function"),
        ({"customize": product, "window": 1}, "whole horizon"),
        ({"customize": product, "method": "n-1-eld"}, "has no model"),
        ({"write_model": "model.txt"}, "an .lp or an .mps file"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(settings, words):
    with pytest.raises(riskuc.InputError, match=words):
        riskuc.solve(DAY, **settings)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_written_model_has_its_cuts_and_readable_names(suffix, tmp_path):
    odd = [unit(name, 100, 30, cost_quadratic=0.01, cost_fixed=1) for name in ("Süd: 1+2", "Sud  1-2")]
    path = tmp_path / f"model{suffix}"
    result = solved(system([80, 150], *TWINS, *odd), max_cgrr=1e-5, write_model=path, gap=1e-6)
    assert all(name in path.read_text() for name in ("on(Steam_1,2)", "balance(1)", "must_cover(Steam_2,2)"))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == approx(result.cost, rel=1e-5)
    assert result.cost > solved(system([80, 150], *TWINS, *odd)).cost
    if shutil.which("glpsol"):
        form = "--lp" if suffix == ".lp" else "--freemps"
        said = subprocess.run(
            ["glpsol", form, path, "-o", tmp_path / "out"], capture_output=True, text=True
        ).stdout
        assert "INTEGER OPTIMAL SOLUTION FOUND" in said, said


def test_the_model_of_an_infeasible_case_is_written_too(tmp_path):
    result = riskuc.solve(DAY, load=[80, 900], write_model=tmp_path / "m.lp")
    assert (result.status, "balance(2)" in (tmp_path / "m.lp").read_text()) == ("infeasible", True)
