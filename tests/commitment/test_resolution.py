"""Set-points on the levels of a resolution, against a model with a binary for every level."""

import random
from dataclasses import replace

import pandas as pd
import pytest

import riskuc
from tests.support.comparisons import compare_day
from tests.support.round_systems import compare, round_case

PAIR = pd.DataFrame(
    {
        "name": ["A", "B"],
        "p_max_mw": [100.4, 100],
        "p_min_mw": [0, 2.25],
        "ramp_mw_per_min": [10, 5],
        "failure_rate_per_yr": [87.6, 0.876],
        "cost_linear": [10, 30],
    }
)


def outputs(result):
    return [period.output_mw for period in result.periods]


def test_set_points_are_clean_multiples_or_limits_and_safe_as_written():
    result = riskuc.solve(PAIR, load=[62.34, 40], max_cgrr=1e-3, resolution=0.1, gap=0)
    # B must reach more than the true load, in 50 MW above its set-point. Then it is at its minimum.
    assert outputs(result) == [{"A": 49.9, "B": 12.4}, {"A": 37.7, "B": 2.25}]
    assert (result.status, result.resolution_mw, result.meets_limits) == ("optimal", 0.1, True)
    assert result.cost == pytest.approx(10 * (49.9 + 37.7) + 30 * (12.4 + 2.25))
    assert [period.price_per_mwh for period in result.periods] == pytest.approx([30, 10])
    assert result.periods[0].load_headroom_mw == pytest.approx(0.06)


def test_assess_takes_the_resolution_from_the_result_and_knows_the_rule(tmp_path):
    result = riskuc.solve(PAIR, load=62.34, max_cgrr=1e-3, resolution=1, out=tmp_path)
    again = riskuc.assess(PAIR, schedule=tmp_path, max_cgrr=1e-3)
    assert (again.violations, again.meets_limits, again.resolution_mw) == ((), True, 1)
    assert again.periods[0].cgrr == result.periods[0].cgrr
    assert not any("differ from the load" in notice for notice in again.notices)
    table = tmp_path / "schedule.csv"
    assert not riskuc.assess(PAIR, schedule=table, load=62.34, resolution=1).violations
    assert "balance" in riskuc.assess(PAIR, schedule=table, load=62.6, resolution=1).violations[0]
    assert "A: 49 MW is neither a multiple" in riskuc.assess(PAIR, schedule=table, resolution=2).violations[0]


@pytest.mark.parametrize("method", ["n-1-eld", "ucr-eld", "redispatch"])
def test_the_lists_are_rounded(method):
    result = riskuc.solve(
        "rts79", load=[1234.5, 1903], method=method, max_cgrr=1e-3, resolution=5, compare=[]
    )
    assert not [text for text in result.violations if "resolution" in text or "balance" in text]
    assert result.meets_limits or method != "redispatch"


def test_a_case_that_only_the_levels_rule_out_is_explained_and_has_a_least_bad_schedule():
    # A ramp of less than a step holds A where it is.
    units = PAIR[:1].assign(ramp_up_mw_per_h=4, initial_mw=50, initial_h=5)
    assert riskuc.solve(units, load=[50, 53]).status == "optimal"
    result = riskuc.solve(units, load=[50, 53], resolution=5)
    assert result.status == "infeasible"
    assert result.reason.startswith("hour 2")
    assert "at most 50 MW" in result.reason
    assert "--resolution 5" in result.reason
    result = riskuc.solve(units, load=[50, 53], resolution=5, best_effort=True)
    assert outputs(result) == [{"A": 50}, {"A": 50}]
    assert [period.unserved_mw for period in result.periods] == [0, 3]


def test_windows_and_a_later_plan_keep_the_levels():
    settings = {"max_cgrr": 1e-3, "resolution": 2, "clearance": 1}
    first = riskuc.solve(PAIR, load=[61.3, 70.1, 55.5], window=1, look_ahead=1, **settings)
    later = riskuc.solve(PAIR, load=66.6, after=first, **settings)
    for result in (first, later):
        assert (result.meets_limits, result.violations) == (True, ())
        assert all(mw % 2 == 0 for period in outputs(result) for mw in period.values())


def test_a_frontier_keeps_the_levels_from_limit_to_limit():
    settings = {"load": 62.34, "resolution": 7, "clearance": 2, "gap": 0}
    frontier = riskuc.frontier(PAIR, limits=[0.1, 1e-3], **settings)
    expected = [riskuc.solve(PAIR, max_cgrr=limit, **settings).cost for limit in (0.1, 1e-3)]
    assert sorted(point.cost for point in frontier.rows) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_round_systems_have_the_optimum_of_the_plain_model(seed):
    case = replace(round_case(seed), resolution_mw=random.Random(seed).choice((4, 7, 7.5, 15, 25)))
    assert compare(case) in ("optimal", "infeasible")


@pytest.mark.parametrize("seed", range(5))
def test_working_days_have_the_optimum_of_the_plain_model(seed):
    assert not compare_day(seed, resolution_mw=12.5, clearance_mw=seed % 2 * 3).startswith("wrong")


def test_each_island_and_the_whole_are_within_half_a_step():
    system = {
        "units": PAIR.assign(bus=["West", "East"], p_min_mw=0),
        "buses": pd.DataFrame({"name": ["West", "Cape", "East"], "peak_load_mw": [0, 1, 1]}),
        "lines": pd.DataFrame(
            [{"name": "L", "from_bus": "West", "to_bus": "Cape", "reactance_pu": 0.1, "rating_mw": 99}]
        ),
    }
    # Each island has 41 or 42.5 MW. Only at the second may either go up, and one must.
    result = riskuc.solve(system, load=[82, 85], network=True, resolution=5, gap=0)
    assert outputs(result) == [{"A": 40, "B": 40}, {"A": 45, "B": 40}]
    assert not result.violations
