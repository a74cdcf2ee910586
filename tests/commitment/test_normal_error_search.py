"""The search under a normal load error, against a search of every commitment and its dispatch."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

import riskuc
from riskuc.commitment.criteria.normal_envelope import line_below
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.network import Bus, Line
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.fleets import searched, solved
from tests.support.normal import optimum

LIMITS = (
    {"max_cgrr": 0.03},
    {"max_cgrr": 0.015},
    {"max_cgrr": 0.004},
    {"max_eens_mwh": 0.3},
    {"min_healthy": 0.93},
    {"max_network_cgrr": 0.025},
)


def drawn(seed, form="normal"):
    draw, limits = random.Random(seed), Limits(**LIMITS[seed % len(LIMITS)])
    units = [
        Unit(
            name=f"G{index}",
            bus="AB"[index > 0],
            p_max_mw=draw.choice((60, 80, 100, 120)),
            p_min_mw=draw.choice((0, 10)),
            failure_rate_per_yr=draw.uniform(30, 200),
            ramp_mw_per_min=draw.choice((3, 4, 6)),
            cost_fixed=draw.uniform(10, 200),
            cost_linear=10 * index + draw.uniform(5, 15),
        )
        for index in range(3)
    ]
    line = Line(
        name="L", from_bus="A", to_bus="B", reactance_pu=0.1, emergency_rating_mw=90, failure_rate_per_yr=60
    )
    buses = [Bus(name="A", peak_load_mw=0), Bus(name="B", peak_load_mw=1)]
    system = System(units=units, load_mw=[draw.uniform(85, 135)], buses=buses, lines=[line])
    conditions = Conditions(
        load_sigma=draw.choice((0.02, 0.08)), load_error=form, clearance_mw=draw.choice((0, 6))
    )
    return Case(system, conditions, limits, network=limits.max_network_cgrr is not None)


# In most of these the limit sets the dispatch, and not only the commitment.
@pytest.mark.parametrize("seed", [0, 3, 4, 7, 10, 13, 14, 16, 20, 43, 56, 67, 83])
def test_the_optimum_and_its_bound(seed):
    outcome, best = searched(case := drawn(seed), seconds=60), optimum(case)
    if best == math.inf:
        assert outcome.status == "infeasible"
        return
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(best, rel=2e-6)
    assert outcome.lower_bound <= best * (1 + 1e-6)


@pytest.mark.parametrize(
    ("seed", "form"), [(s, "normal") for s in (7, 9, 13, 20, 23)] + [(s, "steps") for s in (7, 9, 20)]
)
def test_a_price_is_the_change_in_cost(seed, form):
    case = drawn(seed, form)
    outcome = solved(case, prices=True)
    less, more = (case.with_system(load_mw=(case.load_mw[0] + mw,)) for mw in (-0.05, 0.05))
    cost = optimum if form == "normal" else lambda each: searched(each, gap=0).cost
    assert all(abs(outcome.price_per_mwh[-1, 0] - unit.cost_linear) > 1e-3 for unit in case.system.units)
    assert outcome.price_per_mwh[-1, 0] == pytest.approx((cost(more) - cost(less)) / 0.1, rel=1e-3)


def test_the_least_bad_schedule_has_the_least_risk():
    case = drawn(2)
    settings = {"load_sigma": 0.08, "load_error": "normal", "max_cgrr": 1e-6, "best_effort": True}
    result = riskuc.solve(case.system.model_copy(update={"load_mw": (110.0, 90.0)}), **settings)
    for period in result.periods:
        hour = replace(case, conditions=Conditions(load_sigma=0.08, load_error="normal"))
        hour = hour.with_system(load_mw=(period.load_mw,))
        assert optimum(replace(hour, limits=Limits(max_cgrr=period.cgrr * 1.001))) < math.inf
        assert optimum(replace(hour, limits=Limits(max_cgrr=period.cgrr * 0.999))) == math.inf


def test_the_margin_hull_keeps_the_optimum_of_a_larger_fleet(monkeypatch):
    settings = {"load": 1900, "max_cgrr": 1e-4, "load_sigma": 0.01, "load_error": "normal", "gap": 2e-3}
    with_hull = riskuc.solve("rts79", **settings)
    monkeypatch.setattr("riskuc.commitment.criteria.margin_hull.MarginHull.cut", lambda *_: 0)
    without = riskuc.solve("rts79", **settings)
    assert with_hull.history[0].lower_bound < with_hull.history[1].lower_bound
    assert with_hull.lower_bound <= min(without.cost, with_hull.cost)
    assert without.lower_bound <= with_hull.cost


def test_every_line_lies_below_the_tail_on_its_range():
    random = np.random.default_rng(0)
    lowest = random.normal(0, 1, 3000) * 10 ** random.uniform(-1, 3, 3000)
    places = lowest + np.linspace(0, 1, 300)[:, None] * 10 ** random.uniform(-3, 3, 3000)
    start, fall = line_below(lowest, places[-1], places[100])
    assert (start - fall * (places - lowest) <= ndtr(-places) + 1e-15).all()
    convex = lowest > 0
    assert (start - fall * (places[100] - lowest))[convex] == pytest.approx(
        ndtr(-places[100])[convex], abs=1e-5
    )
