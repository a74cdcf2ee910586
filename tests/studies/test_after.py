"""Going on from an earlier result, on cases small enough to work out by hand."""

import json
from pathlib import Path

import pytest

import riskuc
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.system import System
from tests.commitment.test_known_mistakes import BACKUP, cheap, outputs
from tests.support.command import riskuc as command

RELEASE = Path(__file__).parents[1] / "samples" / "0.1.0"
DAY = "2026-12-22T"


def system(unit, load, start=None, step_min=60, timezone=None, **tables):
    time = {"start": start, "step_min": step_min, "timezone": timezone}
    return System(units=[unit, BACKUP], load_mw=load, time=time, **tables)


def solve(*arguments, after=None, settings=None, **keywords):
    return riskuc.solve(system(*arguments, **keywords), after=after, gap=1e-7, compare=(), **settings or {})


def began(result, name="cheap"):
    state = result.handover.began_with.units[name]
    return state.hours, state.output_mw


def noticed(result, words):
    return any(words in notice for notice in result.notices)


def battery(**fields):
    return [{"name": "battery", "power_mw": 30, "energy_mwh": 60, "initial_mwh": 40} | fields]


def test_minimum_down_time_and_hours_off_last_through_a_chain():
    unit = cheap(min_down_h=5, start_costs=[(1, 10), (6, 300)], initial_h=9)
    second = solve(unit, [50, 50], after=solve(unit, [50, 0, 0]))
    assert outputs(second) == [None, None]
    third = solve(unit, [50, 50], after=second)
    assert (began(third), outputs(third), third.start_cost) == ((-4, 0), [None, 50], 10)
    assert solve(unit, [0, 0, 50], after=second).start_cost == 300


def test_a_re_plan_starts_from_the_state_at_its_time():
    unit = cheap(ramp_up_mw_per_h=20, initial_h=9, initial_mw=40)
    day = solve(unit, [100] * 4, DAY + "12:00")
    assert outputs(solve(unit, [100] * 2, DAY + "13:00", after=day)) == [80, 100]
    assert began(solve(unit, [100] * 4, DAY + "12:00", after=day)) == (9, 40)
    assert began(solve(unit, [100] * 2, DAY + "13:15", 15, after=day)) == (10.25, 80)


def test_a_re_plan_at_the_first_period_has_the_state_that_the_plan_had():
    second = solve(
        cheap(initial_h=9), [60], DAY + "01:00", after=solve(cheap(initial_h=9), [50], DAY + "00:00")
    )
    assert began(solve(cheap(initial_h=9), [70], DAY + "01:00", after=second)) == (10, 50)
    assert began(solve(cheap(), [70], DAY + "00:00", after=solve(cheap(), [50], DAY + "00:00"))) == (
        None,
        None,
    )


@pytest.mark.parametrize(
    ("start", "zone"),
    [("2026-10-25T02:00+01:00", None), ("2026-10-25T01:00", "UTC"), ("2026-10-24T21:00", "America/New_York")],
)
def test_times_meet_across_zones_and_clock_changes(start, zone):
    night = solve(cheap(initial_h=1), [50, 60, 70, 80], "2026-10-25T00:00", timezone="Europe/Berlin")
    assert began(solve(cheap(), [50], start, timezone=zone, after=night)) == (4, 70)


@pytest.mark.parametrize(("start", "hours"), [("00:00", 25), ("14:00", 15), (None, 25)])
def test_times_of_day_alone_meet_at_the_end_if_they_can(start, hours):
    day = solve(cheap(initial_h=1), [50] * 24, "00:00")
    assert began(solve(cheap(), [50], start, after=day)) == (hours, 50)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (DAY + "11:00", "starts before it"),
        (DAY + "15:00", "1 h after its end"),
        (DAY + "13:00Z", "--timezone"),
    ],
)
def test_horizons_that_do_not_meet_are_refused(start, words):
    with pytest.raises(riskuc.InputError, match=words):
        solve(cheap(), [50], start, after=solve(cheap(), [50, 50], DAY + "12:00"))


