import os
import signal
import threading

import pytest

import riskuc
from riskuc.errors import InputError
from riskuc.execution.context import Context
from riskuc.studies.core.registry import run_study
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.system import System
from tests.commitment.test_known_mistakes import BACKUP, cheap, solve
from tests.support.fleets import random_grid, random_system

HARD_DAY = {"system": "rts79-day", "max_cgrr": 1e-5, "gap": 0, "price_risk": False}


def test_the_written_schedule_assesses_to_the_reported_risk_and_cost(tmp_path):
    result = riskuc.solve("rts79", load=[1500, 1900], max_cgrr=1e-3)
    riskuc.save(result, tmp_path)
    again = riskuc.assess("rts79", schedule=tmp_path / "result.json")
    assert [p.cgrr for p in again.periods] == [p.cgrr for p in result.periods]
    assert (again.cost, again.violations, result.meets_limits) == (result.cost, (), True)
    assert result.lower_bound <= result.cost


def test_the_cost_of_the_limits_and_the_baselines():
    result = riskuc.solve("rts79", load=1995, max_cgrr=1e-3, compare=["n-1", "n-1-eld", "optimal"])
    assert result.cost_without_limits == pytest.approx(riskuc.solve("rts79", load=1995).cost, rel=2e-4)
    assert result.cost_of_limits == pytest.approx(result.cost - result.cost_without_limits)
    assert [(row.method, row.meets_limits) for row in result.baselines] == [
        ("n-1", False),
        ("n-1-eld", False),
    ]


def test_a_priority_list_says_which_minimum_time_it_breaks():
    result = riskuc.solve("rts79-day", method="n-1-eld")
    assert result.status == "feasible"
    assert any("min" in violation for violation in result.violations)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_bus_prices_are_the_cost_of_one_more_megawatt(seed):
    system = random_grid(seed, hours=1)
    units = tuple(
        unit.model_copy(update={"must_run": True, "p_min_mw": 0, "initial_h": None}) for unit in system.units
    )
    total_mw = sum(bus.peak_load_mw for bus in system.buses)

    def with_extra(name, extra_mw):
        loads = [
            b.peak_load_mw / total_mw * system.load_mw[0] + extra_mw * (b.name == name) for b in system.buses
        ]
        buses = tuple(
            b.model_copy(update={"peak_load_mw": mw}) for b, mw in zip(system.buses, loads, strict=True)
        )
        changed = system.model_copy(update={"units": units, "buses": buses, "load_mw": (sum(loads),)})
        return riskuc.solve(changed, network=True, gap=0)

    base = with_extra("A", 0)
    for name, price in base.periods[0].bus_price_per_mwh.items():
        assert (with_extra(name, 0.01).cost - base.cost) / 0.01 == pytest.approx(price, abs=1e-3)


@pytest.mark.parametrize(
    ("load", "settings", "words"),
    [
        ([1900, 3500], {}, "hour 2: too little capacity"),
        ([1500, 300], {"must_run": ["U5", "U6"]}, "hour 2: the minimum output"),
        (
            [1500, 3100, 1500],
            {"max_cgrr": 1e-4},
            "hour 2: the risk limit cannot be met at 3100 MW: the lowest CGRR",
        ),
        ([3300], {"max_ucr": 1e-4}, "the lowest UCR found is 0.0"),
        ([3100], {"method": "n-1"}, "hour 1: at the load of 3100 MW, no schedule has the margin"),
    ],
)
def test_an_impossible_request_names_the_hour_and_the_cause(load, settings, words):
    result = riskuc.solve("rts79", load=load, **settings)
    assert (result.status, result.periods, result.cost) == ("infeasible", (), None)
    assert words in result.failure


def test_causes_that_only_the_solver_sees():
    assert "hour 2: no set of units can give" in solve(cheap(), load=[50, 20]).reason
    assert "but at most 59 MW is available" in solve(cheap(ramp_up_mw_per_h=9), load=[50, 100]).reason
    assert "and must run" in solve(cheap(must_run=True, min_down_h=4, initial_h=-1), BACKUP, load=[50]).reason
    grid = random_grid(0)
    thin = tuple(line.model_copy(update={"rating_mw": 0.1}) for line in grid.lines)
    assert (
        "held to rating_mw 0.1" in riskuc.solve(grid.model_copy(update={"lines": thin}), network=True).reason
    )


def test_stopping_gives_the_best_safe_schedule_so_far():
    stop = threading.Event()
    result = run_study(SolveStudy(**HARD_DAY), Context(lambda step: step.cost and stop.set(), stop))
    assert (result.status, result.meets_limits, result.violations) == ("feasible", True, ())
    assert result.gap == pytest.approx(1 - result.lower_bound / result.cost)


def test_ctrl_c_in_python_does_the_same():
    sent = []

    def interrupt_once(step):
        if step.cost and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach the main thread only")
    # A shell's background job ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    result = run_study(SolveStudy(**HARD_DAY), Context(interrupt_once))
    assert (result.status, result.meets_limits) == ("feasible", True)


def test_no_time_gives_no_schedule():
    result = run_study(SolveStudy(**HARD_DAY, time_limit=1e-3))
    assert (result.status, result.periods) == ("timeout", ())
    assert "time allowed" in result.failure


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"line_outages": True}, "needs --network"),
        ({"wind": [1, 2]}, "load: it spans 1 h, but the wind spans 2 h"),
        ({"must_run": ["U77"]}, "did you mean 'U7'"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        riskuc.solve("rts79", load=1500, **settings)


def test_a_limit_names_the_units_that_lack_a_failure_rate():
    with pytest.raises(InputError, match="needs a failure rate for cheap, backup"):
        solve(cheap(), BACKUP, load=[50], max_ucr=1e-3)
    assert solve(cheap(), BACKUP, load=[50]).periods[0].cgrr is None


def test_load_that_can_be_shed_at_once_counts_as_firm_margin():
    a, b = (
        cheap(name=name, p_min_mw=0, cost_fixed=5, failure_rate_per_yr=50, ramp_mw_per_min=100)
        for name in "ab"
    )
    settings = {"load": [40], "max_cgrr": 1e-3, "interrupt_time": 0}
    assert solve(a, b, interruptible=30, **settings).cost == 410


def test_one_renewable_value_stands_for_every_hour_of_a_given_load():
    system = System(units=[cheap()], renewables=[Renewable(name="farm", max_mw=[30])])
    assert [period.renewable_mw for period in riskuc.solve(system, load=[90, 100]).periods] == [30, 30]


def test_a_rapid_start_unit_lets_a_cheaper_schedule_meet_the_limit():
    system = random_system(3, 6, 1)
    standby = (QuickStart(name="turbine", kind="rapid_start", p_max_mw=120),)
    without, helped = (
        riskuc.solve(s, max_ucr=0.012) for s in (system, system.model_copy(update={"standby": standby}))
    )
    assert helped.meets_limits and helped.status == "optimal"
    assert helped.cost < without.cost
