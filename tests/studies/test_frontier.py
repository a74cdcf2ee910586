import pytest

import riskuc
from riskuc.errors import InputError
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from tests.support.fleets import random_system
from tests.support.full_model import optimum


@pytest.mark.parametrize("index", ["cgrr", "ucr"])
@pytest.mark.parametrize("seed", range(3))
def test_each_point_is_the_optimum_at_its_limit(seed, index):
    system, limits = random_system(seed, 5, 2), [1e-7, 3e-2, 1e-3, 1e-2, 1e-1]
    rows = riskuc.frontier(system, limits=limits, index=index, gap=1e-6, compare=()).rows
    assert [row.limit for row in rows] == sorted(limits, reverse=True)
    for row in rows:
        expected = optimum(Case(system, limits=Limits(**{f"max_{index}": row.limit})))
        assert row.cost == (expected and pytest.approx(expected, rel=2e-6))
        assert row.status == ("infeasible" if expected is None else "optimal")


def test_a_looser_limit_never_costs_more_even_with_a_wide_gap():
    result = riskuc.frontier("rts79", load=1700, gap=0.05, points=8)
    costs = [row.cost for row in result.rows]
    assert costs == sorted(costs)
    assert all(row.cgrr <= row.limit and row.lower_bound <= row.cost for row in result.rows)
    assert sum(row.step_cost for row in result.rows[1:]) == pytest.approx(costs[-1] - costs[0])
    assert len(result.baselines) == 5


def test_the_limit_that_varies_cannot_also_be_fixed():
    with pytest.raises(InputError, match="--limits"):
        riskuc.frontier("rts79", load=1700, max_cgrr=1e-3)
