"""Changes and group limits on a study's horizon."""

import datetime as dt
import json
import random

import pytest

import riskuc
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.prepare import prepared_system
from riskuc.system.members import members_of
from riskuc.system.series import by_period
from tests.support.tables import refusal, saved

UNITS = [{"name": "A", "p_max_mw": 30, "p_min_mw": 10}, {"name": "B", "p_max_mw": 50}]
MIDNIGHT = {"start": "2026-12-22T00:00"}


def prepared(changes=(), periods=24, time=MIDNIGHT, settings=None, **tables):
    system = {"units": UNITS, "load_mw": [20] * periods, "time": time, "changes": list(changes)} | tables
    return prepared_system(parse_study({"system": system} | (settings or {}), "test").with_inputs())


def change(first=None, last=None, field="status", value="off", name="A"):
    return {"name": name, "field": field, "value": value, "from": first, "to": last}


def values(system, field, table="units"):
    return by_period(getattr(system, table), field, system.periods)[0].tolist()


def marked(system, field="status_off", table="units"):
    return [period for period, value in enumerate(values(system, field, table), start=1) if value]


@pytest.mark.parametrize(
    ("first", "last", "start", "periods", "expected", "notice"),
    [
        (2, 4, "00:00", 24, [2, 3, 4], None),
        (23, 99, "00:00", 24, [23, 24], None),
        ("01:00", "04:00", "00:00", 24, [2, 3, 4], None),
        ("22:00", "24:00", "00:00", 24, [23, 24], None),
        (None, "24:00", "00:00", 3, [1, 2, 3], None),
        ("01:30", "03:10", "00:00", 24, [2, 3, 4], "within a period"),
        ("2026-12-20T00:00", "2026-12-22T02:00", "00:00", 24, [1, 2], None),
        ("2026-12-22T23:00", "01:00", "00:00", 48, [24, 25], None),
        ("2026-12-24", None, "00:00", 24, [], "outside the horizon"),
        ("01:00", "02:00", "00:00", 48, [2, 26], "every day"),
        ("23:00", "01:00", "00:00", 24, [1, 24], "past midnight"),
        (None, "02:00", "00:00", 48, [1, 2], "first turn"),
        (None, "12:00", "14:00", 10, [], "outside the horizon"),
        ("10:00", None, "14:00", 2, [1, 2], None),
        ("01:00", None, "22:00", 5, [4, 5], "first turn"),
    ],
)
def test_the_periods_of_a_stretch(first, last, start, periods, expected, notice):
    system = prepared([change(first, last)], periods, {"start": f"2026-12-22T{start}"})
    assert marked(system) == expected
    assert [notice in each for each in system.notices] == [True] * bool(notice)


def test_random_stretches_agree_with_the_clock_also_where_it_changes():
    draw = random.Random(0)
    for _ in range(60):
        day, step = draw.choice(["2026-03-28", "2026-10-24"]), draw.choice([15, 30, 60])
        time = {"start": f"{day}T20:00", "step_min": step, "timezone": "Europe/Berlin"}
        axis = prepared(periods=40, time=time).axis
        first, last = sorted(draw.sample(range(41), 2))
        ends = [axis.moment(period) for period in (first, last)]
        if all(end.hour != 2 for end in ends):
            ends = [end.replace(tzinfo=None) for end in ends]
        assert marked(prepared([change(*ends)], 40, time)) == list(range(first + 1, last + 1))


def test_a_clock_change_with_no_zone():
    time = {"start": "2026-03-29T00:00", "clock_changes": [[120, 60]]}
    assert marked(prepared([change("03:00", "05:00")], 23, time)) == [3, 4]


def test_numbers_count_the_horizons_own_periods():
    system = prepared([change(1, 2)], settings={"start": "2026-12-22 06:00", "step": 30})
    assert marked(system) == [1, 2]
    assert any("count the periods of this horizon" in notice for notice in system.notices)


def test_a_shared_period_takes_the_less_favourable_value():
    changes = [
        change("00:30", "01:30", "p_max_mw", 40),
        change("01:30", "03:30", "p_max_mw", 20),
        change("00:30", "01:30", "cost_linear", 7),
    ]
    system = prepared(changes, 5)
    assert values(system, "p_max_mw") == [30, 20, 20, 20, 30]
    assert values(system, "cost_linear") == [7, 7, 0, 0, 0]