def test_a_unit_whose_reserve_was_counted_on_may_not_stop_at_once():
    unit = cheap(cost_fixed=1e4, shutdown_limit_mw=50, initial_h=9)
    for reserve_mw, expected in ((520, [50, None]), (500, [None, None])):
        earlier = solve(unit.updated(must_run=True), [100, 40], reserve_mw=[0, reserve_mw])
        assert outputs(solve(unit, [50, 50], after=earlier)) == expected
        maintenance = [{"name": "cheap", "field": "status", "value": "off"}]
        assert outputs(solve(unit, [50], changes=maintenance, after=earlier)) == [None]


def test_a_trip_ends_every_obligation_and_the_next_plan_is_told():
    unit = cheap(min_up_h=8, min_down_h=3, ramp_down_mw_per_h=10, shutdown_cost=77, initial_h=-9)
    trip = [{"name": "cheap", "field": "status", "value": "out"}]
    again = solve(unit, [90] * 2, DAY + "14:00", changes=trip, after=solve(unit, [90] * 4, DAY + "12:00"))
    assert (outputs(again), again.cost) == ([None, None], 18_000)
    later = solve(unit, [90] * 2, DAY + "16:00", after=again)
    assert outputs(later) == [None, 90]
    assert noticed(later, "were out in the earlier plan")


def test_a_unit_that_was_left_out_has_been_off():
    unit = cheap(min_down_h=3, initial_h=9)
    later = solve(unit, [90] * 2, after=solve(unit, [90] * 2, settings={"units_out": ["cheap"]}))
    assert outputs(later) == [None, 90]


def test_a_re_plan_keeps_the_target_of_the_day():
    day = solve(cheap(), [130, 70, 100], DAY + "12:00", storage=battery())
    again = solve(cheap(), [100, 100], DAY + "13:00", storage=battery(), after=day)
    assert again.handover.began_with.storage["battery"].charge_mwh == pytest.approx(10)
    assert (again.periods[-1].storage_level_mwh["battery"], again.cost) == pytest.approx((40, 5000))


def test_a_wet_day_does_not_raise_the_target():
    lake = battery(charge_mw=0, inflow_mw=10)
    wet = solve(cheap(p_min_mw=0), [0, 0], storage=lake)
    assert solve(cheap(p_min_mw=0), [100], storage=lake, after=wet).periods[0].storage_mw == {"battery": 30}


def test_a_charge_above_the_size_is_cut_with_a_notice():
    earlier = solve(cheap(), [100], storage=battery())
    later = solve(cheap(), [100], storage=battery(energy_mwh=25, initial_mwh=0), after=earlier)
    assert later.periods[0].storage_level_mwh == {"battery": 25}
    assert noticed(later, "leaves 40 MWh in battery")


def test_the_tables_own_initial_state_need_not_suit_the_changes_of_a_re_plan():
    unit = cheap(p_min_mw=10, initial_h=9, initial_mw=10)
    changes = [
        {"name": "cheap", "field": "p_min_mw", "value": 60},
        {"name": "battery", "field": "energy_mwh", "value": 25},
    ]
    later = solve(
        unit, [100], storage=battery(), changes=changes, after=solve(unit, [100], storage=battery())
    )
    assert (began(later), later.periods[0].storage_level_mwh) == ((10, 100), {"battery": 25})


def test_names_that_only_one_has_are_noticed():
    later = solve(cheap(name="new", initial_h=-3), [50], after=solve(cheap(), [50]))
    assert began(later, "new") == (-3, None)
    assert noticed(later, "keep their own initial state: new") and noticed(later, "left out: cheap")
    with pytest.raises(riskuc.InputError, match="none of the earlier plan's units"):
        riskuc.solve("rbts", load=100, after=later)


def limit(quantity="energy_mwh", **fields):
    return [{"name": "gas", "members": ["cheap"], "quantity": quantity} | fields]


def test_a_budget_is_spent_over_a_chain():
    unit, gas = cheap(p_min_mw=0), limit(max=250, **{"from": DAY + "01:00"})
    first = solve(unit, [100, 100], DAY + "00:00", group_limits=gas)
    second = solve(unit, [100], DAY + "02:00", group_limits=gas, after=first)
    third = solve(unit, [100], DAY + "03:00", group_limits=gas, after=second)
    assert (outputs(third), third.group_limits[0].used_before) == ([50], 200)
    assert not noticed(third, "gas")
    assert noticed(solve(unit, [100], DAY + "03:00", group_limits=gas), "--after")


