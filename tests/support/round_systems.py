"""Small systems of round numbers, where risks equal their limits and twins abound, against every outage state."""

import random

from riskuc.commitment.verify.schedule import violations
from riskuc.studies.operating.describe import describe_periods, meets_limits
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.renewable import Renewable
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import DROPS
from tests.support.fleets import solved
from tests.support.full_model import optimum

_CHANCES = (0, 1e-4, 5e-4, 1e-3, 1e-3, 2e-3, 5e-3, 1e-2, 1e-2)
_GAP = 1e-6


def round_case(seed):
    draw = random.Random(seed)
    pick = draw.choice
    sigma, kind = pick((0, 0, 0, 0, 0.05)), pick((None, None, None, "solar", "solar", "wind"))
    count, hours = (pick((2, 3)), 1) if sigma or kind == "wind" else (pick((2, 3, 3, 4)), pick((1, 1, 1, 2)))
    units = []
    for index in range(count):
        size_mw = pick((50, 60, 100, 120, 200))
        unit = Unit(
            name=f"G{index}",
            p_max_mw=size_mw,
            p_min_mw=pick((0, 0, 10, 40)),
            failure_rate_per_yr=8760 * pick(_CHANCES),
            ramp_mw_per_min=pick((2, 5, 5, 20)),
            cost_fixed=pick((0, 100, 500)),
            cost_linear=pick((10, 20, 30)),
            start_cost=pick((0, 200)),
        )
        units.append(pick(units).updated(name=unit.name) if units and draw.random() < 0.4 else unit)
    tens = sum(int(unit.p_max_mw) for unit in units) // 18
    load_mw = [10 * draw.randint(0, tens) + pick((0, 0, 0, 2)) for _ in range(hours)]
    available_mw = [pick((20, 45, 100, mw)) for mw in load_mw]
    renewables = [Renewable(name=kind, kind=kind, max_mw=available_mw)] if kind else []

    def limit():
        """The chance that one unit fails, that either of two does or both, or a round number."""
        a, b = (unit.failure_rate_per_yr / 8760 for unit in draw.sample(units, 2))
        near = (a, a, a, a + b - a * b, a + b, a * b, 1.3 * a, 0.9 * a, 0.006, 0.067, 0.1)
        return float(f"{pick(near):.12g}") or 1e-3

    names = draw.sample(("max_cgrr", "max_ucr", "min_healthy"), pick((1, 2)), counts=(6, 3, 1))
    limits = {name: round(1 - limit(), 14) if name == "min_healthy" else limit() for name in names}
    conditions = Conditions(load_sigma=sigma, wind_drop=DROPS if kind == "wind" else None)
    return Case(System(units=units, load_mw=load_mw, renewables=renewables), conditions, Limits(**limits))


def compare(case):
    """The status on which both agree, or else what differs."""
    expected, outcome = optimum(case), solved(case, gap=_GAP, seconds=20)
    if expected is None:
        return "infeasible" if outcome.status == "infeasible" else f"wrong: {outcome.status}, not infeasible"
    slack = 2 * _GAP * max(abs(expected), 10)
    if outcome.status != "optimal" or abs(outcome.cost - expected) > slack:
        return f"wrong: {outcome.status} at {outcome.cost}, not optimal at {expected}"
    if any(step.bound is not None and step.bound > expected + slack for step in outcome.history):
        return f"wrong: a bound above {expected}"
    periods = describe_periods(case, outcome.schedule, explain=False)
    return (
        "optimal"
        if meets_limits(case, periods) and not violations(case, outcome.schedule)
        else "wrong: unsafe"
    )
