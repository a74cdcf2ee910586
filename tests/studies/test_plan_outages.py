"""A result that is judged again counts on nothing that its plan could not."""

import pandas as pd
import pytest

import riskuc

# A fails with a chance of 1e-3 in the hour. Q, if it may start, leaves a tenth of that.
A = {"name": "A", "p_max_mw": 100, "cost_linear": 10, "ramp_mw_per_min": 10, "failure_rate_per_yr": 8.76}
Q = A | {"name": "Q", "cost_linear": 50, "cost_fixed": 100, "ramp_mw_per_min": 20, "failure_rate_per_yr": 0}
Q |= {"start_time_min": 5, "start_failure_probability": 0.1}
SYSTEM = {"units": [A, Q], "load_mw": [80, 80]}


def risks(result):
    return [period.cgrr for period in result.periods]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [1e-4, 1e-4]),
        ({"units_out": ["Q"]}, [1e-3, 1e-3]),
        ({"changes": [{"name": "Q", "field": "status", "value": "off", "from": 2}]}, [1e-4, 1e-3]),
        ({"changes": [{"name": "Q", "field": "status", "value": "out", "to": 1}]}, [1e-3, 1e-4]),
    ],
)
def test_a_unit_that_the_plan_lacked_is_no_quick_start(settings, expected):
    plan = riskuc.solve(SYSTEM, **settings)
    assert risks(plan) == pytest.approx(expected)
    alone, repeated = (riskuc.assess(SYSTEM, schedule=plan, **again) for again in ({}, settings))
    assert risks(alone) == risks(repeated) == pytest.approx(expected)
    assert any("own result has them so: Q" in notice for notice in alone.notices) == bool(settings)
    assert not repeated.notices
    assert risks(riskuc.assess(SYSTEM, schedule=alone)) == pytest.approx(expected)


def test_a_store_that_the_plan_lacked_is_no_margin():
    store = {"name": "S", "power_mw": 100, "energy_mwh": 200, "initial_mwh": 200, "failure_rate_per_yr": 0}
    system = SYSTEM | {"units": [A], "storage": [store]}
    assert risks(riskuc.assess(system, schedule=riskuc.solve(system, max_cgrr=1e-6))) == [0, 0]
    result = riskuc.assess(system, schedule=riskuc.solve(system, units_out=["S"]))
    assert risks(result) == pytest.approx([1e-3, 1e-3])
    assert not result.violations


def test_a_simulation_leaves_them_out_too():
    plan = riskuc.solve(SYSTEM, units_out=["Q"])
    settings = {"schedule": plan, "failure_scale": 100, "seed": 1}
    alone, repeated = (riskuc.simulate(SYSTEM, **settings, **again) for again in ({}, {"units_out": ["Q"]}))
    assert alone.system["eens_mwh"] == repeated.system["eens_mwh"]


def test_changes_and_an_earlier_plan_that_are_not_given_again_get_a_notice():
    storm = pd.DataFrame([{"name": "A", "field": "failure_rate_per_yr", "value": 87.6}])
    settings = {"changes": storm, "after": riskuc.solve(SYSTEM)}
    plan = riskuc.solve(SYSTEM, **settings)
    [notice] = riskuc.assess(SYSTEM, schedule=plan).notices
    assert "planned with --changes and --after, but is judged without" in notice
    assert not riskuc.assess(SYSTEM, schedule=plan, **settings).notices
