"""The cuts under common modes, against the plain model and by hand."""

import pytest

from riskuc.system.case import Case
from riskuc.system.common_mode import CommonMode
from riskuc.system.criteria import Limits
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.fleets import random_system, solved
from tests.support.full_model import optimum
from tests.support.modes import random_modes

_LIMITS = (
    Limits(max_cgrr=0.003),
    Limits(max_cgrr=0.02),
    Limits(max_ucr=0.006),
    Limits(min_healthy=0.95),
    Limits(max_eens_mwh=0.2),
)


@pytest.mark.parametrize("seed", range(15))
def test_the_optimum_and_every_bound(seed):
    system = random_system(seed, 5, 1, load=(0.2, 0.4))
    modes = random_modes(seed, [unit.name for unit in system.units], most=2, rates=(8, 20, 60, 200))
    case = Case(system, limits=_LIMITS[seed % 5]).with_system(common_modes=modes)
    expected, outcome = optimum(case), solved(case)
    assert outcome.status == ("infeasible" if expected is None else "optimal")
    if expected is not None:
        assert outcome.cost == pytest.approx(expected, rel=2e-6)
        assert all(step.bound is None or step.bound <= expected * (1 + 2e-6) for step in outcome.history)


def test_identical_units_in_different_modes_are_not_ordered():
    data = {"p_max_mw": 50, "ramp_mw_per_min": 9, "failure_rate_per_yr": 4, "cost_fixed": 100}
    modes = [CommonMode(name="M", members=["A", "B"], failure_rate_per_yr=9)]
    system = System(units=[Unit(name=name, **data) for name in "ABC"], load_mw=[30], common_modes=modes)
    outcome = solved(Case(system, limits=Limits(max_cgrr=1e-4)))
    assert (outcome.cost, bool(outcome.schedule.on[2, 0])) == (pytest.approx(200), True)
