"""The least bad schedule against every commitment of small random systems, ranked in the stated order."""

import itertools
import os
import random

import pytest
from pytest import approx

import riskuc
from tests.support.day import system, unit

HOURS = 3


def random_case(seed):
    pick = random.Random(seed)
    units = [
        unit(
            f"G{n}",
            size_mw := pick.choice([20, 30, 50, 70]),
            pick.randint(10, 60),
            p_min_mw=pick.choice([0, 0.4, 0.8]) * size_mw,
            cost_fixed=pick.randint(1, 200),
            start_cost=pick.randint(0, 300),
            failure_rate_per_yr=8760 * pick.choice([0.001, 0.004, 0.02]),
            min_up_h=pick.randint(1, 3),
            min_down_h=pick.randint(1, 3),
            initial_h=pick.choice([-5, -1, 1, 5]),
        )
        for n in range(pick.choice([3, 4]))
    ]
    total_mw = sum(each["p_max_mw"] for each in units)
    load_mw = [round(pick.uniform(0.1, 1.05) * total_mw) + 0.5 for _ in range(HOURS)]
    return units, load_mw, pick.choice([3e-6, 3e-4, 3e-3])


def runs(g):
    """Each sequence of states that keeps the minimum times, with the cost of its starts."""
    for states in itertools.product([False, True], repeat=HOURS):
        was, hours, cost = g["initial_h"] > 0, abs(g["initial_h"]), 0
        for on in states:
            if on != was and hours < g["min_up_h" if was else "min_down_h"]:
                break
            was, hours, cost = on, hours * (on == was) + 1, cost + g["start_cost"] * (on and not was)
        else:
            yield states, cost


def hour(running, load_mw, limit):
    """Surplus, unserved load, excess of risk and cost. Units are quick, so that each one's reach is its size."""
    least_mw, most_mw = (sum(g[column] for g in running) for column in ("p_min_mw", "p_max_mw"))
    left_mw, cost, risk = max(load_mw - least_mw, 0), 0, 0
    for g in sorted(running, key=lambda g: g["cost_linear"]):
        more_mw = min(left_mw, g["p_max_mw"] - g["p_min_mw"])
        left_mw, cost = (
            left_mw - more_mw,
            cost + g["cost_fixed"] + g["cost_linear"] * (g["p_min_mw"] + more_mw),
        )
    for failed in itertools.product([False, True], repeat=len(running)):
        chance, lost_mw = 1, 0
        for g, out in zip(running, failed, strict=True):
            p = g["failure_rate_per_yr"] / 8760
            chance, lost_mw = chance * (p if out else 1 - p), lost_mw + out * g["p_max_mw"]
        risk += chance * (most_mw - lost_mw <= load_mw)
    return max(least_mw - load_mw, 0), left_mw, max(risk - limit, 0), cost


def ranked(units, load_mw, limit):
    for chosen in itertools.product(*(list(runs(g)) for g in units)):
        hours = [
            hour([g for g, (on, _) in zip(units, chosen, strict=True) if on[t]], mw, limit)
            for t, mw in enumerate(load_mw)
        ]
        *missed, cost = (round(sum(each), 11) for each in zip(*hours, strict=True))
        yield *missed, cost + sum(starts for _, starts in chosen)


@pytest.mark.parametrize("seed", range(int(os.environ.get("RISKUC_LEAST_BAD_CASES", "16"))))
def test_it_is_first_in_the_order(seed):
    units, load_mw, limit = random_case(seed)
    index = ("cgrr", "ucr")[seed % 2]
    settings = {f"max_{index}": limit, "gap": 1e-7, "compare": [], "price_risk": False}
    result = riskuc.solve(system(load_mw, *units), best_effort=True, **settings)
    hours = [(p.surplus_mw, p.unserved_mw, max(getattr(p, index) - limit, 0)) for p in result.periods]
    *missed, cost = min(ranked(units, load_mw, limit))
    assert [sum(each) for each in zip(*hours, strict=True)] == approx(missed, rel=1e-9, abs=1e-9)
    assert (result.cost, result.best_effort, result.violations) == (approx(cost), any(missed), ())
