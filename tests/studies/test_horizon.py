"""Tables are joined on their times, whichever way they come in."""

import datetime as dt

import pandas as pd
import pytest

import riskuc
from tests.support.tables import refusal, saved, saved_workbook

UNITS = pd.DataFrame(
    {
        "name": ["A", "B", "C"],
        "p_max_mw": 40,
        "ramp_mw_per_min": 4,
        "failure_rate_per_yr": 9,
        "cost_fixed": 50,
        "cost_linear": [10, 20, 30],
    }
)
SOLAR = pd.DataFrame({"name": ["Roofs"], "kind": ["solar"]})


def series(start, values, freq="h", tz=None):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq, tz=tz), dtype=float)


SUN = series("2027-01-05 14:00", [24, 16, 8, 0, 0])


def system(load=None, sun=SUN):
    tables = {"units": UNITS, "renewables": SOLAR, "renewables_max_mw": sun.to_frame("Roofs")}
    return tables if load is None else tables | {"load": load.to_frame("load_mw")}


def folder_of(tables, folder):
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=not isinstance(frame.index, pd.RangeIndex))
    return folder


def sun_mw(result):
    return [period.renewable_mw for period in result.periods]


@pytest.fixture(params=["frames", "folder", "read once"])
def given(request, tmp_path):
    forms = {
        "frames": dict,
        "folder": lambda tables: folder_of(tables, tmp_path),
        "read once": riskuc.read_system,
    }
    return forms[request.param]


def test_a_later_load_meets_the_sun_of_its_own_hours(given):
    tables = given(system(series("2027-01-05 14:00", [50] * 5)))
    result = riskuc.solve(tables, load=series("2027-01-05 16:00", [60, 60]), max_cgrr=1e-4)
    assert sun_mw(result) == [8, 0]
    assert [period.time for period in result.periods] == ["2027-01-05T16:00:00", "2027-01-05T17:00:00"]
    assert [len(period.output_mw) for period in result.periods] == [3, 3]
    assert result.tables()["schedule"]["time"].iloc[-1] == "2027-01-05T17:00:00"


@pytest.mark.parametrize("start", ["2027-01-06 14:00", "2027-01-05 13:00", "2027-01-05 18:00"])
def test_a_table_that_does_not_cover_the_load_is_refused(given, start):
    message = refusal(riskuc.solve, given(system()), load=series(start, [60, 60]))
    assert "from 2027-01-05 14:00 to 2027-01-05 19:00" in message
    assert f"from {start}" in message


@pytest.mark.parametrize(
    "start", ["2027-01-05 15:00", "15:00", pd.Timestamp("2027-01-05 15:00"), dt.time(15)]
)
def test_start_and_hours_cut_the_horizon(given, start):
    result = riskuc.solve(given(system(series("2027-01-05 14:00", [51, 52, 53, 54]))), start=start, hours=2)
    assert [(period.load_mw, period.renewable_mw) for period in result.periods] == [(52, 16), (53, 8)]


def test_plain_values_need_a_start_unless_they_span_the_system(given):
    tables = given(system())
    assert "--start" in refusal(riskuc.solve, tables, load=[50, 50])
    assert sun_mw(riskuc.solve(tables, load=[50, 50], start="2027-01-05 15:00")) == [16, 8]
    assert riskuc.solve(tables, load=[50] * 5).periods[0].time == "2027-01-05T14:00:00"


def test_each_table_is_averaged_or_repeated_from_its_own_step():
    tables = system(series("2027-01-05 14:00", [50, 70]), series("2027-01-05 14:00", [4, 8, 0, 2], "30min"))
    hourly, halves = riskuc.solve(tables), riskuc.solve(tables, step=30)
    assert sun_mw(hourly) == [6, 1]
    assert any("averaged" in notice for notice in hourly.notices)
    assert [(p.load_mw, p.renewable_mw) for p in halves.periods] == [(50, 4), (50, 8), (70, 0), (70, 2)]


def test_sheets_that_begin_at_different_times(tmp_path):
    sheets = {
        "units": [list(UNITS), *UNITS.values.tolist()],
        "renewables": [["name"], ["Roofs"]],
        "renewables_max_mw": [["Zeit", "Roofs"], *([time, mw] for time, mw in SUN.items())],
        "load": [["Datum", "Last"], *([time, 45] for time in SUN.index[2:4])],
    }
    assert sun_mw(riskuc.solve(saved_workbook(tmp_path, sheets))) == [8, 0]


def test_zones_are_joined_by_the_instant(tmp_path):
    load = saved(tmp_path, "time,load_mw\n2027-01-05T14:00Z,50\n2027-01-05T15:00Z,50\n", "utc.csv")
    assert "--timezone" in refusal(riskuc.solve, system(), load=load)
    result = riskuc.solve(system(), load=load, timezone="Europe/Rome")
    assert (sun_mw(result), result.periods[0].time) == ([16, 8], "2027-01-05T15:00:00+01:00")
    aware = system(sun=SUN.tz_localize("Europe/Athens"))
    assert sun_mw(riskuc.solve(aware, load=load)) == [8, 0]


@pytest.mark.parametrize(("date", "hours"), [("2027-03-28", 23), ("2027-10-31", 25), ("2027-06-01", 24)])
def test_a_date_is_a_day_however_long(date, hours):
    load = series(pd.Timestamp(date) - pd.Timedelta(days=1), [30] * 80, tz="Europe/Madrid")
    result = riskuc.solve(UNITS, load=load, date=date, method="n-1-eld")
    assert len(result.periods) == hours
    assert result.periods[-1].time.startswith(f"{date}T23:00")


