"""Loads as system operators export them. Each file here is made up, in the layout of a real export."""

import datetime as dt

import pytest

import riskuc
from riskuc.formats.core.notices import collected_notices
from riskuc.formats.native.load import read_load
from riskuc.formats.native.wind_drop import read_wind_drop
from riskuc.system.horizon import Horizon
from tests.support.tables import refusal, saved

UNITS = "name,p_max_mw,cost_linear\na,900,10\n"


def solved(folder, text, **settings):
    units, load = saved(folder, UNITS), saved(folder, text, "load.csv")
    return riskuc.solve(units, load=load, method="optimal", compare=[], **settings)


def loads(result):
    return [period.load_mw for period in result.periods]


@pytest.mark.parametrize(
    "heading",
    ["Time (CET/CEST)", "utc_timestamp", "Interval Start", "SETTLEMENTDATE", "MTU", "Datum", "時刻", "x"],
)
def test_quarter_hours_are_quarter_hours_under_any_heading(tmp_path, heading):
    rows = "".join(f"2025-02-03 {6 + n // 4:02}:{n % 4 * 15:02},80\n" for n in range(12))
    result = solved(tmp_path, f"{heading},load_mw\n{rows}")
    assert (result.step_min, result.cost) == (15, pytest.approx(3 * 80 * 10))
    assert result.periods[5].time.startswith("2025-02-03T07:15")


def test_settlement_periods_are_half_hours(tmp_path):
    rows = "".join(f"03-FEB-2025,{n},70,{n % 3}\n" for n in range(1, 49))
    result = solved(tmp_path, f"SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,PUMPS\n{rows}", load_column="ND")
    assert result.cost == pytest.approx(24 * 700)
    assert result.periods[-1].time == "2025-02-03T23:30:00"


@pytest.mark.parametrize(("day", "hours"), [("2025-11-02", 25), ("2025-03-09", 23)])
def test_numbered_hours_show_a_long_or_short_day_by_themselves(tmp_path, day, hours):
    after = dt.date.fromisoformat(day) + dt.timedelta(1)
    rows = "".join(f"{day},{n},40\n" for n in range(1, hours + 1))
    result = solved(tmp_path, f"date,hour,load_mw\n{rows}{after},1,40\n{after},2,40\n")
    assert result.cost == pytest.approx((hours + 2) * 400)
    assert result.periods[-1].time == f"{after}T01:00:00"


AREAS = "Hour Ending,COAST,EAST,Total\n" + "".join(
    f"01/{day}/2025 {hour:02}:00,{day},{hour},{day + hour}\n" for day in (13, 14, 15) for hour in range(1, 25)
)


def test_one_of_several_areas_is_picked_or_some_are_added(tmp_path):
    assert "'COAST', 'EAST', 'Total'; name it with --load-column" in refusal(solved, tmp_path, AREAS)
    assert "did you mean 'EAST'" in refusal(solved, tmp_path, AREAS, load_column="EST")
    asked = {"start": "2025-01-14 22:00", "hours": 3}
    assert loads(solved(tmp_path, AREAS, load_column="east", **asked)) == [23, 24, 1]
    assert loads(solved(tmp_path, AREAS, load_column="COAST+EAST", **asked)) == [37, 38, 16]


def test_areas_may_be_rows(tmp_path):
    rows = "".join(
        f"7/14/2025 {h}:00:00 PM,{area},{h * mw}\n" for h in (1, 2) for area, mw in (("N", 10), ("S", 7))
    )
    assert loads(solved(tmp_path, f"datetime_beginning_ept,load_area,mw\n{rows}", load_column="S")) == [7, 14]