def test_no_capacity_is_a_forced_outage_also_throughout():
    units = [UNITS[0] | {"cost_curve": [[10, 100], [30, 400]], "initial_h": 5, "initial_mw": 20}]
    for last in (1, None):
        assert prepared([change(None, last, "p_max_mw", 0)], 2, units=units).units[0].at(0).status_out


def test_a_status_takes_the_power_of_any_resource():
    system = prepared(
        [change(2, 2, name=name, value="out") for name in ("Farm", "Dam", "Export", "Spare")],
        3,
        renewables=[{"name": "Farm", "max_mw": [4, 5, 6], "min_mw": [4, 5, 6]}],
        storage=[{"name": "Dam", "power_mw": 5, "charge_mw": 2, "energy_mwh": 9}],
        bids=[{"name": "Export", "max_mw": 4, "price_per_mwh": 9}],
        standby=[{"name": "Spare", "kind": "rapid_start", "p_max_mw": 3}],
    )
    assert system.renewables[0].max_mw == system.renewables[0].min_mw == (4, 0, 6)
    for table, field in (
        ("storage", "power_mw"),
        ("storage", "charge_mw"),
        ("bids", "max_mw"),
        ("standby", "p_max_mw"),
    ):
        assert marked(system, field, table) == [1, 3]


def test_a_blank_field_keeps_its_meaning_outside_the_stretch():
    changes = [
        change(2, 2, "charge_mw", 1, "Dam"),
        change(3, 3, "power_mw", 4, "Dam"),
        change(2, 2, "failure_rate_per_yr", 90, "Farm"),
        change(2, 2, "failure_rate_per_yr", 50),
    ]
    tables = {
        "storage": [{"name": "Dam", "power_mw": 5, "energy_mwh": 9}],
        "renewables": [{"name": "Farm", "max_mw": [4]}],
    }
    system = prepared(changes, 3, settings={"failure_rate": 3, "failure_scale": 2}, **tables)
    assert values(system, "charge_mw", "storage") == [5, 1, 4]
    assert values(system, "failure_rate_per_yr", "renewables") == [0, 180, 0]
    assert values(system, "failure_rate_per_yr") == [6, 100, 6]


def test_reliability_data_reaches_renewables_and_leaves_a_series(tmp_path):
    text = "name,failure_rate_per_yr,start_time_min\nA,1,5\nFarm,7,\n"
    system = prepared(
        periods=2,
        units=[UNITS[0] | {"failure_rate_per_yr": [2, 40]}],
        renewables=[{"name": name, "max_mw": [4]} for name in ("Farm", "Sun")],
        settings={"reliability": str(saved(tmp_path, text)), "failure_rate": 3},
    )
    assert (values(system, "failure_rate_per_yr"), system.units[0].start_time_min) == ([2, 40], 5)
    assert [renewable.failure_rate_per_yr for renewable in system.renewables] == [7, None]


@pytest.mark.parametrize(
    ("changes", "time", "words"),
    [
        (
            [change(1, 3), change("02:00", "05:00", value="on")],
            MIDNIGHT,
            "[1] ('A'), column 'from': this change of status overlaps that of changes[0]",
        ),
        (
            [change(2, 3, "p_max_mw", 5)],
            MIDNIGHT,
            "column 'value': in hour 2 (2026-12-22 01:00), p_min_mw 10 is above",
        ),
        ([change(2, 3, "failure_rate_per_yr", 5)], MIDNIGHT, "not known outside this stretch"),
        ([change(9, "02:00")], MIDNIGHT, "is after to"),
        ([change("02:00")], {}, "it has a time, but the load has none"),
        ([change("2026-12-22T02:00")], {"start": "00:00"}, "give the day with --date"),
        ([change("2026-12-22T02:00Z")], MIDNIGHT, "give --timezone"),
    ],
)
def test_refusals(changes, time, words):
    assert words in refusal(prepared, changes, time=time)


def test_changes_that_are_valid_only_together():
    assert values(prepared([change(2, 2, "p_max_mw", 5), change(2, 2, "p_min_mw", 2)], 2), "p_min_mw") == [
        10,
        2,
    ]