@pytest.mark.parametrize("day", [DAY, ""])
def test_a_budget_for_each_day_is_carried_within_its_day_alone(day):
    unit, gas = cheap(p_min_mw=0), limit(max=250, to="03:00", **{"from": "22:00"})
    first = solve(unit, [100] * 2, day + "21:00", group_limits=gas)
    second = solve(unit, [100], day + "23:00", group_limits=gas, after=first)
    third = solve(unit, [100] * 24, day.replace("22", "23") + "00:00", group_limits=gas, after=second)
    assert [(each.used_before, each.used) for each in third.group_limits] == [(200, 250), (0, 200)]


def test_a_budget_with_no_start_is_shared_only_by_a_re_plan():
    unit, gas = cheap(p_min_mw=0), limit(max=150)
    day = solve(unit, [100, 20], DAY + "00:00", group_limits=gas)
    assert outputs(solve(unit, [100], DAY + "01:00", group_limits=gas, after=day)) == [50]
    assert outputs(solve(unit, [100], DAY + "02:00", group_limits=gas, after=day)) == [100]
    longer = solve(unit, [100, 0], DAY + "01:00", group_limits=gas, after=day)
    assert longer.cost == 1000 and noticed(longer, "gas")


@pytest.mark.parametrize(("quantity", "used"), [("energy_mwh", 25), ("starts", 1), ("emissions_t", 50)])
def test_part_of_a_period_spends_its_part(quantity, used):
    unit, rule = cheap(initial_h=-1, emissions_t_per_mwh=2), limit(quantity, max=1000)
    day = solve(unit, [100], DAY + "00:00", group_limits=rule)
    again = solve(unit, [100] * 3, DAY + "00:15", 15, group_limits=rule, after=day)
    assert again.group_limits[0].used_before == used


def test_a_budget_that_is_overspent_leaves_nothing():
    day = solve(cheap(), [100, 100], DAY + "00:00")
    again = solve(cheap(), [100], DAY + "01:00", group_limits=limit(max=60), after=day)
    assert outputs(again) == [None] and noticed(again, "100 of its 60")


def test_a_result_of_the_first_release_serves_with_a_notice():
    stored = RELEASE / "results" / "solve.json"
    last = json.loads(stored.read_text())["periods"][-1]["output_mw"]
    result = riskuc.solve(RELEASE / "inputs" / "units.csv", load=150, after=stored, compare=())
    assert {k: v.output_mw for k, v in result.handover.began_with.units.items() if v.hours > 0} == last
    assert noticed(result, "does not say what state it began with")


def test_every_study_takes_it_and_it_travels_in_the_study(tmp_path, capsys):
    unit = cheap(min_down_h=3, initial_h=9, failure_rate_per_yr=1, ramp_mw_per_min=9)
    today = system(unit, [50]).model_copy(
        update={"units": (unit, BACKUP.updated(failure_rate_per_yr=1, ramp_mw_per_min=9))}
    )
    riskuc.save(solve(unit, [50, 0]), tmp_path / "day")
    (tmp_path / "today.json").write_text(today.model_dump_json())
    run = command(capsys, "solve", tmp_path / "today.json", "--after", tmp_path / "day", "--json")
    assert run.document["cost"] == 5000
    after = tmp_path / "day" / "result.json"
    assert "minimum down time" in riskuc.assess(today, schedule=solve(unit, [50]), after=after).violations[0]
    assert riskuc.sweep(today, load=50, methods=["optimal"], max_ucr=1, after=after).rows[0].cost == 5000
    assert riskuc.frontier(today, limits=[0.5], compare=(), after=after).rows[0].cost == 5000
    study = SolveStudy(system=today, after=str(after)).with_inputs()
    assert SolveStudy.model_validate_json(study.model_dump_json(exclude_unset=True)).after == study.after


def test_what_holds_no_schedule_is_refused(tmp_path):
    with pytest.raises(riskuc.InputError, match="holds no schedule"):
        solve(cheap(), [50], after=solve(cheap(), [5000]))
    with pytest.raises(riskuc.InputError, match="not the result of solve or assess"):
        solve(cheap(), [50], after=RELEASE / "results" / "sweep.json")
    with pytest.raises(riskuc.InputError, match="takes a result"):
        solve(cheap(), [50], after=RELEASE / "inputs" / "schedule.csv")