def test_a_clock_change_in_one_table_alone_is_refused(tmp_path):
    rows = "".join(f"2027-10-31,{hour},50\n" for hour in range(1, 26))
    load = saved(tmp_path, f"date,hour,load_mw\n{rows}2027-11-01,1,50\n", "hours.csv")
    assert "--timezone" in refusal(riskuc.solve, system(sun=series("2027-10-30", [5] * 96)), load=load)


def test_times_of_day_and_numbers_are_joined_too(tmp_path):
    folder_of({"units": UNITS, "renewables": SOLAR}, tmp_path)
    for column, spelling in (("time", "{}:00"), ("hour", "{}")):
        rows = "".join(f"{spelling.format(hour)},{hour}\n" for hour in range(24))
        saved(tmp_path, f"{column},Roofs\n{rows}", "renewables_max_mw.csv")
        saved(tmp_path, f"{column},load_mw\n{spelling.format(18)},50\n{spelling.format(19)},50\n", "load.csv")
        assert sun_mw(riskuc.solve(tmp_path)) == [18, 19]


def test_an_evening_is_never_cut_from_the_start_of_a_day_without_times():
    day = {
        "units": UNITS,
        "renewables": SOLAR,
        "renewables_max_mw": pd.DataFrame({"Roofs": range(24, 0, -1)}),
    }
    assert "give it times" in refusal(riskuc.solve, day, load=series("2027-01-05 18:00", [50, 50]), hours=2)
    assert sun_mw(riskuc.solve(day, load=series("2027-01-05", [50, 50]), hours=2)) == [24, 23]


def test_a_table_without_times_follows_the_systems_own_load_or_is_refused():
    tables = system(series("2027-01-05 14:00", [50] * 5), SUN.reset_index(drop=True))
    later = series("2027-01-05 16:00", [60, 60])
    assert sun_mw(riskuc.solve(tables, load=later)) == [8, 0]
    tables["load"] = series("2027-01-05 14:00", [50] * 10, "30min").to_frame("load_mw")
    assert "cannot be joined on times" in refusal(riskuc.solve, tables, load=later)


def test_the_index_of_a_series_is_its_time_column():
    load = series("2027-01-05", [30, 32, 34, 36], "30min")
    for form in (
        load,
        load[::-1],
        load.to_frame("load_mw"),
        load.rename_axis("t").reset_index(name="Demand"),
        load.to_period(),
    ):
        result = riskuc.solve(UNITS, load=form)
        assert (result.step_min, result.cost) == (30, pytest.approx(2 * 50 + 10 * load.sum() / 2))
        assert result.periods[0].load_mw == 30
    assert "a gap" in refusal(riskuc.solve, UNITS, load=load.drop(load.index[2]))


def test_wind_with_times_is_joined():
    result = riskuc.solve(UNITS, load=series("2027-01-05 15:00", [50, 50]), wind=SUN)
    assert sun_mw(result) == [16, 8]


@pytest.mark.parametrize("step", [None, 15])
@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_a_schedule_brings_its_times_to_assess(tmp_path, step, zone):
    tables = system(series("2027-01-05 14:00", [50] * 5, tz=zone))
    plan = riskuc.solve(tables, start="16:00", hours=2, step=step, out=tmp_path)
    wide = plan.tables()["schedule"].pivot(index="time", columns="name", values="output_mw")
    for schedule in (plan, tmp_path, tmp_path / "schedule.csv", wide, wide.T.reset_index()):
        again = riskuc.assess(tables, schedule=schedule, timezone=zone)
        assert [(p.time, p.cgrr) for p in again.periods] == [
            (p.time, pytest.approx(p.cgrr)) for p in plan.periods
        ]
        assert not again.violations


def test_a_schedule_without_times_keeps_its_step(tmp_path):
    plan = riskuc.solve(UNITS, load=[30, 60], step=20, out=tmp_path)
    again = riskuc.assess(UNITS, schedule=tmp_path / "schedule.csv")
    assert (again.step_min, again.cost) == (20, pytest.approx(plan.cost))
    assert "cannot be averaged" in refusal(riskuc.assess, UNITS, schedule=plan, step=60)


def test_a_system_keeps_its_times_in_json():
    read = riskuc.read_system(system(series("2027-01-05 14:00", [50] * 5, tz="Asia/Tokyo")))
    assert riskuc.System.model_validate_json(read.model_dump_json()) == read
    assert "no times to choose from" in refusal(
        riskuc.solve, riskuc.read_system("rts79-day"), date="2020-07-15"
    )


def test_the_sheets_that_pandas_reads_are_a_system(tmp_path):
    book = saved_workbook(
        tmp_path, {"Units": [["Our fleet"], list(UNITS), *UNITS.values.tolist()], "Load": [["load_mw"], [30]]}
    )
    frames = pd.read_excel(book, sheet_name=None)
    assert riskuc.solve(frames).cost == riskuc.solve(book).cost == 350
    assert "system['units'], row 1 ('B'), column 'p_max_mw'" in refusal(
        riskuc.solve, {"units": UNITS.assign(p_max_mw=[1, -1, 1])}, load=1
    )


def test_a_wind_fit_takes_the_whole_pairs_round_a_gap():
    output = series("2027-01-05", [80, 20, 80, 0, 80, 80, 20, None, 80]).drop(
        pd.Timestamp("2027-01-05 03:00")
    )
    fit = riskuc.fit_wind(output, classes=1)
    assert (fit.samples, fit.classes[0].mean_drop) == (4, pytest.approx((0.75 + 0 + 0 + 0.75) / 4))