def test_a_file_of_changes_overrides_the_systems_own(tmp_path):
    path = saved(tmp_path, "name,field,value,from,to\nA,status,out,02:00,\n", "trip.csv")
    system = prepared([change(1, 3, value="on")], 4, settings={"changes": str(path)})
    assert (marked(system, "status_on"), marked(system, "status_out")) == ([1, 2], [3, 4])
    saved(tmp_path, "name,field,value\nC,status,out\n", "trip.csv")
    assert "trip.csv, row 2 ('C'), column 'name'" in refusal(prepared, settings={"changes": str(path)})
    assert marked(prepared(settings={"changes": [change(2, 2)]})) == [2]


def test_a_study_with_changes_is_stored_whole(tmp_path):
    path = saved(tmp_path, "name,field,value,from,to\nA,status,out,2026-12-22 02:00,24:00\n", "trip.csv")
    system = {
        "units": UNITS,
        "changes": [change(1, 2, "cost_linear", 4)],
        "group_limits": [limit(1, "03:00")],
    }
    study = parse_study({"system": system, "changes": str(path)}, "test").with_inputs()
    stored = parse_study(json.loads(study.model_dump_json(exclude_unset=True)), "test")
    assert stored.digest() == study.digest() != study.model_copy(update={"changes": None}).digest()
    assert (stored.changes[0].from_, stored.changes[0].to) == (dt.datetime(2026, 12, 22, 2), dt.time())


def test_a_system_with_no_load_keeps_what_holds_throughout():
    changes = [change(field="p_max_mw", value=20), change(2, 3)]
    system = prepared(changes, 0, {}, group_limits=[limit(None, None, "output_mw")])
    assert (system.units[0].p_max_mw, system.units[0].status_off, len(system.group_limits)) == (20, 0, 1)
    assert system.notices == (
        "This study has no such periods or times, so these are not used: changes[1] ('A').",
    )


def limit(first, last, quantity="energy_mwh"):
    return {"name": "L", "members": ["A"], "quantity": quantity, "max": 9, "from": first, "to": last}


def test_the_stretch_of_a_group_limit():
    limits = [limit("2026-12-21", "2026-12-23"), limit("2026-12-23", None), limit(None, None), limit(2, 3)]
    system = prepared(periods=4, time=MIDNIGHT | {"step_min": 30}, group_limits=limits)
    assert [each.hours for each in system.group_limits] == [24, 2, 1]
    assert by_period(system.group_limits, "within", 4).tolist() == [[1] * 4, [1] * 4, [0, 1, 1, 0]]
    assert "run past the horizon" in system.notices[1]
    assert system.notices[1].endswith("group_limits[0] ('L').")


def test_a_budget_between_times_of_day_is_one_for_each_day():
    system = prepared(
        periods=48, group_limits=[limit("00:00", "24:00"), limit("01:00", "02:00", "output_mw")]
    )
    assert [(each.from_, each.hours) for each in system.group_limits] == [
        (dt.datetime(2026, 12, 22), 24),
        (dt.datetime(2026, 12, 23), 24),
        (dt.time(1), 2),
    ]


def test_a_unit_that_is_out_leaves_its_limit_with_no_member():
    system = prepared([change(1, 2)], group_limits=[limit(None, None)], settings={"units_out": ["A"]})
    assert [unit.name for unit in system.units] == ["B"]
    assert not members_of(system.group_limits[0], system.units).any()


def triangle(*changes, **settings):
    """Cheap power at bus 1, and dear at the load's bus 3. The direct line takes 2/3 of a transfer."""
    lines = [("12", 100), ("23", 45), ("13", 40)]
    system = {
        "units": [
            {"name": "Far", "p_max_mw": 99, "cost_linear": 1, "bus": "1"},
            {"name": "Near", "p_max_mw": 99, "cost_linear": 10, "bus": "3"},
        ],
        "buses": [{"name": "1"}, {"name": "2"}, {"name": "3", "peak_load_mw": 1}],
        "lines": [
            {"name": n, "from_bus": n[0], "to_bus": n[1], "reactance_pu": 0.1, "rating_mw": mw}
            for n, mw in lines
        ],
        "load_mw": [80] * 4,
        "changes": list(changes),
    }
    result = riskuc.solve(system, network=True, **settings)
    return [period.output_mw.get("Far", 0) for period in result.periods]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_line_that_is_out_carries_nothing():
    changes = [change(2, 3, name="13"), change(3, 4, name="12", value="out")]
    assert triangle(*changes) == pytest.approx([60, 45, 0, 40], abs=1e-4)
    # A last path is no outage to survive.
    assert triangle(*changes, line_outages=True) == pytest.approx([40, 45, 0, 40], abs=1e-4)
