"""What an infeasible case names: by hand on small cases, and against the plain model on random ones."""

import os
import threading
import time
from dataclasses import replace

import pytest

import riskuc
from riskuc.commitment.diagnosis.reasons import Diagnosis, infeasible_cause
from riskuc.commitment.diagnosis.rules import ALWAYS, equipment_rules, final_rules, period_rules
from riskuc.commitment.methods import search_case
from riskuc.commitment.search.state import Budget
from riskuc.system.case import Case
from riskuc.system.network import Bus, Line
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit
from tests.commitment.test_known_mistakes import BACKUP, cheap, solve
from tests.support.fleets import strained_case
from tests.support.partial_model import can_meet


def assert_says(result, *phrases, never=()):
    assert result.status == "infeasible"
    assert [phrase for phrase in phrases if phrase not in result.reason] == [], result.reason
    assert [phrase for phrase in (*never, "cut short") if phrase in result.reason] == [], result.reason


@pytest.mark.parametrize("seed", range(int(os.environ.get("RISKUC_STRAINED_CASES", "18"))))
def test_what_is_named_conflicts_and_each_rule_of_it_is_needed(seed):
    case, method = strained_case(seed)
    budget = Budget(1.0, time.monotonic() + 300)
    everything = {*equipment_rules(case), *final_rules(case)}.union(*period_rules(case, method))
    if search_case(case, method, budget, lambda _: None).status != "infeasible":
        assert can_meet(case, everything, case.periods)
        return
    diagnosis = Diagnosis(replace(case, ties_allowed=True), method, budget)
    diagnosis.run()
    assert diagnosis.conflicts
    assert "cut short" not in diagnosis.text()
    for conflict in diagnosis.conflicts:
        assert case.axis.label(conflict.period) in diagnosis.text() or " to " in diagnosis.text()
        for core in conflict.cores:
            rules = {rule for rule in core if rule.kind != "period"}
            assert not can_meet(case, rules, conflict.period + 1)
            assert all(can_meet(case, rules - {rule}, conflict.period + 1) for rule in rules)
    # No failing period is missed: all the others can be met together.
    failing = {conflict.period for conflict in diagnosis.conflicts if conflict.own}
    set_aside = {rule for conflict in diagnosis.conflicts if not conflict.own for rule in conflict.causes}
    rest = {rule for rule in everything - set_aside if rule.period == ALWAYS or rule.period not in failing}
    assert can_meet(case, rest, case.periods)


def test_a_unit_that_is_held_off_and_every_hour_that_fails_for_it():
    held = cheap(min_down_h=5, initial_h=-1, min_up_h=3, ramp_up_mw_per_h=50)
    result = solve(held, Unit(name="small", p_max_mw=60, min_up_h=2), load=[70, 50, 85, 50, 100])
    words = (
        "hour 1: too little",
        "at most 60 MW",
        "held off by min_down_h 5 through hour 4",
        "hour 3 (25 MW short)",
    )
    assert_says(result, *words, never=("hour 2", "hour 5", "small", "min_up_h", "ramp"))


def test_every_unit_is_named_that_would_fail_the_hour_by_itself():
    units = [cheap(name=name, min_down_h=3, initial_h=-1) for name in ("east", "west")]
    assert_says(solve(*units, load=[150]), "each of east and west begins off", "at most 0 MW")


def test_a_store_that_cannot_reach_its_end_state():
    store = Storage(
        name="lake", power_mw=8, energy_mwh=50, initial_mwh=2, final_mwh=45, charge_efficiency=0.5
    )
    result = solve(cheap(min_up_h=2), load=[50] * 3, storage=[store])
    assert_says(result, "hour 3: lake can reach only 14 MWh of its final_mwh 45", never=("cheap",))


def test_a_store_that_runs_empty_and_one_that_is_full():
    store = Storage(name="lake", power_mw=30, energy_mwh=40, initial_mwh=30, final_mwh=0)
    words = "hour 2: ", "at most 110 MW", "in hour 1, the load of 120 MW must be served", "lake runs empty"
    assert_says(solve(cheap(), load=[120, 120], storage=[store]), *words, never=("energy_mwh",))
    river = Renewable(name="river", max_mw=[50], min_mw=[50])
    words = "15 MW more than the load of 25", "lake is full at energy_mwh 40", "river cannot be curtailed"
    assert_says(solve(cheap(), load=[25], storage=[store], renewables=[river]), *words, never=("runs empty",))


def test_a_ramp_at_quarter_hours_with_a_series():
    unit = cheap(ramp_down_mw_per_h=[40, 80], shutdown_limit_mw=45, initial_h=3, initial_mw=100)
    result = riskuc.solve(System(units=[unit], load_mw=[90, 50], time=Timing(step_min=15)))
    words = "period 2: ", "cheap at 70 MW", "ramp_down_mw_per_h 40 to 80", "initial_mw 100"
    assert_says(result, *words, never=("shutdown", "period 1"))


