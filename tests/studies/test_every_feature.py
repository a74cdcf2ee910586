"""Every study runs on one small system that has all the features of a working day at once."""

import pytest
from pytest import approx

import riskuc
from riskuc.studies.operating.settings import ALL_METHODS
from tests.support.day import change, system, unit
from tests.support.networks import line, near

HERE = {"bus": "n", "repair_h": 20}
DAY = system(
    [90, 130, 150, 100],
    unit("coal", 100, p_min_mw=20, fuel_curve=[(20, 60), (60, 170), (100, 240)], fuel_price=8, **HERE)
    | {"emissions_t_per_mwh": 0.9, "inertia_mws": 400, "group": "steam", "shutdown_cost": 50},
    unit("oil", 80, p_min_mw=10, cost_curve=[(10, 600), (40, 2100), (80, 3300)], group="steam", **HERE)
    | {"inertia_mws": 200, "ramp_mw_per_min": 4},
    unit("tie", 70, [30, 45, 70, 30], failure_rate_per_yr=[9, 9, 90, 9], **HERE),
    unit("gas", 90, 60, p_min_mw=10, cost_fixed=100, **HERE),
    unit("jet", 60, 120, p_min_mw=10, start_time_min=5, start_failure_probability=0.05, initial_h=-8, **HERE),
    renewables=[
        {"name": "wind", "kind": "wind", "max_mw": [30, 10, 0, 40], "failure_rate_per_yr": 30} | HERE,
        {"name": "sun", "max_mw": [0, 20, 25, 5], "ramp_mw_per_min": 2, "cost_linear": 50, "bus": "s"},
    ],
    storage=[
        {"name": "dam", "power_mw": 20, "charge_mw": 0, "energy_mwh": 60, "initial_mwh": 30, "inflow_mw": 5}
        | {"min_mwh": 10, "loss_per_h": 0.01, "discharge_cost": 2, "failure_rate_per_yr": 5, **HERE}
    ],
    bids=[{"name": "export", "max_mw": 25, "price_per_mwh": [50, 20, 90, 35], "bus": "s"}],
    reserves=[
        {"name": "fast", "direction": "up", "time_min": 5, "requirement_mw": 15},
        {"name": "slow", "direction": "up", "time_min": 30, "requirement_mw": 30, "spinning": False},
        {"name": "low", "direction": "down", "time_min": 10, "requirement_mw": 9, "shortfall_price": 40},
    ],
    group_limits=[
        {"name": "carbon", "quantity": "emissions_t", "max": 220},
        {"name": "bunker", "members": ["steam"], "quantity": "fuel", "max": 900},
        {"name": "starts", "members": ["jet"], "quantity": "starts", "max": 1},
        {"name": "mass", "quantity": "inertia_mws", "min": 200},
    ],
    changes=[
        change("oil", "status", "off", 1, 1),
        change("tie", "status", "out", 4, 4),
        change("gas", "status", "on", 3, 3),
        change("coal", "p_max_mw", 70, 2, 2),
        change("b", "status", "out", 2, 2),
    ],
    buses=[{"name": "n", "peak_load_mw": 100}, {"name": "s", "peak_load_mw": 50}],
    lines=[line("n", "s", 200, name="a"), line("n", "s", 200, name="b")],
)
QUICK = {"gap": 0.01, "time_limit": 60, "workers": 1}


@pytest.fixture(scope="module")
def plan():
    return riskuc.solve(DAY, max_cgrr=1e-3, compare=ALL_METHODS[1:], network=True, price_risk=False, **QUICK)


def test_solve_shows_every_baseline_and_what_the_lists_break(plan):
    assert (plan.violations, plan.meets_limits) == ((), True) and 0 < plan.suggested_max_cgrr < 1
    rows = {row.method: row for row in plan.baselines}
    assert all(row.cost for row in rows.values()), rows
    assert "carbon" in rows["n-1-eld"].remark and "not like for like" in rows["n-1-eld"].remark
    assert rows["ucr-eld"].ucr <= 1e-3 and rows["redispatch"].cgrr <= 1e-3


@pytest.mark.parametrize("more", [{}, {"interruptible": 20, "load_sigma": 0.1}])
def test_assess_checks_the_risk(plan, more):
    asked = {"check": True, "samples": 20_000, "response": 10, "extra_load": True}
    for period in riskuc.assess(DAY, schedule=plan, **asked, **more).periods:
        assert near(period.check_simultaneous, period.cgrr) and 0 <= period.response_risk < 1
        assert period.check_successive.mean <= period.cgrr + 4 * period.check_successive.stderr
        assert all(row.ucr <= 1e-3 for row in period.extra_load)


def test_the_simulations_and_adequacy_agree_and_say_what_they_leave_out(plan):
    harsh = {"failure_scale": 20, "workers": 1}
    day = riskuc.simulate(DAY, schedule=plan, trials=5000, horizon=6, **harsh)
    assert near(day.system["eens_mwh"], day.exact.eens_mwh)
    table, years = riskuc.adequacy(DAY, failure_scale=20), riskuc.simulate(DAY, years=12, **harsh)
    assert near(years.system["eens_mwh"], table.eens_mwh) and near(years.system["lole_h"], table.lole_h)
    for notices in (" ".join(table.notices), " ".join(years.notices)):
        assert all(name in notices for name in ("dam", "export", "fast", "carbon", "jet", "oil", "of tie"))
    assert "in service here: b" in " ".join(years.notices)


def test_sweep_and_frontier_pose_the_same_day(plan):
    swept = riskuc.sweep(DAY, max_cgrr=1e-3, methods=["optimal", "n-1-eld"], **QUICK)
    curve = riskuc.frontier(DAY, limits=[1e-2, 1e-3], compare=["ucr-eld"], **QUICK)
    assert [swept.rows[0].cost, curve.rows[1].cost] == approx([plan.cost] * 2, rel=0.011)
    assert "cut short" not in " ".join(swept.notices)


def test_an_hour_is_swept_with_and_without_credit_for_wind():
    calm = DAY.model_copy(update={"renewables": DAY.renewables[1:]})
    asked = {"hours": 1, "loads": [120], "vary": "wind", "values": [40], "methods": ["optimal"]}
    credited, cautious = riskuc.sweep(calm, max_cgrr=1e-3, **asked, **QUICK).rows
    assert (cautious.meets_limits, cautious.remark) == (True, "") and cautious.cost >= 0.99 * credited.cost