def test_a_column_in_utc_gives_the_offsets_of_the_local_one(tmp_path):
    utc = [dt.datetime(2025, 11, 1, 12) + dt.timedelta(hours=n) for n in range(48)]
    local = [hour - dt.timedelta(hours=4 if hour < dt.datetime(2025, 11, 2, 6) else 5) for hour in utc]
    rows = "".join(f'{a},{b},"1,{n:03}"\n' for n, (a, b) in enumerate(zip(utc, local, strict=True)))
    path = saved(tmp_path, f"UTC Time,Local Time,Demand (MW)\n{rows}")
    load = read_load(path, Horizon(date=dt.date(2025, 11, 2)))
    assert (load.mw, load.time.time(24)) == (tuple(range(1016, 1041)), "2025-11-02T23:00:00-05:00")


def test_energy_a_row_becomes_power(tmp_path):
    rows = "".join(f"14.07.2025 00:{m:02};14.07.2025 00:{m + 15};25,5\n" for m in (0, 15, 30))
    result = solved(tmp_path, f"Datum von;Datum bis;Netzlast [MWh]\n{rows}")
    assert loads(result) == [102] * 3
    assert any("converted to MW" in notice for notice in result.notices)


@pytest.mark.parametrize("heading", ["Load (kW)", "Demand [GW]", "Load (%)"])
def test_other_units_are_refused(tmp_path, heading):
    assert "must be in MW" in refusal(solved, tmp_path, f"hour,{heading}\n1,67\n")


def test_flaws_outside_the_horizon_do_no_harm(tmp_path):
    hours = [dt.datetime(2025, 1, 1) + dt.timedelta(hours=n) for n in range(8760) if n != 40]
    cells = {100: "", 101: "n/e", 102: "-4"}
    rows = "".join(f"{hour},{cells.get(n, hour.hour)}\n" for n, hour in enumerate(hours))
    text = f"timestamp,load_mw\n{rows}{hours[9]},5\nend of file,\n"
    assert loads(solved(tmp_path, text, date="2025-06-01")) == list(range(24))
    assert "row 102, column 'load_mw': a gap" in refusal(solved, tmp_path, text, date="2025-01-05")
    assert "runs from 2025-01-01 00:00 to 2026-01-01 00:00" in refusal(
        solved, tmp_path, text, start="2026-03-01"
    )
    assert "only 2" in refusal(solved, tmp_path, text, start="2025-12-31 22:00", hours=3)


@pytest.mark.parametrize(
    "text", ["load_mw\n1718,5\n900\n", "Load\nload_mw\n1718.5\n900", ",load_mw\n0,1718.5\n1,900\n"]
)
def test_a_single_column(tmp_path, text):
    assert read_load(saved(tmp_path, text)) == (1718.5, 900)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load_mw\n1,718\n900\n", "ambiguous"),
        ("load_mw\n5\n#N/A\n6\n", "row 3"),
        ("hour,load_mw\n1,5\n2,\n", "row 3, column 'load_mw': a gap"),
        ("hour,load_mw\n1,-5\n", "found -5"),
        ("5\n6\n", "'load_mw' is missing"),
    ],
)
def test_bad_loads(tmp_path, text, words):
    assert words in refusal(read_load, saved(tmp_path, text))


def test_a_lone_column_with_three_decimals_throughout_is_mentioned(tmp_path):
    with collected_notices() as notices:
        assert read_load(saved(tmp_path, "load_mw\n1.995\n950\n")) == (1.995, 950)
    assert "If that is wrong, write 1995." in notices[0]


def test_an_empty_row_that_may_be_an_hour_is_mentioned(tmp_path):
    with collected_notices() as notices:
        assert read_load(saved(tmp_path, "load_mw\n5\n\n6\n")) == (5, 6)
    assert "empty rows are skipped" in notices[0]


def test_wind_drop(tmp_path):
    model = read_wind_drop(saved(tmp_path, "Drop fraction;Probability\n0;75%\n0,5;25%\n"))
    assert [list(column) for column in model.at(100)] == [[0, 0.5], [0.75, 0.25]]
    assert "sum to 0.9" in refusal(read_wind_drop, saved(tmp_path, "drop_fraction,probability\n0,0.9\n"))