def test_an_earlier_risk_limit_that_holds_a_unit_on():
    common = {"ramp_mw_per_min": 20, "failure_rate_per_yr": 10, "initial_h": 9}
    units = Unit(name="base", p_max_mw=120, **common), Unit(name="small", p_max_mw=30, **common)
    spare = cheap(**common | {"min_up_h": 2, "initial_h": -9})
    result = solve(*units, spare, load=[80, 25], max_cgrr=1e-4)
    words = "hour 2: ", "cheap at 40 MW", "--max-cgrr 0.0001", "needs cheap on in hour 1", "min_up_h 2"
    assert_says(result, *words, never=("lowest CGRR", "to spare", "base", "small"))


def test_only_the_limit_that_fails_is_named():
    slow = [Unit(name=name, p_max_mw=100, ramp_mw_per_min=1, failure_rate_per_yr=8.76) for name in "AB"]
    result = solve(*slow, load=[80], max_cgrr=1e-4, max_ucr=1e-4)
    assert_says(result, "the lowest CGRR found is 0.001", never=("ucr", "UCR"))
    assert_says(solve(*slow, load=[120], method="n-1"), "20 MW short of covering its largest source")
    assert_says(solve(*slow, load=[120], min_healthy=0.9), "--min-healthy 0.9")
    assert_says(solve(*slow, load=[120], max_eens=0.001), "--max-eens 0.001")


def test_a_load_between_what_whole_units_can_give():
    result = solve(cheap(), Unit(name="small", p_max_mw=10), load=[50, 25])
    assert_says(result, "hour 2: no set of units can give", "15 MW short or 15 MW over")


def test_reserve_that_a_start_cannot_give():
    result = solve(cheap(startup_limit_mw=60, initial_h=-2), load=[50], reserve_mw=[30])
    assert_says(result, "reserve_mw 30", "at most 10 MW of reserve", "startup_limit_mw 60")


def test_rules_that_conflict_whatever_the_load_do_not_hide_a_later_failure():
    result = solve(cheap(must_run=True, min_down_h=4, initial_h=-1), BACKUP, load=[50, 50, 50, 700])
    assert_says(
        result, "hour 1: these rules conflict", "must_run", "min_down_h 4", "hour 4: too little capacity"
    )


def test_lines_their_outages_and_islands():
    def grid(*lines):
        buses = [Bus(name="mine"), Bus(name="town", peak_load_mw=1)]
        return System(units=[cheap(bus="mine")], load_mw=[45, 80], buses=buses, lines=lines)

    def line(name, **ratings):
        return Line(name=name, from_bus="mine", to_bus="town", reactance_pu=0.1, **ratings)

    result = riskuc.solve(grid(line("thin", rating_mw=30), line("stout", rating_mw=90)), network=True)
    words = "hour 2: ", "at most 60 MW", "bus town", "line thin (mine to town) is held to rating_mw 30"
    assert_says(result, *words, never=("stout", "hour 1"))
    pair = grid(line("thin", rating_mw=45, emergency_rating_mw=50), line("stout", rating_mw=90))
    result = riskuc.solve(pair, network=True, line_outages=True)
    assert_says(result, "at most 50 MW", "emergency_rating_mw 50 after the loss of a line, such as stout")
    result = riskuc.solve(grid(line("long", angle_max_deg=3)), network=True)
    assert_says(result, "hour 2: ", "angle_max_deg 3", "at most 52.3599 MW")
    apart = grid(line("spur")).model_copy(update={"buses": (*grid(line("spur")).buses, Bus(name="isle"))})
    apart = apart.model_copy(update={"units": (cheap(bus="mine", p_max_mw=50), BACKUP.updated(bus="isle"))})
    assert_says(riskuc.solve(apart, network=True), "hour 2: ", "at most 50 MW", "each island must meet")


def test_many_failing_periods_stay_short():
    result = solve(cheap(), load=[150] * 40 + [50] * 5 + [130] * 30)
    assert_says(result, "hour 2 to hour 40", "hour 46 to hour 75")
    assert len(result.reason) < 300


def test_with_no_time_the_sums_are_still_given_and_it_says_that_it_was_cut_short():
    stop = threading.Event()
    stop.set()
    case = Case(System(units=[cheap(min_down_h=9, initial_h=-1)], load_mw=[50, 0, 50]))
    reason = infeasible_cause(case, "optimal", Budget(1.0, time.monotonic(), stop=stop))
    for words in ("hour 1: too little capacity", "min_down_h: cheap", "Also failing: hour 3", "cut short"):
        assert words in reason
