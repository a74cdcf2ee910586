"""Plans that follow each other, and windows, held against the check of the whole horizon."""

import os
import time

import numpy as np
import pytest

import riskuc
from riskuc.commitment import rolling
from riskuc.commitment.methods import search_case
from riskuc.commitment.search.state import Budget
from riskuc.commitment.verify.schedule import violations
from riskuc.studies.operating.case import build_case
from riskuc.studies.operating.describe import describe_periods, meets_limits
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.system import System
from tests.support.fleets import in_time, random_system

SEEDS = range(int(os.environ.get("RISKUC_CHAINS", "10")))
PERIODS = 6
QUICK = {"gap": 0.02, "compare": (), "price_risk": False}


def working_day(seed):
    """A drawn system with some of everything that lasts from one period to the next."""
    random = np.random.default_rng([seed, 13])
    system = in_time(random_system(seed, 5, PERIODS, detailed=True, load=(0.2, 0.3)), seed, series=seed % 2)
    day = system.model_dump()
    day["time"]["start"], step_h = "2026-12-22T06:00", system.time.step_h
    axis, names = System(**day).axis, [unit.name for unit in system.units]
    mwh = sum(system.load_mw) * step_h

    def stretch():
        first = int(random.integers(PERIODS))
        return {"from": axis.time(first), "to": axis.time(int(random.integers(first, PERIODS)) + 1)}

    def some(*rows):
        return [row for row in rows if random.random() < 0.6]

    for unit in day["units"]:
        unit |= {"shutdown_cost": 20, "emissions_t_per_mwh": random.choice([0.5, 1], PERIODS).tolist()}
        unit |= {"start_time_min": 5} if random.random() < 0.4 else {}
    tie = {"name": "tie", "p_max_mw": 150, "cost_linear": 90, "ramp_mw_per_min": 5, "failure_rate_per_yr": 1}
    store = {"power_mw": 20, "energy_mwh": 60 * step_h, "initial_mwh": 30 * step_h, "failure_rate_per_yr": 1}
    whole = {"from": axis.time(0), "to": axis.time(PERIODS)}
    day["units"] = [*day["units"], tie]
    day["storage"] = [
        store | {"name": "battery", "charge_efficiency": 0.9, "loss_per_h": 0.05},
        store | {"name": "lake", "charge_mw": 0, "inflow_mw": random.uniform(0, 20, PERIODS).tolist()},
    ]
    day["storage"][1]["min_mwh"] = (random.choice([0, 10, 30], PERIODS) * step_h).tolist()
    day["bids"] = [
        {"name": "export", "max_mw": 200, "price_per_mwh": random.uniform(0, 25, PERIODS).tolist()}
    ]
    day["changes"] = some(
        {"name": names[0], "field": "status", "value": "out"} | stretch(),
        {"name": names[1], "field": "status", "value": str(random.choice(["on", "off", "out"]))} | stretch(),
    )
    day["reserves"] = some(
        {"name": "fast", "direction": "up", "time_min": 10, "requirement_mw": 20, "spinning": False},
        {"name": "spin", "direction": "up", "time_min": 10, "requirement_mw": 30, "shares_ramp": True},
    )
    day["group_limits"] = some(
        {"name": "air", "members": names, "quantity": "emissions_t", "max": 0.7 * mwh} | whole,
        {"name": "take", "members": ["tie"], "quantity": "energy_mwh", "min": 0.1 * mwh} | whole,
        {"name": "net", "members": ["battery", "lake"], "quantity": "energy_mwh", "max": 5} | stretch(),
        {"name": "wear", "members": names, "quantity": "starts", "max": 1} | stretch(),
        {"name": "crew", "members": names, "quantity": "units_on", "max": 4} | stretch(),
    )
    return System(**day)


def as_schedule(result, periods):
    return result.model_copy(update={"periods": tuple(periods)})


@pytest.mark.parametrize("seed", SEEDS)
def test_re_plans_join_into_one_valid_schedule(seed):
    system = working_day(seed)
    plan = riskuc.solve(system, **QUICK)
    periods = list(plan.periods)
    for first in (1 + seed % 3, 4) if periods else ():
        start = system.axis.time(first)
        rest = as_schedule(plan, periods[first:])
        assert riskuc.assess(system, schedule=rest, after=plan).violations == ()
        # With another load, the re-plan has reason to differ.
        load_mw = (*system.load_mw[:first], *(0.85 * mw for mw in system.load_mw[first:]))
        system = system.model_copy(update={"load_mw": load_mw})
        plan = riskuc.solve(system, start=start, after=plan, **QUICK)
        periods[first:] = plan.periods
        assert riskuc.assess(system, schedule=as_schedule(plan, periods)).violations == ()
        assert len(periods) == PERIODS, plan.reason


@pytest.mark.parametrize("seed", SEEDS)
def test_windows_find_a_working_day_exactly_where_the_whole_has_one(seed, monkeypatch):
    monkeypatch.setattr(rolling, "infeasible_cause", lambda *_: "")
    case = build_case(SolveStudy(system=working_day(seed), max_cgrr=0.02 if seed % 3 == 0 else None))
    budget, step_h = Budget(0.02, time.monotonic() + 300), case.axis.step_h
    whole = search_case(case, "optimal", budget, lambda _: None)
    rolled = rolling.solve_rolling(case, "optimal", budget, 2 * step_h, seed % 2 * step_h, lambda _: None)
    assert rolled.status == ("infeasible" if whole.schedule is None else "feasible")
    if rolled.schedule is not None:
        assert violations(case, rolled.schedule) == []
        assert meets_limits(case, describe_periods(case, rolled.schedule, explain=False)) is not False
